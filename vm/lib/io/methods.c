#include "vm/lib/io/methods.h"

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

#include "lauxlib.h"
#include "vm/lib/io/handle.h"
#include "vm/lib/io/read.h"
#include "vm/lib/io/write.h"

static int file_read(lua_State *L) {
    const luaL_Stream *handle = handle_check(L);
    return read_values(L, handle, 2, lua_gettop(L) - 1);
}

static int file_lines(lua_State *L) {
    handle_check_open(L);
    read_push_iterator(L, false);
    return 1;
}

static int file_write(lua_State *L) {
    const luaL_Stream *handle = handle_check_open(L);
    if (!write_values(L, handle, 2, lua_gettop(L)))
        return luaL_fileresult(L, false, NULL);
    lua_settop(L, 1);
    return 1;
}

static int file_flush(lua_State *L) {
    return luaL_fileresult(L, fflush(handle_check_open(L)->f) == 0, NULL);
}

static int file_seek(lua_State *L) {
    static const char *const names[] = {"set", "cur", "end", NULL};
    static const int origins[] = {SEEK_SET, SEEK_CUR, SEEK_END};
    const luaL_Stream *handle = handle_check_open(L);
    const int origin = origins[luaL_checkoption(L, 2, "cur", names)];
    const lua_Integer offset = luaL_optinteger(L, 3, 0);
    luaL_argcheck(L, (off_t)offset == offset, 3, "not an integer in proper range");
    FILE *file = handle_file(L, handle);
    const off_t position = fseeko(file, (off_t)offset, origin) == 0 ? ftello(file) : -1;
    if (position < 0)
        return luaL_fileresult(L, false, NULL);
    lua_pushinteger(L, (lua_Integer)position);
    return 1;
}

static int file_setvbuf(lua_State *L) {
    static const char *const names[] = {"no", "full", "line", NULL};
    static const int modes[] = {_IONBF, _IOFBF, _IOLBF};
    const luaL_Stream *handle = handle_check_open(L);
    const int mode = modes[luaL_checkoption(L, 2, NULL, names)];
    const size_t size = (size_t)luaL_optinteger(L, 3, LUAL_BUFFERSIZE);
    return luaL_fileresult(L, setvbuf(handle_file(L, handle), NULL, mode, size) == 0, NULL);
}

static int file_close(lua_State *L) {
    handle_check_open(L);
    return handle_close(L);
}

// Serves `__gc` and `__close`, for which a closed or half-made handle is no error.
static int file_release(lua_State *L) {
    const luaL_Stream *handle = handle_check(L);
    if (handle->closef != NULL && handle->f != NULL)
        handle_close(L);
    return 0;
}

static int file_tostring(lua_State *L) {
    const luaL_Stream *handle = handle_check(L);
    lua_pushfstring(L, handle->closef != NULL ? "file (%p)" : "file (closed)", (void *)handle->f);
    return 1;
}

static const luaL_Reg file_methods[] = {
    {"close", file_close}, {"flush", file_flush},     {"lines", file_lines}, {"read", file_read},
    {"seek", file_seek},   {"setvbuf", file_setvbuf}, {"write", file_write}, {NULL, NULL},
};

static const luaL_Reg file_metamethods[] = {
    {"__close", file_release},
    {"__gc", file_release},
    {"__tostring", file_tostring},
    {NULL, NULL},
};

void file_register_metatable(lua_State *L) {
    luaL_newmetatable(L, LUA_FILEHANDLE);
    luaL_setfuncs(L, file_metamethods, 0);
    luaL_newlibtable(L, file_methods);
    luaL_setfuncs(L, file_methods, 0);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}
