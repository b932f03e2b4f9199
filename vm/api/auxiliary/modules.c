// Registers the functions of C modules, and the modules themselves.
#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"

void luaL_checkversion_(lua_State *L, lua_Number version, size_t number_sizes) {
    if (number_sizes != LUAL_NUMSIZES)
        luaL_error(L, "core and library have incompatible numeric types");
    if (version != lua_version(L))
        luaL_error(L, "version mismatch: app. needs Lua %f, library provides %f", version, lua_version(L));
}

void luaL_setfuncs(lua_State *L, const luaL_Reg *functions, int upvalues) {
    if (upvalues > 0)
        luaL_checkstack(L, upvalues, "too many upvalues");
    const int table = lua_gettop(L) - upvalues;
    for (const luaL_Reg *entry = functions; entry->name != NULL; entry++) {
        if (entry->func != NULL) {
            for (int upvalue = 1; upvalue <= upvalues; upvalue++)
                lua_pushvalue(L, table + upvalue);
            lua_pushcclosure(L, entry->func, upvalues);
        } else {
            lua_pushboolean(L, false);
        }
        lua_setfield(L, table, entry->name);
    }
    lua_settop(L, table);
}

int luaL_getsubtable(lua_State *L, int index, const char *field) {
    const int parent = lua_absindex(L, index);
    if (lua_getfield(L, parent, field) == LUA_TTABLE)
        return 1;
    lua_newtable(L);
    lua_copy(L, -1, -2);
    lua_setfield(L, parent, field);
    return 0;
}

void luaL_requiref(lua_State *L, const char *name, lua_CFunction open, int global) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    const int loaded = lua_gettop(L), module = loaded + 1;
    lua_getfield(L, loaded, name);
    if (!lua_toboolean(L, module)) {
        lua_pushcfunction(L, open);
        lua_pushstring(L, name);
        lua_call(L, 1, 1);
        lua_copy(L, -1, module);
        lua_setfield(L, loaded, name);
    }
    lua_copy(L, module, loaded);
    if (global)
        lua_setglobal(L, name);
    else
        lua_pop(L, 1);
}
