// A state as a whole: making and closing it, its allocator, the collector, warnings and panics.
#include "tests/api/support.h"

#include <stdio.h>
#include <string.h>

static void new_state_is_empty_and_has_the_version_of_the_headers(void **state) {
    (void)state;
    lua_State *L = luaL_newstate();
    assert_non_null(L);
    assert_true(lua_version(L) == LUA_VERSION_NUM);
    luaL_checkversion(L);
    assert_contains(lua_ident, "Lua 5.4");
    assert_int_equal(lua_setcstacklimit(L, 1000), 200);
    assert_int_equal(lua_getglobal(L, "print"), LUA_TNIL);
    assert_outcome(L, "return 1 + 2 .. 'x'", "'3x'");
    lua_close(L);
}

static int check_wrong_version(lua_State *L) {
    luaL_checkversion_(L, 503, LUAL_NUMSIZES);
    return 0;
}

static void module_built_for_another_version_is_refused(void **state) {
    lua_State *L = *state;
    lua_register(L, "check", check_wrong_version);
    assert_contains(describe_outcome(L, "check()"), "version mismatch");
}

static void each_library_opens_on_its_own(void **state) {
    (void)state;
    const struct {
        const char *name, *member;
        lua_CFunction open;
    } libraries[] = {
        {LUA_GNAME, "pcall", luaopen_base},        {LUA_COLIBNAME, "wrap", luaopen_coroutine},
        {LUA_TABLIBNAME, "sort", luaopen_table},   {LUA_IOLIBNAME, "open", luaopen_io},
        {LUA_OSLIBNAME, "time", luaopen_os},       {LUA_STRLIBNAME, "rep", luaopen_string},
        {LUA_UTF8LIBNAME, "char", luaopen_utf8},   {LUA_MATHLIBNAME, "floor", luaopen_math},
        {LUA_DBLIBNAME, "getinfo", luaopen_debug}, {LUA_LOADLIBNAME, "searchpath", luaopen_package},
    };
    for (size_t row = 0; row < sizeof libraries / sizeof *libraries; row++) {
        lua_State *L = luaL_newstate();
        luaL_requiref(L, libraries[row].name, libraries[row].open, 1);
        lua_getglobal(L, libraries[row].name);
        lua_getfield(L, -1, libraries[row].member);
        assert_stack(L, "table table function");
        lua_close(L);
    }
}

static char notes[256];

static void note_warning(void *data, const char *message, int continues) {
    size_t used = strlen(data);
    snprintf((char *)data + used, sizeof notes - used, "%s%s", message, continues ? "" : ";");
}

static void close_runs_pending_closers_then_finalizers_newest_first(void **state) {
    (void)state;
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    notes[0] = '\0';
    lua_setwarnf(L, note_warning, notes);
    run(L, "local meta = {__gc = function(t) warn(t[1]) end}\n"
           "a, b = setmetatable({'a'}, meta), setmetatable({'b'}, meta)\n"
           "return setmetatable({}, {__close = function() warn('slot') end})");
    lua_toclose(L, 1);
    lua_close(lua_newthread(L));
    assert_string_equal(notes, "slot;b;a;");
}

static void warnings_reach_the_hosts_function_in_pieces(void **state) {
    lua_State *L = *state;
    notes[0] = '\0';
    lua_warning(L, "lost", 0);
    lua_setwarnf(L, note_warning, notes);
    lua_warning(L, "one ", 1);
    lua_warning(L, "two", 0);
    run(L, "warn('@on') warn('a', 'b') setmetatable({}, {__gc = function() error('boom', 0) end}) collectgarbage()");
    lua_setwarnf(L, NULL, NULL);
    lua_warning(L, "lost", 0);
    assert_string_equal(notes, "one two;@on;ab;error in __gc (boom);");
}

static jmp_buf recovery;

static int recover_from_panic(lua_State *L) {
    snprintf(notes, sizeof notes, "%s", lua_tostring(L, -1));
    longjmp(recovery, 1);
}

static void unprotected_error_reaches_the_panic_function(void **state) {
    lua_State *L = *state;
    assert_true(lua_atpanic(L, recover_from_panic) == NULL);
    assert_true(lua_atpanic(L, recover_from_panic) == recover_from_panic);
    notes[0] = '\0';
    if (setjmp(recovery) == 0) {
        run(L, "return function() error('unprotected') end");
        lua_call(L, 0, 0);
    }
    assert_string_equal(notes, "test:1: unprotected");
}

typedef struct {
    lua_Alloc allocate;
    void *data;
    size_t calls;
} Wrapper;

static void *allocate_through_wrapper(void *data, void *block, size_t old_size, size_t new_size) {
    Wrapper *wrapper = data;
    wrapper->calls++;
    return wrapper->allocate(wrapper->data, block, old_size, new_size);
}

static void allocator_can_be_wrapped_on_a_live_state(void **state) {
    (void)state;
    // The second state's blocks come from the library's own allocator, which it must not bypass once it is replaced.
    Ledger ledger = {0};
    lua_State *states[] = {lua_newstate(ledger_allocate, &ledger), luaL_newstate()};
    assert_true(lua_getallocf(states[0], NULL) == ledger_allocate);
    for (int which = 0; which < 2; which++) {
        lua_State *L = states[which];
        luaL_openlibs(L);
        run(L, "before = ('x'):rep(100000)");
        Wrapper wrapper = {0};
        wrapper.allocate = lua_getallocf(L, &wrapper.data);
        lua_setallocf(L, allocate_through_wrapper, &wrapper);
        assert_outcome(L, "local after = before .. before before = nil collectgarbage() return #after", "200000");
        size_t calls = wrapper.calls;
        assert_true(calls >= 2);
        lua_close(L);
        assert_true(wrapper.calls > calls);
    }
    assert_int_equal(ledger.bytes, 0);
}

static long bytes_in_use(lua_State *L) {
    int remainder = lua_gc(L, LUA_GCCOUNTB);
    assert_in_range(remainder, 0, 1023);
    return lua_gc(L, LUA_GCCOUNT) * 1024L + remainder;
}

static void count_follows_live_memory_and_freed_memory_goes_back(void **state) {
    lua_State *L = *state;
    void *ledger = NULL;
    lua_getallocf(L, &ledger);
    lua_gc(L, LUA_GCCOLLECT);
    long before = bytes_in_use(L);
    size_t held_before = ((Ledger *)ledger)->bytes;
    lua_newuserdatauv(L, 1000000, 0);
    assert_in_range(bytes_in_use(L) - before, 1000000, 1010000);
    lua_pop(L, 1);
    assert_int_equal(lua_gc(L, LUA_GCCOLLECT), 0);
    assert_true(bytes_in_use(L) < before + 10000);
    assert_true(((Ledger *)ledger)->bytes < held_before + 100000);
}

static void collector_is_stopped_restarted_and_stepped(void **state) {
    lua_State *L = *state;
    assert_true(lua_gc(L, LUA_GCISRUNNING));
    lua_gc(L, LUA_GCSTOP);
    run(L, "setmetatable({}, {__gc = function() finalized = true end})");
    int cycles = 0;
    for (int steps = 0; steps < 100000 && cycles < 2; steps++) {
        cycles += lua_gc(L, LUA_GCSTEP, 0);
    }
    assert_int_equal(cycles, 2);
    assert_outcome(L, "return finalized", "true");
    assert_false(lua_gc(L, LUA_GCISRUNNING));
    lua_gc(L, LUA_GCRESTART);
    assert_true(lua_gc(L, LUA_GCISRUNNING));
}

static void collector_settings_return_the_previous_value(void **state) {
    lua_State *L = *state;
    assert_int_equal(lua_gc(L, LUA_GCGEN, 0, 0), LUA_GCINC);
    assert_int_equal(lua_gc(L, LUA_GCGEN, 25, 80), LUA_GCGEN);
    assert_int_equal(lua_gc(L, LUA_GCINC, 160, 400, 0), LUA_GCGEN);
    assert_int_equal(lua_gc(L, LUA_GCINC, 0, 0, 0), LUA_GCINC);
    assert_int_equal(lua_gc(L, LUA_GCSETPAUSE, 200), 160);
    assert_int_equal(lua_gc(L, LUA_GCSETSTEPMUL, 100), 400);
    assert_int_equal(lua_gc(L, 1000), -1);
}

static int count_finalization(lua_State *L) {
    ++**(int **)lua_touserdata(L, 1);
    return 0;
}

static void every_userdata_is_finalized_exactly_once(void **state) {
    (void)state;
    int finalized = 0;
    lua_State *L = luaL_newstate();
    luaL_newmetatable(L, "counted");
    lua_pushcfunction(L, count_finalization);
    lua_setfield(L, 1, "__gc");
    for (int made = 1; made <= 100; made++) {
        *(int **)lua_newuserdatauv(L, sizeof(int *), 0) = &finalized;
        luaL_setmetatable(L, "counted");
        lua_rawseti(L, 1, made % 10);
    }
    lua_gc(L, LUA_GCCOLLECT);
    assert_int_equal(finalized, 90);
    lua_close(L);
    assert_int_equal(finalized, 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(new_state_is_empty_and_has_the_version_of_the_headers),
        STATE_TEST(module_built_for_another_version_is_refused),
        cmocka_unit_test(each_library_opens_on_its_own),
        cmocka_unit_test(close_runs_pending_closers_then_finalizers_newest_first),
        STATE_TEST(warnings_reach_the_hosts_function_in_pieces),
        STATE_TEST(unprotected_error_reaches_the_panic_function),
        cmocka_unit_test(allocator_can_be_wrapped_on_a_live_state),
        STATE_TEST(count_follows_live_memory_and_freed_memory_goes_back),
        STATE_TEST(collector_is_stopped_restarted_and_stepped),
        STATE_TEST(collector_settings_return_the_previous_value),
        cmocka_unit_test(every_userdata_is_finalized_exactly_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
