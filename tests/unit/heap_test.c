// The heap: size classes, accounts, and what goes back to the host.
#include "tests/unit/support/fixture.h"

static void every_size_gets_the_smallest_cell_that_holds_it(void **state) {
    (void)state;
    for (size_t bytes = sizeof(FreeCell); bytes <= HEAP_MAX_CELL; bytes++) {
        const unsigned size_class = heap_class_of(bytes);
        assert_in_range(size_class, 1, HEAP_THREAD_CLASS - 1);
        assert_in_range(bytes, heap_cell_size(size_class - 1) + 1, heap_cell_size(size_class));
    }
}

static void objects_are_aligned_and_do_not_overlap(void **state) {
    enum { COUNT = 2000, LARGEST = HEAP_MAX_CELL * 2 };
    lua_State *L = *state;
    lua_gc(L, LUA_GCSTOP);
    lua_createtable(L, COUNT, 0);
    for (size_t number = 1; number <= COUNT; number++) {
        void *block = lua_newuserdatauv(L, number % LARGEST, (int)(number % 3));
        assert_int_equal((uintptr_t)block % sizeof(void *), 0);
        memset(block, (uint8_t)number, number % LARGEST);
        lua_rawseti(L, 1, (lua_Integer)number);
    }
    lua_gc(L, LUA_GCCOLLECT);
    for (size_t number = 1; number <= COUNT; number++) {
        uint8_t expected[LARGEST];
        lua_rawgeti(L, 1, (lua_Integer)number);
        assert_memory_equal(lua_touserdata(L, -1), memset(expected, (uint8_t)number, LARGEST), number % LARGEST);
        lua_pop(L, 1);
    }
}

static void a_new_state_with_all_libraries_is_under_128_kib(void **state) {
    assert_in_range(host_of(*state)->held, 1, 128 * 1024 - 1);
}

static void live_bytes_follow_objects_not_pages(void **state) {
    lua_State *L = *state;
    const Heap *heap = &L->global->heap;
    lua_gc(L, LUA_GCCOLLECT);
    lua_gc(L, LUA_GCSTOP);
    const size_t before = heap_live_bytes(heap);
    for (size_t count = 1; count <= 1000; count++) {
        lua_newtable(L);
        lua_pop(L, 1);
        assert_int_equal(heap_live_bytes(heap), before + count * heap_cell_size(heap_class_of(table_cell_bytes(0))));
    }
    lua_gc(L, LUA_GCCOLLECT);
    assert_int_equal(heap_live_bytes(heap), before);
}

static size_t fill_and_drop(lua_State *L) {
    lua_gc(L, LUA_GCSTOP);
    run_code(L, "all = {} for i = 1, 50000 do all[i] = {i, ('x'):rep(i % 600)} end");
    assert_int_equal(L->global->heap.taken, host_of(L)->held);
    const size_t peak = host_of(L)->held;
    run_code(L, "all = nil");
    return peak;
}

static void a_full_collection_gives_empty_pages_back(void **state) {
    lua_State *L = *state;
    const size_t before = host_of(L)->held;
    assert_true(fill_and_drop(L) > 16 * 1024 * 1024);
    lua_gc(L, LUA_GCCOLLECT);
    assert_in_range(host_of(L)->held, 1, before + 256 * 1024);
    assert_int_equal(L->global->heap.taken, host_of(L)->held);
}

static void steps_alone_give_empty_pages_back(void **state) {
    lua_State *L = *state;
    const size_t peak = fill_and_drop(L);
    for (int cycles = 0; cycles < 3;) {
        cycles += collector_work(L, 1000);
    }
    assert_in_range(host_of(L)->held, 1, peak / 16);
}

static void the_cells_of_dead_objects_are_used_again(void **state) {
    lua_State *L = *state;
    lua_gc(L, LUA_GCSTOP);
    // The survivors keep every page in use.
    run_code(L, "all = {} for i = 1, 20000 do all[i] = {} end "
                "function renew() for i = 1, 20000 do if i % 4 ~= 0 then all[i] = false end end collectgarbage() "
                "for i = 1, 20000 do all[i] = all[i] or {} end end");
    const size_t before = host_of(L)->held;
    run_code(L, "for _ = 1, 5 do renew() end");
    assert_in_range(host_of(L)->held, 1, before + before / 8);
}

// The extra space is in the neighbouring cell, which dies, is swept and is used again.
static void a_thread_keeps_its_extra_space(void **state) {
    enum { COUNT = 60 };
    lua_State *L = *state;
    lua_State *kept[COUNT];
    luaL_checkstack(L, COUNT + 1, NULL);
    for (size_t index = 0; index < COUNT; index++) {
        memset(lua_getextraspace(lua_newthread(L)), UINT8_MAX, LUA_EXTRASPACE);
        lua_pop(L, 1);
        kept[index] = lua_newthread(L);
        memcpy(lua_getextraspace(kept[index]), &index, sizeof index);
    }
    lua_gc(L, LUA_GCCOLLECT);
    run_code(
        L, "for _ = 1, 100 do coroutine.wrap(function() coroutine.yield(string.byte(('x'):rep(30), 1, -1)) end)() end");
    for (size_t index = 0; index < COUNT; index++) {
        assert_memory_equal(lua_getextraspace(kept[index]), &index, sizeof index);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_gets_the_smallest_cell_that_holds_it),
        STATE_TEST(objects_are_aligned_and_do_not_overlap),
        STATE_TEST(a_new_state_with_all_libraries_is_under_128_kib),
        STATE_TEST(live_bytes_follow_objects_not_pages),
        STATE_TEST(a_full_collection_gives_empty_pages_back),
        STATE_TEST(steps_alone_give_empty_pages_back),
        STATE_TEST(the_cells_of_dead_objects_are_used_again),
        STATE_TEST(a_thread_keeps_its_extra_space),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
