// Opens the standard libraries.
#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "perigee.h"

static const luaL_Reg libraries[] = {
    {LUA_GNAME, luaopen_base},        {LUA_LOADLIBNAME, luaopen_package}, {LUA_COLIBNAME, luaopen_coroutine},
    {LUA_TABLIBNAME, luaopen_table},  {LUA_IOLIBNAME, luaopen_io},        {LUA_OSLIBNAME, luaopen_os},
    {LUA_STRLIBNAME, luaopen_string}, {LUA_MATHLIBNAME, luaopen_math},    {LUA_UTF8LIBNAME, luaopen_utf8},
    {LUA_DBLIBNAME, luaopen_debug},
};

void luaL_openlibs(lua_State *L) {
    for (size_t position = 0; position < sizeof libraries / sizeof *libraries; position++) {
        luaL_requiref(L, libraries[position].name, libraries[position].func, true);
        lua_pop(L, 1);
    }
    // Our own module is not a global, so that the globals are exactly those of Lua 5.4.
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    lua_pushcfunction(L, luaopen_perigee);
    lua_setfield(L, -2, "perigee");
    lua_pop(L, 1);
}
