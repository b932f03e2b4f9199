// References: integer keys that keep values alive in a table for C code.
// A released key holds the next released key, or 0, so no key in use ever comes after a hole.
#include <limits.h>

#include "lauxlib.h"
#include "lua.h"

// Holds the first released key. It follows the registry's predefined entries so as to sit in the array part.
enum { RELEASED_HEAD = LUA_RIDX_LAST + 1 };

// Returns the released key that is stored under `key`, or 0.
static lua_Integer read_link(lua_State *L, int table, lua_Integer key) {
    lua_rawgeti(L, table, key);
    const lua_Integer link = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return link;
}

static void write_link(lua_State *L, int table, lua_Integer key, lua_Integer link) {
    lua_pushinteger(L, link);
    lua_rawseti(L, table, key);
}

// Any border will do, as the key after one is always unused.
static lua_Integer fresh_key(lua_State *L, int table) {
    const lua_Unsigned border = lua_rawlen(L, table);
    if (border >= INT_MAX)
        luaL_error(L, "too many references");
    return (lua_Integer)border + 1;
}

int luaL_ref(lua_State *L, int index) {
    if (lua_isnil(L, -1)) {
        lua_pop(L, 1);
        return LUA_REFNIL;
    }
    const int table = lua_absindex(L, index);
    lua_Integer key = read_link(L, table, RELEASED_HEAD);
    if (key == 0) {
        // Storing the head keeps its key from being handed out, and means that `luaL_unref` never allocates.
        write_link(L, table, RELEASED_HEAD, 0);
        key = fresh_key(L, table);
    } else {
        write_link(L, table, RELEASED_HEAD, read_link(L, table, key));
    }
    lua_rawseti(L, table, key);
    return (int)key;
}

void luaL_unref(lua_State *L, int index, int reference) {
    if (reference <= 0)
        return;
    const int table = lua_absindex(L, index);
    write_link(L, table, reference, read_link(L, table, RELEASED_HEAD));
    write_link(L, table, RELEASED_HEAD, reference);
}
