// The metamethods through which strings take part in arithmetic as the numbers they spell.
#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/lib/meter.h"
#include "vm/lib/string/library.h"

// Pushes the operand as a number. On failure it may have pushed something else.
static bool push_as_number(lua_State *L, int index) {
    const int type = lua_type(L, index);
    if (type == LUA_TNUMBER) {
        lua_pushvalue(L, index);
        return true;
    }
    if (type != LUA_TSTRING) {
        return false;
    }
    size_t length;
    const char *text = lua_tolstring(L, index, &length);
    meter_spend_bytes(L, length);
    return lua_stringtonumber(L, text) == length + 1;
}

static int apply(lua_State *L, int operation, const char *event) {
    if (push_as_number(L, 1) && push_as_number(L, 2)) {
        lua_arith(L, operation);
        return 1;
    }
    // The string's metamethod was found first, so the second operand has not had its turn.
    lua_settop(L, 2);
    if (lua_type(L, 2) != LUA_TSTRING && luaL_getmetafield(L, 2, event) != LUA_TNIL) {
        lua_rotate(L, 1, 1);
        lua_call(L, 2, 1);
        return 1;
    }
    const char *verb = event + sizeof "__" - 1;
    return luaL_error(L, "attempt to %s a '%s' with a '%s'", verb, luaL_typename(L, 1), luaL_typename(L, 2));
}

#define ARITHMETIC_EVENTS(X)                                                                                           \
    X(add, LUA_OPADD)                                                                                                  \
    X(sub, LUA_OPSUB)                                                                                                  \
    X(mul, LUA_OPMUL)                                                                                                  \
    X(mod, LUA_OPMOD)                                                                                                  \
    X(pow, LUA_OPPOW)                                                                                                  \
    X(div, LUA_OPDIV)                                                                                                  \
    X(idiv, LUA_OPIDIV)                                                                                                \
    X(unm, LUA_OPUNM)

#define DEFINE_METAMETHOD(name, operation)                                                                             \
    static int metamethod_##name(lua_State *L) {                                                                       \
        return apply(L, operation, "__" #name);                                                                        \
    }
ARITHMETIC_EVENTS(DEFINE_METAMETHOD)

#define LIST_METAMETHOD(name, operation) {"__" #name, metamethod_##name},

void strlib_add_arithmetic(lua_State *L) {
    static const luaL_Reg metamethods[] = {ARITHMETIC_EVENTS(LIST_METAMETHOD){NULL, NULL}};
    luaL_setfuncs(L, metamethods, 0);
}
