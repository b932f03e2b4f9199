// Time slices: the host's outermost `lua_resume` comes back after so many steps, and the script cannot tell.
#include "tests/api/support.h"

#include "perigee.h"

enum { SLICE = 500 };

// Returns a thread that is ready to run `code`, and leaves it on the stack of `L`.
static lua_State *new_script(lua_State *L, const char *code) {
    lua_State *thread = lua_newthread(L);
    assert_int_equal(luaL_loadstring(thread, code), LUA_OK);
    perigee_setslice(L, SLICE);
    return thread;
}

static int resume(lua_State *thread) {
    int count = 0;
    const int status = lua_resume(thread, NULL, 0, &count);
    assert_true(count == 0 || !perigee_sliceended(thread));
    return status;
}

static int count_slices(lua_State *thread, int last_status) {
    int slices = 0, status = 0;
    while ((status = resume(thread)) == LUA_YIELD && perigee_sliceended(thread)) {
        slices++;
    }
    assert_int_equal(status, last_status);
    return slices;
}

static void endless_scripts_take_equal_turns(void **state) {
    lua_State *L = *state;
    lua_State *first = new_script(L, "a = 0 while true do a = a + 1 end");
    lua_State *second = new_script(L, "b = 0 while true do b = b + 1 end");
    for (int turn = 0; turn < 20; turn++) {
        const uint64_t before = perigee_getsteps(L);
        assert_int_equal(resume(first), LUA_YIELD);
        assert_in_range(perigee_getsteps(L) - before, SLICE, 2 * SLICE);
        assert_int_equal(resume(second), LUA_YIELD);
    }
    assert_outcome(L, "return a > 1000, math.abs(a - b) < a / 10", "true true");
}

static void slice_ends_inside_nested_coroutines_unseen(void **state) {
    lua_State *thread = new_script(*state, "local inner = coroutine.wrap(function()"
                                           "  for round = 1, 3 do for _ = 1, 5000 do end coroutine.yield(round) end "
                                           "end) "
                                           "local outer = coroutine.create(function()"
                                           "  local first, _, second = inner(), pcall(function() return inner() end)"
                                           "  for third in inner do return first, second, third end "
                                           "end) "
                                           "return coroutine.resume(outer)");
    assert_true(count_slices(thread, LUA_OK) >= 15000 / SLICE - 1);
    assert_stack(thread, "true 1 2 3");
}

static void slice_ends_inside_metamethods_and_iterators(void **state) {
    lua_State *thread = new_script(*state, "local function work() for _ = 1, 2000 do end return 7 end "
                                           "local t = setmetatable({}, {__index = work, __lt = work, __concat = work,"
                                           "  __close = work}) "
                                           "local closing <close> = t "
                                           "for value in work do return value, t.x, t < t, 'a' .. t .. 'b' end");
    assert_true(count_slices(thread, LUA_OK) >= 10000 / SLICE - 1);
    assert_stack(thread, "7 7 true 'a7'");
}

static void coroutine_in_an_ended_slice_cannot_be_taken_over(void **state) {
    lua_State *L = *state;
    lua_State *thread = new_script(L, "inner = coroutine.create(function() for _ = 1, 5000 do end return 'done' end) "
                                      "return coroutine.resume(inner)");
    assert_int_equal(resume(thread), LUA_YIELD);
    assert_outcome(L, "return (coroutine.resume(inner)), (pcall(coroutine.close, inner)), collectgarbage()",
                   "false false 0");
    count_slices(thread, LUA_OK);
    assert_stack(thread, "true 'done'");
}

static void closing_a_sliced_thread_ends_what_it_waited_for(void **state) {
    lua_State *L = *state;
    lua_State *thread = new_script(L, "local _ <close> = setmetatable({}, {__close = function() closed = true end}) "
                                      "inner = coroutine.create(function() while true do end end) "
                                      "coroutine.resume(inner)");
    assert_int_equal(resume(thread), LUA_YIELD);
    assert_int_equal(lua_closethread(thread, L), LUA_OK);
    assert_false(perigee_sliceended(thread));
    assert_outcome(L, "return closed, coroutine.status(inner)", "true 'dead'");

    luaL_loadstring(thread, "for _ = 1, 2000 do end return 'reused'");
    assert_true(count_slices(thread, LUA_OK) > 0);
    assert_stack(thread, "'reused'");
}

static void dropped_sliced_thread_is_collected_safely(void **state) {
    lua_State *L = *state;
    lua_State *thread = new_script(L, "inner = coroutine.create(function() while true do end end) "
                                      "coroutine.resume(inner)");
    assert_int_equal(resume(thread), LUA_YIELD);
    lua_settop(L, 0);
    lua_gc(L, LUA_GCCOLLECT);
    assert_outcome(L, "return (coroutine.resume(inner))", "false");
    run(L, "weak = setmetatable({inner}, {__mode = 'v'}) inner = nil");
    lua_gc(L, LUA_GCCOLLECT);
    assert_outcome(L, "return weak[1]", "nil");
}

static void slice_waits_for_a_call_that_cannot_yield(void **state) {
    lua_State *L = *state;
    lua_State *thread = new_script(L, "string.gsub('a', 'a', function() for _ = 1, 5000 do end left = true end) "
                                      "while true do end");
    assert_int_equal(resume(thread), LUA_YIELD);
    assert_outcome(L, "return left", "true");

    thread = new_script(L, "string.gsub('a', 'a', function() while true do end end)");
    perigee_setsteplimit(L, 20 * (uint64_t)SLICE);
    assert_int_equal(count_slices(thread, LUA_ERRRUN), 0);
    assert_int_equal(perigee_getstop(L), PERIGEE_STOP_STEPS);
}

static void step_limit_counts_across_slices(void **state) {
    lua_State *L = *state;
    lua_State *thread = new_script(L, "coroutine.wrap(function() while true do end end)()");
    perigee_setsteplimit(L, 20 * (uint64_t)SLICE);
    assert_in_range(count_slices(thread, LUA_ERRRUN), 18, 20);
    assert_contains(lua_tostring(thread, -1), "step limit");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(endless_scripts_take_equal_turns),
        STATE_TEST(slice_ends_inside_nested_coroutines_unseen),
        STATE_TEST(slice_ends_inside_metamethods_and_iterators),
        STATE_TEST(coroutine_in_an_ended_slice_cannot_be_taken_over),
        STATE_TEST(closing_a_sliced_thread_ends_what_it_waited_for),
        STATE_TEST(dropped_sliced_thread_is_collected_safely),
        STATE_TEST(slice_waits_for_a_call_that_cannot_yield),
        STATE_TEST(step_limit_counts_across_slices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
