// Fails the first allocation, then the second, and so on through making a state, compiling, running and closing.
// heavy: it runs each program once for every allocation that the program makes.
#include "tests/api/support.h"

#include <string.h>

// Small objects share pages, so each program makes enough of its kind that the allocator is asked on their behalf.
// A program that catches an error raises it again, and each returns 42.
static const char *const programs[] = {
    "local list = {} for i = 1, 1500 do list[i] = {i, x = i, [-i] = i} end return list[42].x",
    "local t = {} for i = 1, 1500 do t['key' .. i] = i t[i + 0.5] = i end return t.key42",
    "local all = {} for i = 1, 600 do local t = {} for j = 1, 4 do t['k' .. (i * j) % 97] = 42 end all[i] = t end\n"
    "return all[1].k1",
    "local list = {} for i = 1, 1500 do list[i] = function() return i end end return list[42]()",
    "local function down(n, ...) if n == 0 then return ... end return (down(n - 1, ...)) end return down(3000, 42)",
    "local text = ('ab'):rep(5000):gsub('a', function(a) return a:upper() .. 1 end)\n"
    "return #table.concat({text, ('%q'):format(text), string.pack('s', text)}) and 42",
    "local all = {} for i = 1, 100 do\n"
    "    all[i] = coroutine.create(function(n) local t = {} for j = 1, 50 do t[j] = {} end coroutine.yield(n) end)\n"
    "    local ok, value = coroutine.resume(all[i], i) if not ok then error(value, 0) end\n"
    "end return 42",
    "local lines = {} for i = 1, 150 do lines[i] = ('do local v%d = {k%d = %d.5} f = function() return v%d end end')\n"
    "    :format(i, i, i, i) end\n"
    "local function check(value, problem) return value or error(problem, 0) end\n"
    "return check(load(string.dump(check(load(table.concat(lines, '\\n') .. ' return 42')))))()",
    "local meta = {__gc = function() local _ = {} end, __close = function() local _ = ('x'):rep(300) end}\n"
    "local weak = setmetatable({}, {__mode = 'k'}) collectgarbage('generational')\n"
    "for i = 1, 500 do local object <close> = setmetatable({}, meta) weak[object] = {object} end\n"
    "collectgarbage() collectgarbage('incremental') return 42",
    "local meta = {} meta.__index = function(t, n) return n == 0 and 42 or t[n - 1] end\n"
    "meta.__concat = function(a) return '<' .. a end local object = setmetatable({}, meta)\n"
    "local all = {} for i = 1, 1000 do all[i] = 'a' .. i .. object end return object[90]",
    "local all = {} for i = 1, 300 do local _, problem = pcall(function() return all[0].missing end)\n"
    "    if problem == 'not enough memory' then error(problem, 0) end all[i] = debug.traceback(problem .. i) end\n"
    "return 42",
};

static int open_libraries(lua_State *L) {
    luaL_openlibs(L);
    return 0;
}

static int open_and_run(lua_State *L, const char *program) {
    lua_settop(L, 0);
    lua_pushcfunction(L, open_libraries);
    int status = lua_pcall(L, 0, 0, 0);
    if (status == LUA_OK) {
        status = luaL_loadbuffer(L, program, strlen(program), "=program");
    }
    return status == LUA_OK ? lua_pcall(L, 0, 1, 0) : status;
}

// Returns whether any request was refused. With `refuse_to` set, the retry after a collection may succeed.
static bool run_with_failure(const char *program, size_t refuse_from, size_t refuse_to) {
    Ledger ledger = {.refuse_from = refuse_from, .refuse_to = refuse_to};
    lua_State *L = lua_newstate(ledger_allocate, &ledger);
    if (L != NULL) {
        int status = open_and_run(L, program);
        if (status != LUA_OK) {
            assert_true(ledger.refused > 0);
            assert_stack(L, "'not enough memory'");
            assert_int_equal(status, LUA_ERRMEM);

            ledger.refuse_from = 0;
            lua_gc(L, LUA_GCCOLLECT);
            open_and_run(L, program);
            ledger.refuse_from = refuse_from;
        }
        assert_stack(L, "42");
        lua_close(L);
    }
    assert_int_equal(ledger.bytes, 0);
    return ledger.refused > 0;
}

static void fail_each_in_turn(bool for_good) {
    for (size_t row = 0; row < sizeof programs / sizeof *programs; row++) {
        size_t request = 1;
        while (run_with_failure(programs[row], request, for_good ? 0 : request)) {
            request++;
        }
        assert_true(request > 2);
    }
}

static void memory_that_runs_out_gives_an_error_and_a_usable_state(void **state) {
    (void)state;
    fail_each_in_turn(true);
}

static void one_refused_request_does_no_harm(void **state) {
    (void)state;
    fail_each_in_turn(false);
}

static int count_call(lua_State *L) {
    ++*(int *)lua_touserdata(L, lua_upvalueindex(1));
    return 1;
}

static void memory_error_skips_the_message_handler(void **state) {
    lua_State *L = *state;
    void *data = NULL;
    lua_getallocf(L, &data);
    Ledger *ledger = data;
    int calls = 0;
    lua_pushlightuserdata(L, &calls);
    lua_pushcclosure(L, count_call, 1);
    run(L, "return function() local list while true do list = {list} end end");
    ledger->refuse_from = 1;
    assert_int_equal(lua_pcall(L, 0, 0, 1), LUA_ERRMEM);
    assert_int_equal(calls, 0);
    assert_false(lua_checkstack(L, 100000));
    ledger->refuse_from = 0;
    assert_true(lua_checkstack(L, 100000));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_that_runs_out_gives_an_error_and_a_usable_state),
        cmocka_unit_test(one_refused_request_does_no_harm),
        STATE_TEST(memory_error_skips_the_message_handler),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
