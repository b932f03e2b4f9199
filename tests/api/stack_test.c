// Indices, and moving values about the stack.
#include "tests/api/support.h"

static void indices_count_from_either_end(void **state) {
    lua_State *L = *state;
    assert_int_equal(lua_gettop(L), 0);
    run(L, "return 10, 20, 30");
    assert_int_equal(lua_gettop(L), 3);
    assert_int_equal(lua_absindex(L, -1), 3);
    assert_int_equal(lua_absindex(L, -3), 1);
    assert_int_equal(lua_absindex(L, 2), 2);
    assert_int_equal(lua_absindex(L, LUA_REGISTRYINDEX), LUA_REGISTRYINDEX);
    assert_int_equal(lua_absindex(L, lua_upvalueindex(2)), lua_upvalueindex(2));
    assert_true(lua_isnone(L, 4));
}

static void settop_drops_values_and_fills_with_nil(void **state) {
    lua_State *L = *state;
    run(L, "return 1, 2, 3, 4");
    lua_settop(L, -2);
    assert_stack(L, "1 2 3");
    lua_pop(L, 2);
    lua_settop(L, 3);
    assert_stack(L, "1 nil nil");
    lua_settop(L, 0);
    assert_stack(L, "");
}

static void rotate_turns_either_way(void **state) {
    lua_State *L = *state;
    run(L, "return 1, 2, 3, 4, 5");
    lua_rotate(L, 2, 1);
    assert_stack(L, "1 5 2 3 4");
    lua_rotate(L, -4, -2);
    assert_stack(L, "1 3 4 5 2");
    lua_rotate(L, 1, 5);
    lua_rotate(L, 1, 0);
    lua_rotate(L, -1, 1);
    assert_stack(L, "1 3 4 5 2");
}

static void values_are_copied_inserted_removed_and_replaced(void **state) {
    lua_State *L = *state;
    run(L, "return 'a', 'b', 'c'");
    lua_pushvalue(L, 1);
    assert_stack(L, "'a' 'b' 'c' 'a'");
    lua_copy(L, 2, -1);
    assert_stack(L, "'a' 'b' 'c' 'b'");
    lua_insert(L, 1);
    assert_stack(L, "'b' 'a' 'b' 'c'");
    lua_remove(L, -2);
    assert_stack(L, "'b' 'a' 'c'");
    lua_replace(L, 1);
    assert_stack(L, "'c' 'a'");
}

static void room_from_checkstack_survives_calls_and_collection(void **state) {
    lua_State *L = *state;
    assert_true(lua_checkstack(L, 5000));
    run(L, "collectgarbage() collectgarbage()");
    for (int value = 1; value <= 5000; value++) {
        lua_pushinteger(L, value);
    }
    lua_gc(L, LUA_GCCOLLECT);
    assert_int_equal(lua_tointeger(L, 1), 1);
    assert_int_equal(lua_tointeger(L, 5000), 5000);
}

static int ask_for_too_much_stack(lua_State *L) {
    luaL_checkstack(L, 100, "modest");
    luaL_checkstack(L, 2000000, "greedy");
    return 0;
}

static void checkstack_refuses_more_than_the_limit(void **state) {
    lua_State *L = *state;
    assert_false(lua_checkstack(L, 2000000));
    assert_false(lua_checkstack(L, INT32_MAX));
    assert_true(lua_checkstack(L, 0));
    lua_register(L, "ask", ask_for_too_much_stack);
    assert_outcome(L, "ask()", "error: test:1: stack overflow (greedy)");
}

static int fill_the_minimum_stack(lua_State *L) {
    for (int value = 1; value <= LUA_MINSTACK; value++) {
        lua_pushinteger(L, value);
    }
    return LUA_MINSTACK;
}

static void c_function_has_the_minimum_stack_at_every_depth(void **state) {
    lua_State *L = *state;
    lua_register(L, "fill", fill_the_minimum_stack);
    assert_outcome(L,
                   "local function down(n) if n == 0 then return 0 end return select(20, fill()) + down(n - 1) end\n"
                   "return coroutine.wrap(down)(300)",
                   "6000");
}

static void xmove_carries_values_between_threads_in_order(void **state) {
    lua_State *L = *state;
    lua_State *other = lua_newthread(L);
    run(L, "return 1, 'two', 3.5");
    lua_xmove(L, other, 2);
    assert_stack(L, "thread 1");
    assert_stack(other, "'two' 3.5");
    lua_xmove(other, other, 2);
    lua_xmove(other, L, 0);
    lua_xmove(other, L, 1);
    assert_stack(L, "thread 1 3.5");
    assert_stack(other, "'two'");
}

static int count_in_upvalue(lua_State *L) {
    lua_pushinteger(L, lua_tointeger(L, lua_upvalueindex(1)) + lua_tointeger(L, lua_upvalueindex(2)));
    lua_copy(L, -1, lua_upvalueindex(1));
    lua_pushboolean(L, lua_isnone(L, lua_upvalueindex(3)) && lua_isnone(L, lua_upvalueindex(256)));
    return 2;
}

static void c_closure_keeps_its_upvalues(void **state) {
    lua_State *L = *state;
    run(L, "return 100, 5");
    lua_pushcclosure(L, count_in_upvalue, 2);
    assert_stack(L, "function");
    lua_setglobal(L, "count");
    assert_outcome(L, "count() return count()", "110 true");
}

static int swap_with_upvalue(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_replace(L, lua_upvalueindex(1));
    return 1;
}

static void young_value_stored_in_an_old_closure_is_kept(void **state) {
    lua_State *L = *state;
    run(L, "return {0}");
    lua_pushcclosure(L, swap_with_upvalue, 1);
    lua_setglobal(L, "swap");
    assert_outcome(L,
                   "collectgarbage('generational')\n"
                   "for i = 1, 50 do assert(swap({i})[1] == i - 1) collectgarbage('step') end\n"
                   "return swap(false)[1]",
                   "50");
}

static void registry_holds_the_main_thread_and_the_globals(void **state) {
    lua_State *L = *state;
    assert_int_equal(lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD), LUA_TTHREAD);
    assert_ptr_equal(lua_tothread(L, -1), L);
    lua_pushglobaltable(L);
    run(L, "return _G");
    assert_true(lua_rawequal(L, -1, -2));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(indices_count_from_either_end),
        STATE_TEST(settop_drops_values_and_fills_with_nil),
        STATE_TEST(rotate_turns_either_way),
        STATE_TEST(values_are_copied_inserted_removed_and_replaced),
        STATE_TEST(room_from_checkstack_survives_calls_and_collection),
        STATE_TEST(checkstack_refuses_more_than_the_limit),
        STATE_TEST(c_function_has_the_minimum_stack_at_every_depth),
        STATE_TEST(xmove_carries_values_between_threads_in_order),
        STATE_TEST(c_closure_keeps_its_upvalues),
        STATE_TEST(young_value_stored_in_an_old_closure_is_kept),
        STATE_TEST(registry_holds_the_main_thread_and_the_globals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
