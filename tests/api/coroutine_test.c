// Threads: resuming, yielding, continuations, and closing.
#include "tests/api/support.h"

// Pushes a new thread that is ready to run `code`.
static lua_State *start(lua_State *L, const char *code) {
    lua_State *thread = lua_newthread(L);
    assert_int_equal(luaL_loadstring(thread, code), LUA_OK);
    return thread;
}

// Resumes the thread, and describes what it yields, returns or raises.
static const char *resume(lua_State *L, lua_State *thread, int arguments, int expected_status) {
    int count = -1;
    int status = lua_resume(thread, L, arguments, &count);
    assert_int_equal(status, expected_status);
    lua_State *scratch = lua_newthread(L);
    lua_xmove(thread, scratch, status == LUA_OK || status == LUA_YIELD ? count : 1);
    const char *description = describe_stack(scratch);
    lua_pop(L, 1);
    return description;
}

static void values_pass_both_ways(void **state) {
    lua_State *L = *state;
    lua_State *thread = start(L, "local a, b = coroutine.yield(... + 1, 'more') return a .. b, coroutine.yield()");
    assert_int_equal(lua_status(thread), LUA_OK);
    lua_pushinteger(thread, 1);
    assert_string_equal(resume(L, thread, 1, LUA_YIELD), "2 'more'");
    assert_int_equal(lua_status(thread), LUA_YIELD);
    lua_pushliteral(thread, "x");
    lua_pushliteral(thread, "y");
    assert_string_equal(resume(L, thread, 2, LUA_YIELD), "");
    lua_pushboolean(thread, 1);
    assert_string_equal(resume(L, thread, 1, LUA_OK), "'xy' true");
    assert_int_equal(lua_status(thread), LUA_OK);
    assert_string_equal(resume(L, thread, 0, LUA_ERRRUN), "'cannot resume dead coroutine'");
}

static void finished_thread_runs_another_function(void **state) {
    lua_State *L = *state;
    lua_State *thread = start(L, "return 1");
    assert_string_equal(resume(L, thread, 0, LUA_OK), "1");
    run(thread, "return coroutine.yield, 'direct'");
    assert_string_equal(resume(L, thread, 1, LUA_YIELD), "'direct'");
    lua_pushinteger(thread, 3);
    assert_string_equal(resume(L, thread, 1, LUA_OK), "3");
}

static void failed_thread_keeps_its_frames_for_a_traceback(void **state) {
    lua_State *L = *state;
    lua_State *thread = start(L, "local function fail() error('boom', 0) end\nfail()");
    assert_string_equal(resume(L, thread, 0, LUA_ERRRUN), "'boom'");
    assert_int_equal(lua_status(thread), LUA_ERRRUN);
    luaL_traceback(L, thread, NULL, 0);
    assert_contains(lua_tostring(L, -1), "in local 'fail'");
    assert_string_equal(resume(L, thread, 0, LUA_ERRRUN), "'cannot resume dead coroutine'");
}

static int yield_last_argument(lua_State *L) {
    return lua_yield(L, 1);
}

static void yield_without_continuation_returns_the_resumed_values(void **state) {
    lua_State *L = *state;
    lua_register(L, "pause", yield_last_argument);
    lua_State *thread = start(L, "return 'got', pause('hidden', 'shown')");
    assert_string_equal(resume(L, thread, 0, LUA_YIELD), "'shown'");
    lua_pushinteger(thread, 5);
    assert_string_equal(resume(L, thread, 1, LUA_OK), "'got' 5");
    assert_outcome(L, "pause(1)", "error: attempt to yield from outside a coroutine");
}

// Returns the whole stack, then the status and the context.
static int report(lua_State *L, int status, lua_KContext context) {
    luaL_checkstack(L, 2, NULL);
    lua_pushinteger(L, status);
    lua_pushinteger(L, context);
    return lua_gettop(L);
}

static int count_down(lua_State *L, int status, lua_KContext remaining) {
    if (remaining == 0) {
        return report(L, status, remaining);
    }
    lua_pushinteger(L, remaining);
    return lua_yieldk(L, 1, remaining - 1, count_down);
}

static int start_count_down(lua_State *L) {
    return count_down(L, LUA_OK, 2);
}

static void continuation_of_a_yield_sees_its_stack_and_can_yield_again(void **state) {
    lua_State *L = *state;
    lua_register(L, "count", start_count_down);
    assert_outcome(L, "local go = coroutine.wrap(count) return go('kept'), go('a'), go('b')", "2 1 'kept' 'a' 'b' 1 0");
}

static int call_with_continuation(lua_State *L) {
    lua_callk(L, lua_gettop(L) - 2, 2, 77, report);
    return report(L, LUA_OK, -1);
}

static void continuation_of_a_call_runs_only_after_a_yield(void **state) {
    lua_State *L = *state;
    lua_register(L, "call", call_with_continuation);
    assert_outcome(L, "return coroutine.wrap(call)('kept', type, 1)", "'kept' 'number' nil 0 -1");
    assert_outcome(L, "local go = coroutine.wrap(call) return go('kept', coroutine.yield, 'out'), go(1, 2, 3)",
                   "'out' 'kept' 1 2 1 77");
    assert_outcome(
        L,
        "local go = coroutine.wrap(function()\n"
        "    return setmetatable({}, {__index = function() return (select(2, call(0, coroutine.yield))) end}).x\n"
        "end) go() return go('in')",
        "'in'");
}

static int protect_with_continuation(lua_State *L) {
    return report(L, lua_pcallk(L, 0, LUA_MULTRET, 1, 88, report), 88);
}

static void continuation_of_a_protected_call_gets_results_and_errors(void **state) {
    lua_State *L = *state;
    lua_register(L, "protect", protect_with_continuation);
    run(L,
        "function attempt(body) local go = coroutine.wrap(protect) go(string.upper, body) return select(2, go()) end");
    assert_outcome(L, "return attempt(function() coroutine.yield() return 'a', 'b' end)", "'a' 'b' 1 88");
    assert_outcome(L, "return attempt(function() coroutine.yield() error('late', 0) end)", "'LATE' 2 88");
    assert_outcome(L,
                   "return attempt(function()\n"
                   "    local _ <close> = setmetatable({}, {__close = coroutine.yield}) error('closing', 0) end)",
                   "'CLOSING' 2 88");
    assert_outcome(L, "return select(2, protect(string.upper, function() error('main', 0) end))", "'MAIN' 2 88");
}

static int call_without_continuation(lua_State *L) {
    lua_call(L, 0, 1);
    return 1;
}

static int is_yieldable(lua_State *L) {
    lua_pushboolean(L, lua_isyieldable(L));
    return 1;
}

static void call_without_continuation_is_a_boundary(void **state) {
    lua_State *L = *state;
    lua_register(L, "call", call_without_continuation);
    lua_register(L, "yieldable", is_yieldable);
    assert_false(lua_isyieldable(L));
    assert_outcome(L, "return coroutine.wrap(function() return yieldable(), call(yieldable), yieldable() end)()",
                   "true false true");
    assert_outcome(L, "return coroutine.resume(coroutine.create(call), coroutine.yield)",
                   "false 'attempt to yield across a C-call boundary'");
    assert_outcome(L, "return coroutine.wrap(function() pcall(call, error) return yieldable() end)()", "true");
}

static int close_argument_on_return(lua_State *L) {
    lua_toclose(L, 1);
    lua_pushliteral(L, "result");
    return 1;
}

static int close_every_argument_on_return(lua_State *L) {
    for (int index = 1; index <= lua_gettop(L); index++) {
        lua_toclose(L, index);
    }
    lua_pushinteger(L, 1);
    lua_pushinteger(L, 2);
    return 2;
}

static void results_wait_while_many_slots_close(void **state) {
    lua_State *L = *state;
    lua_register(L, "finish", close_every_argument_on_return);
    run(L, "pausing, failing = setmetatable({}, {__close = coroutine.yield}), setmetatable({}, {__close = error})");
    assert_outcome(L,
                   "local go = coroutine.wrap(function() return pcall(finish, pausing, false, pausing) end)\n"
                   "return go() == pausing, go('ignored') == pausing, go()",
                   "true true true 1 2");
    assert_outcome(L, "return pcall(finish, pausing)", "false 'attempt to yield from outside a coroutine'");
    assert_outcome(L, "return (pcall(finish, setmetatable({}, {__close = type}), failing))", "false");
}

static void closing_a_slot_on_return_may_yield(void **state) {
    lua_State *L = *state;
    lua_register(L, "finish", close_argument_on_return);
    assert_outcome(L,
                   "local go = coroutine.wrap(function()\n"
                   "    return finish(setmetatable({}, {__close = function() coroutine.yield('closing') end})) end)\n"
                   "return go(), go()",
                   "'closing' 'result'");
}

static void closethread_closes_variables_and_leaves_the_thread_reusable(void **state) {
    lua_State *L = *state;
    lua_State *thread = start(L, "local _ <close> = setmetatable({}, {__close = function() closed = true end})\n"
                                 "local kept = 'value' function peek() return kept end coroutine.yield()");
    resume(L, thread, 0, LUA_YIELD);
    assert_int_equal(lua_closethread(thread, L), LUA_OK);
    assert_int_equal(lua_status(thread), LUA_OK);
    assert_stack(thread, "");
    run(thread, "return function() return closed, peek() end");
    assert_string_equal(resume(L, thread, 0, LUA_OK), "true 'value'");
}

static void resetthread_reports_the_last_error(void **state) {
    lua_State *L = *state;
    lua_State *thread =
        start(L, "local _ <close> = setmetatable({}, {__close = function(_, e) error(e .. '2', 0) end})\n"
                 "error('failure', 0)");
    int count = 0;
    assert_int_equal(lua_resume(thread, L, 0, &count), LUA_ERRRUN);
    assert_int_equal(lua_resetthread(thread), LUA_ERRRUN);
    assert_stack(thread, "'failure2'");
    assert_int_equal(lua_status(thread), LUA_OK);
}

static int resume_self(lua_State *L) {
    int count = 0;
    lua_pushinteger(L, lua_resume(L, L, 0, &count));
    return 2;
}

static void running_thread_cannot_be_resumed(void **state) {
    lua_State *L = *state;
    lua_register(L, "again", resume_self);
    assert_outcome(L, "return coroutine.wrap(again)()", "'cannot resume non-suspended coroutine' 2");
}

static void main_thread_can_be_resumed_by_the_host(void **state) {
    lua_State *L = *state;
    int count = 0;
    run(L, "return function() return 'done' end");
    assert_int_equal(lua_resume(L, NULL, 0, &count), LUA_OK);
    assert_int_equal(count, 1);
    assert_stack(L, "'done'");
}

static void new_thread_copies_the_extra_space_of_the_main_thread(void **state) {
    lua_State *L = *state;
    int first = 0, second = 0;
    *(int **)lua_getextraspace(L) = &first;
    lua_State *thread = lua_newthread(L);
    assert_ptr_equal(*(int **)lua_getextraspace(thread), &first);
    *(int **)lua_getextraspace(thread) = &second;
    assert_ptr_equal(*(int **)lua_getextraspace(lua_newthread(thread)), &first);
    assert_int_equal(lua_pushthread(thread), 0);
    assert_ptr_equal(lua_tothread(thread, -1), thread);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(values_pass_both_ways),
        STATE_TEST(finished_thread_runs_another_function),
        STATE_TEST(failed_thread_keeps_its_frames_for_a_traceback),
        STATE_TEST(yield_without_continuation_returns_the_resumed_values),
        STATE_TEST(continuation_of_a_yield_sees_its_stack_and_can_yield_again),
        STATE_TEST(continuation_of_a_call_runs_only_after_a_yield),
        STATE_TEST(continuation_of_a_protected_call_gets_results_and_errors),
        STATE_TEST(call_without_continuation_is_a_boundary),
        STATE_TEST(closing_a_slot_on_return_may_yield),
        STATE_TEST(results_wait_while_many_slots_close),
        STATE_TEST(closethread_closes_variables_and_leaves_the_thread_reusable),
        STATE_TEST(resetthread_reports_the_last_error),
        STATE_TEST(running_thread_cannot_be_resumed),
        STATE_TEST(main_thread_can_be_resumed_by_the_host),
        STATE_TEST(new_thread_copies_the_extra_space_of_the_main_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
