// The `perigee` module: what scripts may use of Perigee's additions.
#include "perigee.h"

#include <stdint.h>

#include "lauxlib.h"
#include "lua.h"

static int perigeelib_freeze(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    perigee_freeze(L, 1);
    lua_settop(L, 1);
    return 1;
}

static int perigeelib_isfrozen(lua_State *L) {
    luaL_checkany(L, 1);
    lua_pushboolean(L, perigee_isfrozen(L, 1));
    return 1;
}

// A budget is often the result of a division, so it may have a fraction.
static int perigeelib_collect(lua_State *L) {
    const lua_Number microseconds = luaL_checknumber(L, 1);
    luaL_argcheck(L, microseconds >= 0, 1, "budget must not be negative");
    // Some thirty years: no practical limit, and still countable in nanoseconds.
    const lua_Number longest = 1e15;
    lua_pushboolean(L, perigee_collect(L, (uint64_t)(microseconds < longest ? microseconds : longest)));
    return 1;
}

int luaopen_perigee(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"collect", perigeelib_collect},
        {"freeze", perigeelib_freeze},
        {"isfrozen", perigeelib_isfrozen},
        {NULL, NULL},
    };
    luaL_newlib(L, functions);
    lua_pushliteral(L, PERIGEE_VERSION);
    lua_setfield(L, -2, "version");
    return 1;
}
