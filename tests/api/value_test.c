// Pushing values, asking their type, converting them, and the operators.
#include "tests/api/support.h"

#include <math.h>
#include <string.h>

static int do_nothing(lua_State *L) {
    (void)L;
    return 0;
}

static void each_push_gives_its_type(void **state) {
    lua_State *L = *state;
    int place = 0;
    lua_pushnil(L);
    lua_pushboolean(L, 7);
    lua_pushlightuserdata(L, &place);
    lua_pushinteger(L, LUA_MININTEGER);
    lua_pushnumber(L, 2);
    lua_pushliteral(L, "text");
    lua_newtable(L);
    lua_pushcfunction(L, do_nothing);
    lua_newuserdatauv(L, 1, 0);
    assert_int_equal(lua_pushthread(L), 1);
    assert_stack(L, "nil true userdata -9223372036854775808 2.0 'text' table function userdata thread");

    for (int index = 1; index <= 11; index++) {
        assert_int_equal(lua_isnil(L, index), index == 1);
        assert_int_equal(lua_isboolean(L, index), index == 2);
        assert_int_equal(lua_islightuserdata(L, index), index == 3);
        assert_int_equal(lua_isinteger(L, index), index == 4);
        assert_int_equal(lua_isnumber(L, index), index == 4 || index == 5);
        assert_int_equal(lua_isstring(L, index), index >= 4 && index <= 6);
        assert_int_equal(lua_istable(L, index), index == 7);
        assert_int_equal(lua_isfunction(L, index), index == 8);
        assert_int_equal(lua_iscfunction(L, index), index == 8);
        assert_int_equal(lua_isuserdata(L, index), index == 3 || index == 9);
        assert_int_equal(lua_isthread(L, index), index == 10);
        assert_int_equal(lua_isnone(L, index), index == 11);
        assert_int_equal(lua_isnoneornil(L, index), index == 1 || index == 11);
        assert_int_equal(lua_toboolean(L, index), index != 1 && index != 11);
        assert_int_equal(lua_touserdata(L, index) != NULL, index == 3 || index == 9);
        assert_ptr_equal(lua_tothread(L, index), index == 10 ? L : NULL);
        assert_true(lua_tocfunction(L, index) == (index == 8 ? do_nothing : NULL));
    }
    assert_ptr_equal(lua_touserdata(L, 3), &place);
    assert_int_equal(lua_type(L, 3), LUA_TLIGHTUSERDATA);
    assert_string_equal(lua_typename(L, LUA_TNONE), "no value");
}

static void builtins_are_c_functions_and_lua_functions_are_not(void **state) {
    lua_State *L = *state;
    run(L, "return function() end, type, select, setmetatable, pcall, next, math.floor, string.byte, coroutine.yield");
    assert_false(lua_iscfunction(L, 1));
    assert_true(lua_tocfunction(L, 1) == NULL);
    for (int index = 2; index <= lua_gettop(L); index++) {
        assert_true(lua_iscfunction(L, index));
        assert_true(lua_tocfunction(L, index) != NULL);
    }
    lua_pushcfunction(L, lua_tocfunction(L, 2));
    lua_setglobal(L, "copy");
    assert_outcome(L, "return copy(1), copy == type", "'number' true");
}

static void numbers_convert_only_when_nothing_is_lost(void **state) {
    lua_State *L = *state;
    run(L, "return 3.0, 3.5, ' 0x10 ', '1e2', '1x', 2^63, {}, 0/0, '1\\0'");
    const int is_integer[] = {1, 0, 1, 1, 0, 0, 0, 0, 0, 0};
    const int is_number[] = {1, 1, 1, 1, 0, 1, 0, 1, 0, 0};
    const lua_Integer integers[] = {3, 0, 16, 100, 0, 0, 0, 0, 0, 0};
    for (int index = 1; index <= 10; index++) {
        int converted = -1;
        assert_int_equal(lua_tointegerx(L, index, &converted), integers[index - 1]);
        assert_int_equal(converted, is_integer[index - 1]);
        lua_tonumberx(L, index, &converted);
        assert_int_equal(converted, is_number[index - 1]);
    }
    assert_true(lua_tonumber(L, 2) == 3.5 && lua_tonumber(L, 3) == 16 && lua_tonumber(L, 7) == 0);
    assert_int_equal(lua_type(L, 3), LUA_TSTRING);
}

static void numbertointeger_checks_the_range(void **state) {
    (void)state;
    lua_Integer result = 0;
    assert_true(lua_numbertointeger(-0x1p63, &result));
    assert_int_equal(result, LUA_MININTEGER);
    volatile lua_Number too_large = 0x1p63, not_a_number = NAN;
    assert_true(!lua_numbertointeger(too_large, &result));
    assert_true(!lua_numbertointeger(not_a_number, &result));
}

static void tolstring_converts_a_number_in_place(void **state) {
    lua_State *L = *state;
    run(L, "return 42, 1e100, -0.0, true");
    size_t length = 99;
    assert_string_equal(lua_tolstring(L, 1, &length), "42");
    assert_int_equal(length, 2);
    assert_string_equal(lua_tostring(L, 2), "1e+100");
    assert_string_equal(lua_tostring(L, 3), "-0.0");
    assert_null(lua_tolstring(L, 4, &length));
    assert_int_equal(length, 0);
    assert_stack(L, "'42' '1e+100' '-0.0' true");
}

static void pushed_strings_are_copies_that_never_move(void **state) {
    lua_State *L = *state;
    char bytes[] = "a\0b";
    const char *copy = lua_pushlstring(L, bytes, 3);
    bytes[0] = 'z';
    const char *first = lua_pushstring(L, bytes);
    bytes[0] = 'y';
    lua_pushstring(L, bytes);
    assert_null(lua_pushstring(L, NULL));
    lua_pushlstring(L, NULL, 0);
    run(L, "for i = 1, 100 do local _ = {i .. 'x'} end collectgarbage()");
    assert_memory_equal(copy, "a\0b", 4);
    assert_ptr_equal(lua_tostring(L, 1), copy);
    assert_ptr_equal(lua_tostring(L, 2), first);
    assert_int_equal(lua_rawlen(L, 1), 3);
    assert_stack(L, "'a' 'z' 'y' nil ''");
}

static const char *push_formatted(lua_State *L, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *result = lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    return result;
}

static int push_bad_format(lua_State *L) {
    push_formatted(L, "%y", 1);
    return 1;
}

static void pushfstring_knows_each_conversion(void **state) {
    lua_State *L = *state;
    assert_string_equal(lua_pushfstring(L, "%s|%d|%I|%f|%f|%c|%U|%%", "s", -7, LUA_MAXINTEGER, 2.0, 0.1, 'c', 0x20ACL),
                        "s|-7|9223372036854775807|2.0|0.1|c|\xE2\x82\xAC|%");
    assert_string_equal(push_formatted(L, "%s", (const char *)NULL), "(null)");
    assert_contains(push_formatted(L, "%p", (void *)0x1234), "1234");
    char wide[1001] = {0};
    memset(wide, 'w', 1000);
    assert_int_equal(strlen(push_formatted(L, "%s%d%s%s", wide, 1, wide, wide)), 3001);
    assert_int_equal(lua_gettop(L), 4);
    lua_register(L, "bad", push_bad_format);
    assert_contains(describe_outcome(L, "bad()"), "'%y' to 'lua_pushfstring'");
}

static void stringtonumber_pushes_only_a_whole_numeral(void **state) {
    lua_State *L = *state;
    assert_int_equal(lua_stringtonumber(L, " 12 "), 5);
    assert_int_equal(lua_stringtonumber(L, "0x.8p1"), 7);
    assert_int_equal(lua_stringtonumber(L, "9223372036854775808"), 20);
    assert_int_equal(lua_stringtonumber(L, "12a"), 0);
    assert_int_equal(lua_stringtonumber(L, "inf"), 0);
    assert_int_equal(lua_stringtonumber(L, ""), 0);
    assert_stack(L, "12 1.0 9.2233720368548e+18");
}

static void topointer_tells_objects_apart(void **state) {
    lua_State *L = *state;
    run(L, "local t = {} return t, t, {}, print, function() end, 'text', io.stdout, 1, nil");
    assert_ptr_equal(lua_topointer(L, 1), lua_topointer(L, 2));
    for (int index = 3; index <= 7; index++) {
        assert_non_null(lua_topointer(L, index));
        assert_ptr_not_equal(lua_topointer(L, index), lua_topointer(L, index - 1));
    }
    assert_ptr_equal(lua_topointer(L, 7), lua_touserdata(L, 7));
    assert_null(lua_topointer(L, 8));
    assert_null(lua_topointer(L, 9));
}

static const struct {
    int operation;
    const char *event, *result;
} operations[] = {
    {LUA_OPADD, "add", "9"},    {LUA_OPSUB, "sub", "5"},      {LUA_OPMUL, "mul", "14"},  {LUA_OPMOD, "mod", "1"},
    {LUA_OPPOW, "pow", "49.0"}, {LUA_OPDIV, "div", "3.5"},    {LUA_OPIDIV, "idiv", "3"}, {LUA_OPBAND, "band", "2"},
    {LUA_OPBOR, "bor", "7"},    {LUA_OPBXOR, "bxor", "5"},    {LUA_OPSHL, "shl", "28"},  {LUA_OPSHR, "shr", "1"},
    {LUA_OPUNM, "unm", "7 -2"}, {LUA_OPBNOT, "bnot", "7 -3"},
};

static void arith_does_each_operation_and_tries_its_event(void **state) {
    lua_State *L = *state;
    for (size_t row = 0; row < sizeof operations / sizeof *operations; row++) {
        run(L, "return 7, 2");
        lua_arith(L, operations[row].operation);
        assert_stack(L, operations[row].result);
        lua_settop(L, 0);

        lua_pushstring(L, operations[row].event);
        lua_setglobal(L, "event");
        run(L, "return 7, setmetatable({}, {['__' .. event] = function() return event, 'dropped' end})");
        lua_arith(L, operations[row].operation);
        assert_string_equal(lua_tostring(L, -1), operations[row].event);
        assert_int_equal(lua_gettop(L), operations[row].operation >= LUA_OPUNM ? 2 : 1);
        lua_settop(L, 0);
    }
}

static int divide(lua_State *L) {
    lua_arith(L, LUA_OPIDIV);
    return 1;
}

static void arith_coerces_and_raises_as_the_operator_does(void **state) {
    lua_State *L = *state;
    lua_register(L, "divide", divide);
    assert_outcome(L, "return divide('7', 2), divide(-7, 2.0)", "3 -4.0");
    assert_outcome(L, "return divide(1, 0)", "error: attempt to divide by zero");
    assert_outcome(L, "return divide(1, {})", "error: attempt to perform arithmetic on a table value");
}

static void compare_is_exact_across_integers_and_floats(void **state) {
    lua_State *L = *state;
    run(L, "return math.maxinteger, 2^63, 1, 1.0, 'a', 'b'");
    assert_true(lua_compare(L, 1, 2, LUA_OPLT));
    assert_false(lua_compare(L, 1, 2, LUA_OPEQ));
    assert_true(lua_compare(L, 3, 4, LUA_OPEQ) && lua_rawequal(L, 3, 4) && lua_compare(L, 3, 4, LUA_OPLE));
    assert_true(lua_compare(L, -2, -1, LUA_OPLT));
    assert_false(lua_compare(L, 7, 7, LUA_OPEQ) || lua_compare(L, 1, 7, LUA_OPLT) || lua_rawequal(L, 7, 7));
}

static void compare_tries_events_and_rawequal_does_not(void **state) {
    lua_State *L = *state;
    run(L, "local meta = {__eq = function() return 1 end, __lt = function(a, b) return a[1] < b[1] and 'yes' end}\n"
           "return setmetatable({1}, meta), setmetatable({2}, meta)");
    assert_int_equal(lua_compare(L, 1, 2, LUA_OPEQ), 1);
    assert_int_equal(lua_compare(L, 1, 2, LUA_OPLT), 1);
    assert_int_equal(lua_compare(L, 1, 2, LUA_OPLE), 1);
    assert_int_equal(lua_compare(L, 2, 1, LUA_OPLE), 0);
    assert_false(lua_rawequal(L, 1, 2));
    assert_int_equal(lua_gettop(L), 2);
}

static void concat_joins_any_count_of_values(void **state) {
    lua_State *L = *state;
    lua_concat(L, 0);
    lua_pushinteger(L, 5);
    lua_concat(L, 1);
    assert_stack(L, "'' 5");
    run(L, "return 'a', setmetatable({}, {__concat = function(_, right) return '<' .. right .. '>' end}), 1.5, 'z'");
    lua_concat(L, 5);
    assert_stack(L, "'' '5a<1.5z>'");
}

static int measure(lua_State *L) {
    lua_pushinteger(L, luaL_len(L, 1));
    return 1;
}

static void len_tries_the_event_and_rawlen_does_not(void **state) {
    lua_State *L = *state;
    run(L, "return setmetatable({1, 2}, {__len = function() return 'long' end}), 'abc', 5");
    assert_int_equal(lua_rawlen(L, 1), 2);
    assert_int_equal(lua_rawlen(L, 3), 0);
    lua_len(L, 1);
    lua_len(L, 2);
    assert_stack(L, "table 'abc' 5 'long' 3");
    lua_register(L, "measure", measure);
    assert_outcome(L, "return measure(setmetatable({}, {__len = function() return 4.0 end}))", "4");
    assert_outcome(L, "measure(setmetatable({}, {__len = type}))", "error: test:1: object length is not an integer");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(each_push_gives_its_type),
        STATE_TEST(builtins_are_c_functions_and_lua_functions_are_not),
        STATE_TEST(numbers_convert_only_when_nothing_is_lost),
        cmocka_unit_test(numbertointeger_checks_the_range),
        STATE_TEST(tolstring_converts_a_number_in_place),
        STATE_TEST(pushed_strings_are_copies_that_never_move),
        STATE_TEST(pushfstring_knows_each_conversion),
        STATE_TEST(stringtonumber_pushes_only_a_whole_numeral),
        STATE_TEST(topointer_tells_objects_apart),
        STATE_TEST(arith_does_each_operation_and_tries_its_event),
        STATE_TEST(arith_coerces_and_raises_as_the_operator_does),
        STATE_TEST(compare_is_exact_across_integers_and_floats),
        STATE_TEST(compare_tries_events_and_rawequal_does_not),
        STATE_TEST(concat_joins_any_count_of_values),
        STATE_TEST(len_tries_the_event_and_rawlen_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
