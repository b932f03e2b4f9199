// File handles: userdata that start with a `luaL_Stream`. A handle is open exactly when its `closef` is not NULL.
// C modules make handles too, with their own `closef`, so nothing here may assume more than that struct.
#ifndef PERIGEE_LIB_IO_HANDLE_H
#define PERIGEE_LIB_IO_HANDLE_H

#include <stdio.h>

#include "lauxlib.h"
#include "lua.h"

// Pushes a closed handle. Making it before opening the file means that running out of memory cannot leak the file.
luaL_Stream *handle_new(lua_State *L);

// Pushes a handle for a file, and returns it. If the file cannot be opened its `f` is NULL, and `errno` says why.
luaL_Stream *handle_open(lua_State *L, const char *name, const char *mode);

// The `closef` of an ordinary file.
int handle_close_file(lua_State *L);

// Closes the open handle at index 1, and returns the number of results that this pushed.
int handle_close(lua_State *L);

// Returns the file of a handle, which must be open. Any allocation can run a finalizer that closes the handle, so
// ask again after each one.
static inline FILE *handle_file(lua_State *L, const luaL_Stream *handle) {
    if (luai_unlikely(handle->closef == NULL))
        luaL_error(L, "attempt to use a closed file");
    return handle->f;
}

// Returns the handle at index 1, open or closed.
static inline luaL_Stream *handle_check(lua_State *L) {
    return luaL_checkudata(L, 1, LUA_FILEHANDLE);
}

// Returns the handle at index 1, which must be open.
static inline luaL_Stream *handle_check_open(lua_State *L) {
    luaL_Stream *handle = handle_check(L);
    handle_file(L, handle);
    return handle;
}

#endif
