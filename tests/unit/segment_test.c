// Which heaps take segments, and that their pages are counted, used again and given back.
#include "tests/unit/support/fixture.h"

#include "vm/heap/segment.h"

static int open_state(void **state) {
    lua_State *L = *state = luaL_newstate();
    if (L == NULL) {
        return -1;
    }
    luaL_openlibs(L);
    lua_gc(L, LUA_GCGEN, 0, 0);
    lua_gc(L, LUA_GCSTOP);
    return 0;
}

static int close_state(void **state) {
    assert_heap_is_valid(*state);
    lua_close(*state);
    return 0;
}

#define SEGMENT_TEST(name) cmocka_unit_test_setup_teardown(name, open_state, close_state)

// Returns the bytes of the heap that are not in pages of the host's.
static size_t fill(lua_State *L) {
    run_code(L, "all = {} for i = 1, 32000 do all[i] = ('x'):rep(400) end");
    return L->global->heap.taken - L->global->heap.lone_pages * FULL_PAGE_BYTES;
}

static void keep_a_few(lua_State *L) {
    run_code(L, "for i = 1, #all do all[i] = i % 1000 == 0 and all[i] end collectgarbage()");
}

enum { MIB = 1 << 20 };

static void segments_are_used_again_and_given_back(void **state) {
    lua_State *L = *state;
    const Heap *heap = &L->global->heap;
    assert_true(fill(L) > 4 * (size_t)MIB);
    keep_a_few(L);
    assert_non_null(heap->segments);
    assert_in_range(heap->taken, 1, 2 * MIB);
    run_code(L, "for i = 1, #all // 8 do all[i] = ('y'):rep(400) end");
    assert_in_range(heap->lone_pages, 1, 32);
    run_code(L, "all = nil collectgarbage()");
    assert_null(heap->segments);
    assert_in_range(heap->taken, 1, MIB / 4);
}

static void an_emergency_unmaps_only_the_free_pages(void **state) {
    lua_State *L = *state;
    fill(L);
    keep_a_few(L);
    assert_true(collector_emergency(L));
    assert_null(L->global->heap.segments);
    run_code(L, "for i = 1000, #all, 1000 do assert(all[i] == ('x'):rep(400)) end");
}

static void a_later_cap_covers_the_pages_of_segments(void **state) {
    lua_State *L = *state;
    fill(L);
    keep_a_few(L);
    perigee_setmemorylimit(L, 3 * (size_t)MIB);
    run_code(L, "assert(not pcall(function() for i = 1, 8000 do all[i] = ('y'):rep(400) end end))");
    assert_in_range(L->global->heap.taken, 1, 3 * MIB);
}

static void incremental_mode_takes_none(void **state) {
    lua_gc(*state, LUA_GCINC, 0, 0, 0);
    assert_in_range(fill(*state), 1, MIB);
}

static void a_capped_heap_takes_none(void **state) {
    perigee_setmemorylimit(*state, 1024 * (size_t)MIB);
    assert_in_range(fill(*state), 1, MIB);
}

static void a_hosts_allocator_is_asked_for_every_page(void **state) {
    void *data = NULL;
    const lua_Alloc allocate = lua_getallocf(*state, &data);
    lua_setallocf(*state, allocate, data);
    assert_in_range(fill(*state), 1, MIB);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SEGMENT_TEST(segments_are_used_again_and_given_back),
        SEGMENT_TEST(an_emergency_unmaps_only_the_free_pages),
        SEGMENT_TEST(a_later_cap_covers_the_pages_of_segments),
        SEGMENT_TEST(incremental_mode_takes_none),
        SEGMENT_TEST(a_capped_heap_takes_none),
        SEGMENT_TEST(a_hosts_allocator_is_asked_for_every_page),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
