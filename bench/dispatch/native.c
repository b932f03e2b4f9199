// Metamethods written in C, and userdata, for the dispatch cases. Each does the same work as its twin in
// cases/events.lua. It uses only what the APIs of Lua 5.4 and LuaJIT share, and is built for both.
#include <lauxlib.h>
#include <lua.h>
#include <math.h>

int luaopen_dispatch_native(lua_State *L);

static lua_Integer value_of(lua_State *L, int operand) {
    lua_getfield(L, operand, "value");
    return lua_tointeger(L, -1);
}

// The operands are small and positive, where C's operators agree with Lua's.
#define BINARY_HANDLER(name, push, expression)                                                                         \
    static int handle_##name(lua_State *L) {                                                                           \
        const lua_Integer left = value_of(L, 1), right = value_of(L, 2);                                               \
        push(L, expression);                                                                                           \
        return 1;                                                                                                      \
    }

BINARY_HANDLER(add, lua_pushinteger, (left + right))
BINARY_HANDLER(sub, lua_pushinteger, (left - right))
BINARY_HANDLER(mul, lua_pushinteger, (left * right))
BINARY_HANDLER(div, lua_pushnumber, ((lua_Number)left / (lua_Number)right))
BINARY_HANDLER(mod, lua_pushinteger, (left % right))
BINARY_HANDLER(pow, lua_pushnumber, pow((lua_Number)left, (lua_Number)right))
BINARY_HANDLER(idiv, lua_pushinteger, (left / right))
BINARY_HANDLER(band, lua_pushinteger, (left & right))
BINARY_HANDLER(bor, lua_pushinteger, (left | right))
BINARY_HANDLER(bxor, lua_pushinteger, (left ^ right))
BINARY_HANDLER(shl, lua_pushinteger, (left << right))
BINARY_HANDLER(shr, lua_pushinteger, (left >> right))
BINARY_HANDLER(eq, lua_pushboolean, (left == right))
BINARY_HANDLER(lt, lua_pushboolean, (left < right))
BINARY_HANDLER(le, lua_pushboolean, (left <= right))

static int handle_unm(lua_State *L) {
    lua_pushinteger(L, -value_of(L, 1));
    return 1;
}

static int handle_bnot(lua_State *L) {
    lua_pushinteger(L, ~value_of(L, 1));
    return 1;
}

static int handle_concat(lua_State *L) {
    lua_getfield(L, 1, "text");
    lua_getfield(L, 2, "text");
    lua_concat(L, 2);
    return 1;
}

static int get_value(lua_State *L) {
    lua_getfield(L, 1, "value");
    return 1;
}

static int get_text(lua_State *L) {
    lua_getfield(L, 1, "text");
    return 1;
}

static int handle_newindex(lua_State *L) {
    lua_setfield(L, 1, "value");
    return 0;
}

static int handle_pairs(lua_State *L) {
    lua_getfield(L, 1, "step");
    lua_getfield(L, 1, "items");
    lua_pushnil(L);
    return 3;
}

// Adds one to `object.tally.value`.
static int count(lua_State *L) {
    lua_settop(L, 1);
    lua_getfield(L, 1, "tally");
    lua_pushinteger(L, value_of(L, 2) + 1);
    lua_setfield(L, 2, "value");
    return 0;
}

static int return_one(lua_State *L) {
    lua_pushinteger(L, 1);
    return 1;
}

// Returns a userdata with the given metatable.
static int new_userdata(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_newuserdata(L, sizeof(lua_Integer));
    lua_pushvalue(L, 1);
    lua_setmetatable(L, -2);
    return 1;
}

static const luaL_Reg functions[] = {
    {"add", handle_add},        {"sub", handle_sub},    {"mul", handle_mul},
    {"div", handle_div},        {"mod", handle_mod},    {"pow", handle_pow},
    {"idiv", handle_idiv},      {"band", handle_band},  {"bor", handle_bor},
    {"bxor", handle_bxor},      {"shl", handle_shl},    {"shr", handle_shr},
    {"eq", handle_eq},          {"lt", handle_lt},      {"le", handle_le},
    {"unm", handle_unm},        {"bnot", handle_bnot},  {"concat", handle_concat},
    {"len", get_value},         {"index", get_value},   {"newindex", handle_newindex},
    {"call", get_value},        {"tostring", get_text}, {"pairs", handle_pairs},
    {"close", count},           {"gc", count},          {"one", return_one},
    {"userdata", new_userdata}, {NULL, NULL},
};

int luaopen_dispatch_native(lua_State *L) {
    lua_newtable(L);
    luaL_setfuncs(L, functions, 0);
    return 1;
}
