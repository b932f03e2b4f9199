// The debug interface: frames, locals, upvalues and hooks.
#include "tests/api/support.h"

#include <stdio.h>
#include <string.h>

static int describe_frame(lua_State *L) {
    lua_Debug frame;
    if (!lua_getstack(L, (int)luaL_checkinteger(L, 1), &frame)) {
        return 0;
    }
    assert_true(lua_getinfo(L, "nSlut", &frame));
    lua_pushfstring(L, "%s %s:%s %s %d in %d-%d, %d up, %d%s%s", frame.what, frame.namewhat,
                    frame.name == NULL ? "?" : frame.name, frame.short_src, frame.currentline, frame.linedefined,
                    frame.lastlinedefined, frame.nups, frame.nparams, frame.isvararg ? "..." : "",
                    frame.istailcall ? " tail" : "");
    return 1;
}

static void getinfo_describes_each_level(void **state) {
    lua_State *L = *state;
    lua_register(L, "frame", describe_frame);
    assert_outcome(L, "return (frame(0))", "'C global:frame [C] -1 in -1--1, 0 up, 0...'");
    assert_outcome(L, "\nreturn (frame(1))", "'main :? test 2 in 0-0, 1 up, 0...'");
    assert_outcome(L, "local t = {}\nfunction t:m(a)\nreturn (frame(1))\nend return (t:m())",
                   "'Lua method:m test 3 in 2-4, 1 up, 2'");
    assert_outcome(L, "local function f() return (frame(1)) end return f()", "'Lua :? test 1 in 1-1, 1 up, 0 tail'");
    assert_outcome(L, "return setmetatable({}, {__add = function() return (frame(1)) end}) + 1",
                   "'Lua metamethod:add test 1 in 1-1, 1 up, 0'");
    assert_outcome(L, "return (frame(2)), (frame(-1))", "nil nil");
}

static void getinfo_describes_a_function_from_the_stack(void **state) {
    lua_State *L = *state;
    run(L, "return function()\nlocal x = 1\n\nreturn x\nend");
    lua_Debug frame;
    lua_pushvalue(L, 1);
    assert_true(lua_getinfo(L, ">SfL", &frame));
    assert_string_equal(frame.source, "=test");
    assert_int_equal(frame.srclen, 5);
    assert_true(lua_rawequal(L, 1, 2));
    lua_setglobal(L, "lines");
    assert_outcome(L, "return lines[1], lines[2], lines[3], lines[4]", "nil true nil true");
    assert_false(lua_getinfo(L, ">X", &frame));
}

static int double_locals(lua_State *L) {
    lua_Debug frame;
    assert_true(lua_getstack(L, 1, &frame));
    assert_string_equal(lua_getlocal(L, &frame, 1), "first");
    assert_string_equal(lua_getlocal(L, &frame, 2), "second");
    assert_string_equal(lua_getlocal(L, &frame, -1), "(vararg)");
    assert_null(lua_getlocal(L, &frame, -2));
    assert_null(lua_getlocal(L, &frame, 100));
    assert_stack(L, "1 2 3");
    const int numbers[] = {-1, 2, 1};
    for (int position = 0; position < 3; position++) {
        lua_pushvalue(L, -1);
        lua_arith(L, LUA_OPADD);
        assert_non_null(lua_setlocal(L, &frame, numbers[position]));
    }
    lua_pushnil(L);
    assert_null(lua_setlocal(L, &frame, 100));
    assert_stack(L, "nil");
    return 0;
}

static void locals_and_varargs_are_read_and_written(void **state) {
    lua_State *L = *state;
    lua_register(L, "double", double_locals);
    assert_outcome(L, "return (function(first, ...) local second = 2 double() return first, second, ... end)(1, 3)",
                   "2 4 6");
}

static void getlocal_names_the_parameters_of_a_function(void **state) {
    lua_State *L = *state;
    run(L, "return function(left, right) local other end");
    assert_string_equal(lua_getlocal(L, NULL, 2), "right");
    assert_null(lua_getlocal(L, NULL, 3));
    assert_stack(L, "function");
}

static void upvalues_are_read_written_and_joined(void **state) {
    lua_State *L = *state;
    run(L, "local a, b = 1, 2 function f() return b, a end function g() return a end return f, g");
    assert_string_equal(lua_getupvalue(L, 1, 1), "b");
    assert_null(lua_getupvalue(L, 1, 3));
    assert_string_equal(lua_setupvalue(L, 2, 1), "a");
    assert_outcome(L, "return f()", "2 2");
    assert_ptr_equal(lua_upvalueid(L, 1, 2), lua_upvalueid(L, 2, 1));
    assert_ptr_not_equal(lua_upvalueid(L, 1, 1), lua_upvalueid(L, 2, 1));

    lua_upvaluejoin(L, 2, 1, 1, 1);
    assert_ptr_equal(lua_upvalueid(L, 1, 1), lua_upvalueid(L, 2, 1));
    lua_pushinteger(L, 9);
    assert_null(lua_setupvalue(L, 2, 2));
    lua_setupvalue(L, 2, 1);
    assert_outcome(L, "return g(), f()", "9 9 2");
    assert_stack(L, "function function");
}

static void upvalues_of_c_closures_have_empty_names(void **state) {
    lua_State *L = *state;
    run(L, "return 1, 2");
    lua_pushcclosure(L, double_locals, 2);
    assert_string_equal(lua_getupvalue(L, 1, 2), "");
    assert_string_equal(lua_setupvalue(L, 1, 1), "");
    lua_getupvalue(L, 1, 1);
    assert_stack(L, "function 2");
    assert_ptr_not_equal(lua_upvalueid(L, 1, 1), lua_upvalueid(L, 1, 2));
}

static void replacing_the_environment_reaches_warm_sites(void **state) {
    lua_State *L = *state;
    run(L, "value = 'old' local function read() return value end for _ = 1, 100 do read() end\n"
           "return read, {value = 'new'}");
    assert_string_equal(lua_setupvalue(L, 1, 1), "_ENV");
    lua_call(L, 0, 1);
    assert_stack(L, "'new'");
}

static char trace[256];

static void record_event(lua_State *L, lua_Debug *event) {
    static const char *const names[] = {"call", "return", "line", "count", "tail"};
    size_t used = strlen(trace);
    if (event->event == LUA_HOOKLINE) {
        snprintf(trace + used, sizeof trace - used, "%d ", event->currentline);
    } else {
        lua_getinfo(L, "r", event);
        snprintf(trace + used, sizeof trace - used, "%s/%d ", names[event->event], event->ntransfer);
    }
}

static const char *trace_of(lua_State *L, int mask, const char *code) {
    trace[0] = '\0';
    lua_sethook(L, record_event, mask, 0);
    run(L, code);
    lua_sethook(L, NULL, 0, 0);
    return trace;
}

static void hook_settings_are_read_back_and_inherited(void **state) {
    lua_State *L = *state;
    assert_true(lua_gethook(L) == NULL);
    lua_sethook(L, record_event, LUA_MASKCALL | LUA_MASKCOUNT, 30);
    lua_State *thread = lua_newthread(L);
    lua_sethook(L, record_event, 0, 0);
    assert_true(lua_gethook(L) == NULL && lua_gethookmask(L) == 0);
    assert_true(lua_gethook(thread) == record_event);
    assert_int_equal(lua_gethookmask(thread), LUA_MASKCALL | LUA_MASKCOUNT);
    assert_int_equal(lua_gethookcount(thread), 30);
}

static void hooks_see_lines_calls_tail_calls_and_returns(void **state) {
    lua_State *L = *state;
    assert_string_equal(trace_of(L, LUA_MASKLINE, "local n = 0\nwhile n < 2 do\nn = n + 1\nend\nreturn n"),
                        "1 2 3 2 3 2 5 ");
    assert_string_equal(
        trace_of(L, LUA_MASKCALL | LUA_MASKRET, "local function f(a, b) type(a) return a, b, 3 end return f(1, 2)"),
        "call/0 tail/2 call/1 return/1 return/3 ");
}

static void raise_in_hook(lua_State *L, lua_Debug *event) {
    (void)event;
    lua_pushliteral(L, "enough");
    lua_error(L);
}

static void count_hook_breaks_every_kind_of_loop(void **state) {
    lua_State *L = *state;
    lua_sethook(L, raise_in_hook, LUA_MASKCOUNT, 1000);
    assert_outcome(L, "while true do end", "error: enough");
    assert_outcome(L, "::again:: goto again", "error: enough");
    assert_outcome(L, "for _ = 1, math.huge do end", "error: enough");
    assert_outcome(L, "for _ in rawequal do end", "error: enough");
    assert_outcome(L, "local function f() return f() end f()", "error: enough");
}

static void yield_in_hook(lua_State *L, lua_Debug *event) {
    (void)event;
    lua_yield(L, 0);
}

// Runs `code` to its end under a hook that yields, and returns how often it did.
static int count_hook_yields(lua_State *L, int mask, int count, const char *code, const char *results) {
    lua_State *thread = lua_newthread(L);
    assert_int_equal(luaL_loadstring(thread, code), LUA_OK);
    lua_sethook(thread, yield_in_hook, mask, count);
    int yields = 0, values = 0, status = LUA_OK;
    while ((status = lua_resume(thread, L, 0, &values)) == LUA_YIELD && yields < 100000) {
        assert_int_equal(values, 0);
        lua_gc(L, LUA_GCCOLLECT);
        yields++;
    }
    assert_int_equal(status, LUA_OK);
    assert_stack(thread, results);
    return yields;
}

static void line_hook_yields_once_for_each_line(void **state) {
    lua_State *L = *state;
    assert_int_equal(count_hook_yields(L, LUA_MASKLINE, 0, "local a = 1\nlocal b = a + 1\nreturn a + b", "3"), 3);
}

static void count_hook_may_yield_between_any_two_instructions(void **state) {
    lua_State *L = *state;
    const char *code = "local meta = {__add = function(a, b) return a.n + b end, __lt = function() return true end}\n"
                       "local function pass(...) return ... end\n"
                       "local object, sum = setmetatable({n = 1}, meta), 0\n"
                       "for _, value in ipairs({pass(1, 2, 3)}) do\n"
                       "    if object < object then sum = sum + (object + value) end\n"
                       "end\n"
                       "return sum, select('#', pass(pass(nil, nil))), pass('a' .. sum, pcall(pass, 'b'))";
    for (int count = 1; count <= 3; count++) {
        assert_true(count_hook_yields(L, LUA_MASKCOUNT, count, code, "9 2 'a9' true 'b'") >= 10);
    }
}

static int start_tracing(lua_State *L) {
    trace[0] = '\0';
    lua_sethook(L, record_event, LUA_MASKLINE, 0);
    return 0;
}

static void hook_set_during_a_call_reaches_the_frames_below(void **state) {
    lua_State *L = *state;
    lua_register(L, "start", start_tracing);
    run(L, "local function inner() start()\nlocal a = 1 end\ninner()\nlocal b = 2");
    assert_string_equal(trace, "2 4 ");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(getinfo_describes_each_level),
        STATE_TEST(getinfo_describes_a_function_from_the_stack),
        STATE_TEST(locals_and_varargs_are_read_and_written),
        STATE_TEST(getlocal_names_the_parameters_of_a_function),
        STATE_TEST(upvalues_are_read_written_and_joined),
        STATE_TEST(upvalues_of_c_closures_have_empty_names),
        STATE_TEST(replacing_the_environment_reaches_warm_sites),
        STATE_TEST(hook_settings_are_read_back_and_inherited),
        STATE_TEST(hooks_see_lines_calls_tail_calls_and_returns),
        STATE_TEST(count_hook_breaks_every_kind_of_loop),
        STATE_TEST(line_hook_yields_once_for_each_line),
        STATE_TEST(count_hook_may_yield_between_any_two_instructions),
        STATE_TEST(hook_set_during_a_call_reaches_the_frames_below),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
