// The ffi module under what only a host can do: stop a state, refuse it memory, close it, and make userdata.
#include "tests/api/support.h"

#include <string.h>

#include "perigee.h"

static void open_ffi(lua_State *L) {
    if (!perigee_enableffi(L)) {
        skip();
    }
    run(L, "ffi = require 'ffi'");
}

// Returns how many of its calls gave zero, through `zeros`, which shows that it was not unwound.
static void call_three_times(int (*callback)(const int *), int *zeros) {
    int count = 0;
    for (int i = 0; i < 3; i++) {
        count += callback(&i) == 0;
    }
    *zeros = count;
}

static void stop_in_a_callback_lets_c_finish_and_reaches_the_host(void **state) {
    lua_State *L = *state;
    open_ffi(L);
    int zeros = -1;
    lua_pushinteger(L, (lua_Integer)(uintptr_t)call_three_times);
    lua_setglobal(L, "address");
    lua_pushlightuserdata(L, &zeros);
    lua_setglobal(L, "zeros");
    run(L, "call = ffi.cast('void (*)(int (*)(const int *), int *)', address)"
           "function spin(i) while i[0] == 1 do end return 1 end");

    static const char *const scripts[] = {"pcall(call, spin, zeros) outlived = true",
                                          "coroutine.wrap(pcall)(call, spin, zeros) outlived = true"};
    for (size_t i = 0; i < sizeof scripts / sizeof scripts[0]; i++) {
        perigee_setsteplimit(L, 5000);
        assert_contains(describe_outcome(L, scripts[i]), "step limit");
        assert_int_equal(zeros, 2);
        perigee_setsteplimit(L, 0);
        perigee_clearstop(L);
        assert_outcome(L, "call(function() return 1 end, zeros) return outlived", "nil");
        assert_int_equal(zeros, 0);
    }
}

static void memory_limit_covers_cdata_and_declarations(void **state) {
    lua_State *L = *state;
    open_ffi(L);
    perigee_setmemorylimit(L, perigee_getmemory(L) + 512 * 1024);
    assert_contains(describe_outcome(L, "ffi.new('char[?]', 1 << 20)"), "not enough memory");
    assert_contains(describe_outcome(L, "for i = 1, 100000 do ffi.typeof('struct { int a; }') end"),
                    "not enough memory");
    perigee_setmemorylimit(L, 0);
    assert_outcome(L, "return ffi.new('struct { int a; }', 4).a", "4");
}

// It declares nothing that may not be declared twice, so it can run again wherever it failed.
static const char workout[] =
    "local ffi = require 'ffi'\n"
    "ffi.cdef 'int snprintf(char *, size_t, const char *, ...); typedef struct { int a[3]; } triple;'\n"
    "local pair = ffi.metatype('struct { int a, b; }', {__gc = function() end, __index = {c = 3}})\n"
    "local kept = {}\n"
    "for i = 1, 40 do\n"
    "  local row = ffi.typeof('struct { $ pair; long rest[$]; }', pair, i)\n"
    "  local get = ffi.cast(ffi.typeof('int (*)($, $ *)', row, pair), function(value, other)\n"
    "    kept[i] = ffi.gc(ffi.new('char[?]', 200 * i), function() end)\n"
    "    return value.pair.b + other.c\n"
    "  end)\n"
    "  assert(get({{1, i}}, pair()) == i + 3)\n"
    "end\n"
    "assert(ffi.C.snprintf(kept[1], 9, '%d%d%d%d%d', 1, 2, 3, 4, 5) == 5)\n";

static void every_refused_allocation_leaves_the_module_usable(void **state) {
    (void)state;
    bool was_refused = true;
    for (size_t request = 1; was_refused; request++) {
        Ledger ledger = {0};
        lua_State *L = lua_newstate(ledger_allocate, &ledger);
        luaL_openlibs(L);
        bool has_ffi = perigee_enableffi(L);
        if (has_ffi) {
            assert_int_equal(luaL_loadstring(L, workout), LUA_OK);
            lua_pushvalue(L, -1);
            ledger.refuse_from = ledger.requests + request;
            int status = lua_pcall(L, 0, 0, 0);
            assert_true(status == LUA_OK || status == LUA_ERRMEM);
            ledger.refuse_from = 0;
            lua_settop(L, 1);
            assert_int_equal(lua_pcall(L, 0, 0, 0), LUA_OK);
        }
        lua_close(L);
        assert_int_equal(ledger.bytes, 0);
        if (!has_ffi) {
            skip();
        }
        was_refused = ledger.refused > 0;
    }
}

static int record_outcome(lua_State *L) {
    bool *was_refused = lua_touserdata(L, lua_upvalueindex(1));
    *was_refused = strstr(luaL_checkstring(L, 2), "freed its callbacks") != NULL;
    return 0;
}

static void finalizer_older_than_the_module_cannot_reach_a_freed_callback(void **state) {
    (void)state;
    bool was_refused = false;
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    lua_pushlightuserdata(L, &was_refused);
    lua_pushcclosure(L, record_outcome, 1);
    lua_setglobal(L, "record");
    if (!perigee_enableffi(L)) {
        lua_close(L);
        skip();
    }
    run(L, "old = setmetatable({}, {__gc = function() record(pcall(callback)) end})"
           "callback = require('ffi').cast('void (*)(void)', function() end)");
    lua_close(L);
    assert_true(was_refused);
}

static void userdata_with_the_bytes_of_a_cdata_is_not_one(void **state) {
    lua_State *L = *state;
    open_ffi(L);
    // Taking away its metatable leaves what another library would find in memory that a cdata once had.
    run(L, "stale = ffi.new('int[4]') debug.setmetatable(stale, {})");
    assert_outcome(L, "return ffi.istype('int[4]', stale)", "false");

    run(L, "return ffi.new('int[4]')");
    size_t size = (size_t)lua_rawlen(L, -1);
    const void *original = lua_touserdata(L, -1);
    memcpy(lua_newuserdatauv(L, size, 0), original, size);
    lua_getmetatable(L, -2);
    lua_setmetatable(L, -2);
    lua_setglobal(L, "copy");
    assert_contains(describe_outcome(L, "return copy[0]"), "cdata expected");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(stop_in_a_callback_lets_c_finish_and_reaches_the_host),
        STATE_TEST(memory_limit_covers_cdata_and_declarations),
        cmocka_unit_test(every_refused_allocation_leaves_the_module_usable),
        cmocka_unit_test(finalizer_older_than_the_module_cannot_reach_a_freed_callback),
        STATE_TEST(userdata_with_the_bytes_of_a_cdata_is_not_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
