// Tables, metatables, userdata and references.
#include "tests/api/support.h"

#include <stdalign.h>
#include <string.h>

static void each_setter_is_read_by_each_getter(void **state) {
    lua_State *L = *state;
    lua_createtable(L, 2, 2);
    run(L, "return 'key', 1");
    lua_settable(L, 1);
    lua_pushliteral(L, "two");
    lua_setfield(L, -2, "field");
    lua_pushboolean(L, 0);
    lua_seti(L, -2, LUA_MININTEGER);
    run(L, "return 1.0, 4.5");
    lua_rawset(L, -3);
    lua_pushinteger(L, 5);
    lua_rawseti(L, 1, 2);
    lua_pushinteger(L, 6);
    lua_rawsetp(L, 1, L);
    assert_stack(L, "table");

    assert_int_equal(lua_getfield(L, 1, "key"), LUA_TNUMBER);
    lua_pushliteral(L, "field");
    assert_int_equal(lua_rawget(L, 1), LUA_TSTRING);
    assert_int_equal(lua_rawgeti(L, 1, LUA_MININTEGER), LUA_TBOOLEAN);
    assert_int_equal(lua_geti(L, 1, 1), LUA_TNUMBER);
    lua_pushnumber(L, 2);
    assert_int_equal(lua_gettable(L, 1), LUA_TNUMBER);
    assert_int_equal(lua_rawgetp(L, 1, L), LUA_TNUMBER);
    lua_pushlightuserdata(L, L);
    assert_int_equal(lua_gettable(L, 1), LUA_TNUMBER);
    assert_int_equal(lua_getfield(L, 1, "absent"), LUA_TNIL);
    assert_stack(L, "table 1 'two' false 4.5 5 6 6 nil");
}

static void field_name_is_read_afresh_from_a_reused_buffer(void **state) {
    lua_State *L = *state;
    run(L, "return {a = 1, b = 2, ab = 3, [('x'):rep(60)] = 4}");
    char name[61] = "a";
    lua_getfield(L, 1, name);
    name[0] = 'b';
    lua_getfield(L, 1, name);
    memcpy(name, "ab", 3);
    lua_getfield(L, 1, name);
    name[1] = '\0';
    lua_gc(L, LUA_GCCOLLECT);
    lua_getfield(L, 1, name);
    memset(name, 'x', 60);
    lua_getfield(L, 1, name);
    assert_stack(L, "table 1 2 3 1 4");
}

static void only_raw_access_skips_metamethods(void **state) {
    lua_State *L = *state;
    run(L, "log = ''\n"
           "return setmetatable({}, {__index = function(_, key) return key .. '?' end,\n"
           "                         __newindex = function(_, key, value) log = log .. key .. value end})");
    run(L, "return 'a', 1");
    lua_settable(L, 1);
    lua_pushinteger(L, 2);
    lua_setfield(L, 1, "b");
    lua_pushinteger(L, 3);
    lua_seti(L, 1, 9);
    lua_pushinteger(L, 4);
    lua_rawseti(L, 1, 1);
    lua_getfield(L, 1, "b");
    lua_geti(L, 1, 9);
    lua_pushliteral(L, "a");
    lua_gettable(L, 1);
    lua_rawgeti(L, 1, 9);
    lua_geti(L, 1, 1);
    assert_int_equal(lua_getglobal(L, "log"), LUA_TSTRING);
    assert_stack(L, "table 'b?' '9?' 'a?' nil 4 'a1b293'");
}

static void globals_go_through_metamethods(void **state) {
    lua_State *L = *state;
    run(L, "setmetatable(_G, {__index = function(_, name) return #name end,\n"
           "                  __newindex = function(t, name, value) rawset(t, name, value * 2) end})");
    lua_pushinteger(L, 21);
    lua_setglobal(L, "answer");
    lua_getglobal(L, "answer");
    lua_getglobal(L, "abc");
    assert_stack(L, "42 3");
}

static int set_raw(lua_State *L) {
    lua_rawset(L, 1);
    return 0;
}

static int get_field(lua_State *L) {
    lua_getfield(L, 1, "len");
    return 1;
}

static void bad_keys_and_bad_tables_raise(void **state) {
    lua_State *L = *state;
    lua_register(L, "set", set_raw);
    lua_register(L, "get", get_field);
    assert_contains(describe_outcome(L, "set({}, nil, 1)"), "index is nil");
    assert_contains(describe_outcome(L, "set({}, 0/0, 1)"), "index is NaN");
    assert_outcome(L, "get(1)", "error: attempt to index a number value");
    assert_outcome(L, "return get('text') == string.len", "true");
}

static void next_visits_each_entry_once_while_they_are_cleared(void **state) {
    lua_State *L = *state;
    run(L, "return {1, 2, 4, a = 8, b = 16, [0.5] = 32, [true] = 64, [print] = 128, [1000] = 256}");
    lua_Integer sum = 0;
    lua_pushnil(L);
    while (lua_next(L, 1)) {
        sum += lua_tointeger(L, -1);
        lua_copy(L, -2, -1);
        lua_pushnil(L);
        lua_rawset(L, 1);
        lua_gc(L, LUA_GCCOLLECT);
    }
    assert_int_equal(sum, 511);
    lua_pushnil(L);
    assert_false(lua_next(L, 1));
    assert_stack(L, "table");
}

static void every_store_of_an_event_reaches_a_warm_site(void **state) {
    lua_State *L = *state;
    for (int route = 0; route < 3; route++) {
        run(L, "local meta = {} local object = setmetatable({}, meta)\n"
               "function read() return object.x end for _ = 1, 100 do read() end\n"
               "return meta, '__index', {x = 'found'}");
        if (route == 0) {
            lua_settable(L, 1);
        } else if (route == 1) {
            lua_rawset(L, 1);
        } else {
            lua_setfield(L, 1, "__index");
        }
        assert_outcome(L, "return read()", "'found'");
        lua_settop(L, 0);
    }
}

static void setmetatable_ignores_protection_and_nil_removes(void **state) {
    lua_State *L = *state;
    run(L, "object = {} return object, {__metatable = 'locked'}");
    assert_false(lua_getmetatable(L, 1));
    assert_true(lua_setmetatable(L, 1));
    assert_true(lua_getmetatable(L, 1));
    assert_stack(L, "table table");
    assert_outcome(L, "return getmetatable(object)", "'locked'");
    lua_pushnil(L);
    lua_setmetatable(L, 1);
    assert_outcome(L, "return getmetatable(object)", "nil");
}

static void light_userdata_share_one_metatable(void **state) {
    lua_State *L = *state;
    lua_pushlightuserdata(L, NULL);
    run(L, "return {__len = function() return 8 end}");
    lua_setmetatable(L, 1);
    lua_pushlightuserdata(L, L);
    assert_int_equal(luaL_len(L, 2), 8);
    lua_newuserdatauv(L, 0, 0);
    assert_false(lua_getmetatable(L, 3));
}

static void userdata_is_aligned_and_keeps_its_bytes_and_its_address(void **state) {
    lua_State *L = *state;
    for (size_t size = 0; size < 20000; size = size * 2 + 1) {
        for (int user_values = 0; user_values < 3; user_values++) {
            unsigned char *bytes = lua_newuserdatauv(L, size, user_values);
            assert_int_equal((uintptr_t)bytes % alignof(lua_Number), 0);
            memset(bytes, 0xA5, size);
            lua_pushliteral(L, "neighbour");
            lua_setiuservalue(L, 1, user_values);
            lua_gc(L, LUA_GCCOLLECT);
            assert_ptr_equal(lua_touserdata(L, 1), bytes);
            assert_int_equal(lua_rawlen(L, 1), size);
            assert_true(size == 0 || (bytes[0] == 0xA5 && bytes[size - 1] == 0xA5));
            lua_pop(L, 1);
        }
    }
}

static void user_values_are_numbered_and_kept_alive(void **state) {
    lua_State *L = *state;
    lua_newuserdatauv(L, 4, 2);
    assert_int_equal(lua_getiuservalue(L, 1, 2), LUA_TNIL);
    assert_int_equal(lua_getiuservalue(L, 1, 3), LUA_TNONE);
    assert_int_equal(lua_getiuservalue(L, 1, 0), LUA_TNONE);
    assert_false(lua_setiuservalue(L, 1, 3));
    assert_stack(L, "userdata nil nil");

    lua_gc(L, LUA_GCGEN, 0, 0);
    run(L, "weak = setmetatable({{}}, {__mode = 'v'}) return weak[1]");
    assert_true(lua_setiuservalue(L, 1, 2));
    assert_outcome(L, "collectgarbage('step') collectgarbage() return weak[1]", "table");
    assert_int_equal(lua_getiuservalue(L, 1, 2), LUA_TTABLE);
    lua_settop(L, 0);
    assert_outcome(L, "collectgarbage() return weak[1]", "nil");
}

static void older_userdata_macros_use_the_first_user_value(void **state) {
    lua_State *L = *state;
    lua_newuserdata(L, 4);
    lua_pushinteger(L, 9);
    assert_true(lua_setuservalue(L, 1));
    assert_int_equal(lua_getuservalue(L, 1), LUA_TNUMBER);
    assert_int_equal(lua_getiuservalue(L, 1, 2), LUA_TNONE);
    assert_stack(L, "userdata 9 nil");
}

static int make_enormous_userdata(lua_State *L) {
    lua_newuserdatauv(L, SIZE_MAX - 8, 1);
    return 1;
}

static void userdata_size_cannot_overflow(void **state) {
    lua_State *L = *state;
    lua_register(L, "make", make_enormous_userdata);
    assert_contains(describe_outcome(L, "make()"), "memory");
}

static int check_point(lua_State *L) {
    lua_pushinteger(L, *(int *)luaL_checkudata(L, 1, "point"));
    return 1;
}

static void named_metatables_tell_userdata_types_apart(void **state) {
    lua_State *L = *state;
    assert_true(luaL_newmetatable(L, "point"));
    assert_false(luaL_newmetatable(L, "point"));
    assert_int_equal(luaL_getmetatable(L, "point"), LUA_TTABLE);
    assert_true(lua_rawequal(L, 1, 2) && lua_rawequal(L, 1, 3));
    int *point = lua_newuserdatauv(L, sizeof *point, 0);
    *point = 12;
    assert_null(luaL_testudata(L, -1, "point"));
    luaL_setmetatable(L, "point");
    assert_ptr_equal(luaL_testudata(L, -1, "point"), point);
    assert_null(luaL_testudata(L, -1, LUA_FILEHANDLE));
    lua_setglobal(L, "point");
    lua_register(L, "check", check_point);
    assert_outcome(L, "return check(point), tostring(point):match('^point: ')", "12 'point: '");
    assert_outcome(L, "check(io.stdout)", "error: test:1: bad argument #1 to 'check' (point expected, got FILE*)");
}

static void metafields_are_read_raw_and_called_with_the_object(void **state) {
    lua_State *L = *state;
    run(L, "local meta = setmetatable({__first = function(t) return t[1] end}, {__index = {__other = print}})\n"
           "return setmetatable({'one'}, meta), 1");
    assert_int_equal(luaL_getmetafield(L, 1, "__other"), LUA_TNIL);
    assert_int_equal(luaL_getmetafield(L, 2, "__first"), LUA_TNIL);
    assert_false(luaL_callmeta(L, 1, "__other"));
    assert_true(luaL_callmeta(L, -2, "__first"));
    assert_int_equal(luaL_getmetafield(L, 1, "__first"), LUA_TFUNCTION);
    assert_stack(L, "table 1 'one' function");
}

static void references_are_distinct_and_reused(void **state) {
    lua_State *L = *state;
    run(L, "return 'first', 'second', nil");
    assert_int_equal(luaL_ref(L, LUA_REGISTRYINDEX), LUA_REFNIL);
    int second = luaL_ref(L, LUA_REGISTRYINDEX);
    int first = luaL_ref(L, LUA_REGISTRYINDEX);
    assert_true(first > LUA_RIDX_LAST && second > LUA_RIDX_LAST && first != second);
    luaL_unref(L, LUA_REGISTRYINDEX, second);
    luaL_unref(L, LUA_REGISTRYINDEX, LUA_NOREF);
    luaL_unref(L, LUA_REGISTRYINDEX, LUA_REFNIL);
    lua_pushliteral(L, "third");
    assert_int_equal(luaL_ref(L, LUA_REGISTRYINDEX), second);
    lua_rawgeti(L, LUA_REGISTRYINDEX, first);
    lua_rawgeti(L, LUA_REGISTRYINDEX, second);
    assert_stack(L, "'first' 'third'");
}

static void getsubtable_makes_the_table_once(void **state) {
    lua_State *L = *state;
    run(L, "return {child = 5}");
    assert_false(luaL_getsubtable(L, -1, "child"));
    assert_true(luaL_getsubtable(L, -2, "child"));
    assert_true(lua_istable(L, 2) && lua_rawequal(L, 2, 3));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(each_setter_is_read_by_each_getter),
        STATE_TEST(field_name_is_read_afresh_from_a_reused_buffer),
        STATE_TEST(only_raw_access_skips_metamethods),
        STATE_TEST(globals_go_through_metamethods),
        STATE_TEST(bad_keys_and_bad_tables_raise),
        STATE_TEST(next_visits_each_entry_once_while_they_are_cleared),
        STATE_TEST(every_store_of_an_event_reaches_a_warm_site),
        STATE_TEST(setmetatable_ignores_protection_and_nil_removes),
        STATE_TEST(light_userdata_share_one_metatable),
        STATE_TEST(userdata_is_aligned_and_keeps_its_bytes_and_its_address),
        STATE_TEST(user_values_are_numbered_and_kept_alive),
        STATE_TEST(older_userdata_macros_use_the_first_user_value),
        STATE_TEST(userdata_size_cannot_overflow),
        STATE_TEST(named_metatables_tell_userdata_types_apart),
        STATE_TEST(metafields_are_read_raw_and_called_with_the_object),
        STATE_TEST(references_are_distinct_and_reused),
        STATE_TEST(getsubtable_makes_the_table_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
