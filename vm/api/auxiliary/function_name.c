#include "vm/api/auxiliary/function_name.h"

#include <string.h>

#include "lauxlib.h"

// The function, `package.loaded`, a key and a value at each of two depths, and the name.
enum { SEARCH_SLOTS = 7 };

// The traceback of a stop is written with no limit in force, so a script that fills its globals must not prolong it.
enum { MOST_ENTRIES_SEARCHED = 10000 };

// Pushes a string key under which the table on top holds the value at `function`, if it has one.
static bool push_key_of(lua_State *L, int function, size_t *visited) {
    lua_pushnil(L);
    for (int count = 0; count < MOST_ENTRIES_SEARCHED; count++) {
        if (!lua_next(L, -2))
            return false;
        const bool found = lua_rawequal(L, -1, function) && lua_type(L, -2) == LUA_TSTRING;
        lua_pop(L, 1);
        if (found)
            return true;
        ++*visited;
    }
    lua_pop(L, 1);
    return false;
}

// Searches the table of modules on top. On success the name is on top, above whatever the search left.
static bool search_modules(lua_State *L, int function, size_t *visited) {
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
        ++*visited;
        if (lua_type(L, -2) != LUA_TSTRING)
            continue;
        if (lua_rawequal(L, -1, function)) {
            lua_pop(L, 1);
            return true;
        }
        if (lua_istable(L, -1) && push_key_of(L, function, visited)) {
            const char *module = lua_tostring(L, -3);
            if (strcmp(module, LUA_GNAME) != 0)
                lua_pushfstring(L, "%s.%s", module, lua_tostring(L, -1));
            return true;
        }
    }
    return false;
}

bool function_name_push(lua_State *L, lua_State *thread, lua_Debug *call, size_t *visited) {
    // The message may be about a full stack, and is better without the name than lost.
    if (!lua_checkstack(L, SEARCH_SLOTS) || !lua_checkstack(thread, 1))
        return false;
    lua_getinfo(thread, "f", call);
    lua_xmove(thread, L, 1);
    const int function = lua_gettop(L);
    const bool found =
        lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE) == LUA_TTABLE && search_modules(L, function, visited);
    if (found)
        lua_copy(L, -1, function);
    lua_settop(L, found ? function : function - 1);
    return found;
}
