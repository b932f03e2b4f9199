// The `io` table: opening files, and the operations on the default input and output.
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "vm/lib/io/handle.h"
#include "vm/lib/io/methods.h"
#include "vm/lib/io/read.h"
#include "vm/lib/io/write.h"

// The registry's keys for the default files. Some C modules read them.
#define INPUT_KEY "_IO_input"
#define OUTPUT_KEY "_IO_output"

// Opening

static bool is_open_mode(const char *mode) {
    if (mode[0] != 'r' && mode[0] != 'w' && mode[0] != 'a')
        return false;
    const char *rest = mode + (mode[1] == '+' ? 2 : 1);
    while (*rest == 'b')
        rest++;
    return *rest == '\0';
}

static int io_open(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    const char *mode = luaL_optstring(L, 2, "r");
    luaL_argcheck(L, is_open_mode(mode), 2, "invalid mode");
    return handle_open(L, name, mode)->f != NULL ? 1 : luaL_fileresult(L, false, name);
}

// Replaces the file name at index 1 with its handle, or raises an error.
static void open_argument(lua_State *L, const char *mode) {
    const char *name = luaL_checkstring(L, 1);
    if (handle_open(L, name, mode)->f == NULL) {
        luaL_fileresult(L, false, NULL);
        luaL_error(L, "cannot open file '%s' (%s)", name, lua_tostring(L, -2));
    }
    lua_replace(L, 1);
}

// Gives the new handle on top its file, and returns the results of opening it.
static int adopt(lua_State *L, luaL_Stream *handle, FILE *file, lua_CFunction close, const char *name) {
    if (file == NULL)
        return luaL_fileresult(L, false, name);
    *handle = (luaL_Stream){file, close};
    return 1;
}

static int close_process(lua_State *L) {
    const luaL_Stream *handle = lua_touserdata(L, 1);
    return luaL_execresult(L, pclose(handle->f));
}

static int io_popen(lua_State *L) {
    const char *command = luaL_checkstring(L, 1);
    const char *mode = luaL_optstring(L, 2, "r");
    luaL_argcheck(L, strcmp(mode, "r") == 0 || strcmp(mode, "w") == 0, 2, "invalid mode");
    luaL_Stream *handle = handle_new(L);
    // The command should see, and write after, what the script has written so far.
    fflush(NULL);
    return adopt(L, handle, popen(command, mode), close_process, command);
}

static int io_tmpfile(lua_State *L) {
    luaL_Stream *handle = handle_new(L);
    return adopt(L, handle, tmpfile(), handle_close_file, NULL);
}

static int io_type(lua_State *L) {
    luaL_checkany(L, 1);
    const luaL_Stream *handle = luaL_testudata(L, 1, LUA_FILEHANDLE);
    if (handle == NULL)
        luaL_pushfail(L);
    else
        lua_pushstring(L, handle->closef != NULL ? "file" : "closed file");
    return 1;
}

// The default files

// Pushes a default file, which must be open. `role` is "input" or "output".
static const luaL_Stream *push_default(lua_State *L, const char *key, const char *role) {
    lua_getfield(L, LUA_REGISTRYINDEX, key);
    const luaL_Stream *handle = lua_touserdata(L, -1);
    if (luai_unlikely(handle == NULL || handle->closef == NULL))
        luaL_error(L, "default %s file is closed", role);
    return handle;
}

static int choose_default(lua_State *L, const char *key, const char *mode) {
    if (lua_isnoneornil(L, 1)) {
        lua_getfield(L, LUA_REGISTRYINDEX, key);
        return 1;
    }
    if (lua_isstring(L, 1))
        open_argument(L, mode);
    else
        handle_check_open(L);
    lua_settop(L, 1);
    lua_pushvalue(L, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, key);
    return 1;
}

static int io_input(lua_State *L) {
    return choose_default(L, INPUT_KEY, "r");
}

static int io_output(lua_State *L) {
    return choose_default(L, OUTPUT_KEY, "w");
}

static int io_read(lua_State *L) {
    const int count = lua_gettop(L);
    return read_values(L, push_default(L, INPUT_KEY, "input"), 1, count);
}

static int io_write(lua_State *L) {
    const int count = lua_gettop(L);
    return write_values(L, push_default(L, OUTPUT_KEY, "output"), 1, count) ? 1 : luaL_fileresult(L, false, NULL);
}

static int io_flush(lua_State *L) {
    const luaL_Stream *handle = push_default(L, OUTPUT_KEY, "output");
    return luaL_fileresult(L, fflush(handle_file(L, handle)) == 0, NULL);
}

static int io_close(lua_State *L) {
    if (lua_gettop(L) == 0)
        lua_getfield(L, LUA_REGISTRYINDEX, OUTPUT_KEY);
    handle_check_open(L);
    return handle_close(L);
}

static int io_lines(lua_State *L) {
    if (lua_isnoneornil(L, 1)) {
        lua_getfield(L, LUA_REGISTRYINDEX, INPUT_KEY);
        if (lua_gettop(L) > 1)
            lua_replace(L, 1);
        handle_check_open(L);
        read_push_iterator(L, false);
        return 1;
    }
    open_argument(L, "r");
    read_push_iterator(L, true);
    // The handle is the fourth value, which a generic `for` closes however the loop ends.
    lua_settop(L, 4);
    lua_pushvalue(L, 1);
    return 4;
}

// The standard files

static int refuse_to_close(lua_State *L) {
    luaL_Stream *handle = lua_touserdata(L, 1);
    handle->closef = refuse_to_close;
    luaL_pushfail(L);
    lua_pushliteral(L, "cannot close standard file");
    return 2;
}

// Stores a handle in the library's table on top and, unless `key` is NULL, as a default file.
static void add_standard_file(lua_State *L, const char *name, FILE *file, const char *key) {
    *handle_new(L) = (luaL_Stream){file, refuse_to_close};
    if (key != NULL) {
        lua_pushvalue(L, -1);
        lua_setfield(L, LUA_REGISTRYINDEX, key);
    }
    lua_setfield(L, -2, name);
}

static const luaL_Reg io_functions[] = {
    {"close", io_close},     {"flush", io_flush},   {"input", io_input}, {"lines", io_lines},
    {"open", io_open},       {"output", io_output}, {"popen", io_popen}, {"read", io_read},
    {"tmpfile", io_tmpfile}, {"type", io_type},     {"write", io_write}, {NULL, NULL},
};

enum { FUNCTION_COUNT = sizeof io_functions / sizeof *io_functions - 1, STANDARD_FILE_COUNT = 3 };

int luaopen_io(lua_State *L) {
    file_register_metatable(L);
    lua_createtable(L, 0, FUNCTION_COUNT + STANDARD_FILE_COUNT);
    luaL_setfuncs(L, io_functions, 0);
    add_standard_file(L, "stdin", stdin, INPUT_KEY);
    add_standard_file(L, "stdout", stdout, OUTPUT_KEY);
    add_standard_file(L, "stderr", stderr, NULL);
    return 1;
}
