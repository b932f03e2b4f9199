#include "vm/lib/io/handle.h"

luaL_Stream *handle_new(lua_State *L) {
    luaL_Stream *handle = lua_newuserdatauv(L, sizeof *handle, 0);
    *handle = (luaL_Stream){NULL, NULL};
    luaL_setmetatable(L, LUA_FILEHANDLE);
    return handle;
}

luaL_Stream *handle_open(lua_State *L, const char *name, const char *mode) {
    luaL_Stream *handle = handle_new(L);
    handle->f = fopen(name, mode);
    if (handle->f != NULL)
        handle->closef = handle_close_file;
    return handle;
}

int handle_close_file(lua_State *L) {
    const luaL_Stream *handle = lua_touserdata(L, 1);
    return luaL_fileresult(L, fclose(handle->f) == 0, NULL);
}

int handle_close(lua_State *L) {
    luaL_Stream *handle = lua_touserdata(L, 1);
    const lua_CFunction close = handle->closef;
    // Mark it first: the file is gone even if closing raises an error.
    handle->closef = NULL;
    return close(L);
}
