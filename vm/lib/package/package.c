// The `package` library and `require`. That and the searchers have the `package` table as their one upvalue.
#include <stdbool.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "vm/lib/package/native.h"
#include "vm/lib/package/path.h"

// Searchers

// Looks for a module's file along `package[field]`. Pushes the file's name and returns it, or pushes a message.
static const char *find_file(lua_State *L, const char *module, const char *field, bool or_compiled) {
    lua_getfield(L, lua_upvalueindex(1), field);
    const char *path = lua_tostring(L, -1);
    if (path == NULL)
        luaL_error(L, "'package.%s' must be a string", field);
    return path_search(L, path, luaL_gsub(L, module, ".", LUA_DIRSEP), or_compiled);
}

// The top value is the module's loader or, if it did not load, the reason.
static int return_loader(lua_State *L, bool loaded, const char *module, const char *file) {
    if (!loaded)
        return luaL_error(L, "error loading module '%s' from file '%s':\n\t%s", module, file, lua_tostring(L, -1));
    lua_pushstring(L, file);
    return 2;
}

static int search_preload(lua_State *L) {
    const char *module = luaL_checkstring(L, 1);
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    if (lua_getfield(L, -1, module) != LUA_TNIL)
        return return_loader(L, true, module, ":preload:");
    lua_pushfstring(L, "no field package.preload['%s']", module);
    return 1;
}

static int search_lua(lua_State *L) {
    const char *module = luaL_checkstring(L, 1);
    const char *file = find_file(L, module, "path", true);
    return file == NULL ? 1 : return_loader(L, luaL_loadfile(L, file) == LUA_OK, module, file);
}

static int search_native(lua_State *L) {
    const char *module = luaL_checkstring(L, 1);
    const char *file = find_file(L, module, "cpath", false);
    return file == NULL ? 1 : return_loader(L, native_push_opener(L, file, module) == NATIVE_FOUND, module, file);
}

// Looks for "a.b.c" inside the library of "a".
static int search_native_root(lua_State *L) {
    const char *module = luaL_checkstring(L, 1);
    const size_t root_length = strcspn(module, ".");
    if (module[root_length] == '\0')
        return 0;
    const char *file = find_file(L, lua_pushlstring(L, module, root_length), "cpath", false);
    if (file == NULL)
        return 1;
    const NativeResult result = native_push_opener(L, file, module);
    if (result != NATIVE_NO_FUNCTION)
        return return_loader(L, result == NATIVE_FOUND, module, file);
    lua_pushfstring(L, "no module '%s' in file '%s'", module, file);
    return 1;
}

// require

enum { SLOT_NAME = 1, SLOT_LOADED, SLOT_SEARCHERS, SLOT_REASONS, SLOT_LOADER, SLOT_LOADER_DATA };

// Asks each searcher in turn, and fills the slots up to SLOT_LOADER_DATA.
static void find_loader(lua_State *L, const char *module) {
    if (lua_getfield(L, lua_upvalueindex(1), "searchers") != LUA_TTABLE)
        luaL_error(L, "'package.searchers' must be a table");
    luaL_Buffer reasons;
    luaL_buffinit(L, &reasons);
    for (lua_Integer position = 1; lua_rawgeti(L, SLOT_SEARCHERS, position) != LUA_TNIL; position++) {
        lua_pushvalue(L, SLOT_NAME);
        lua_call(L, 1, 2);
        if (lua_isfunction(L, SLOT_LOADER))
            return;
        if (lua_isstring(L, SLOT_LOADER)) {
            lua_pushliteral(L, "\n\t");
            lua_pushvalue(L, SLOT_LOADER);
            lua_concat(L, 2);
            lua_copy(L, -1, SLOT_LOADER);
            lua_settop(L, SLOT_LOADER);
            luaL_addvalue(&reasons);
        }
        lua_settop(L, SLOT_REASONS);
    }
    lua_settop(L, SLOT_REASONS);
    luaL_pushresult(&reasons);
    luaL_error(L, "module '%s' not found:%s", module, lua_tostring(L, -1));
}

static int package_require(lua_State *L) {
    const char *module = luaL_checkstring(L, SLOT_NAME);
    lua_settop(L, SLOT_NAME);
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, SLOT_LOADED, module);
    if (lua_toboolean(L, -1))
        return 1;
    lua_settop(L, SLOT_LOADED);

    find_loader(L, module);
    lua_pushvalue(L, SLOT_LOADER);
    lua_pushvalue(L, SLOT_NAME);
    lua_pushvalue(L, SLOT_LOADER_DATA);
    lua_call(L, 2, 1);
    if (!lua_isnil(L, -1))
        lua_setfield(L, SLOT_LOADED, module);
    // A loader that returns nothing may have stored the module itself.
    if (lua_getfield(L, SLOT_LOADED, module) == LUA_TNIL) {
        lua_pushboolean(L, true);
        lua_copy(L, -1, -2);
        lua_setfield(L, SLOT_LOADED, module);
    }
    lua_pushvalue(L, SLOT_LOADER_DATA);
    return 2;
}

// The table

static int package_loadlib(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    const NativeResult result = native_push_function(L, path, luaL_checkstring(L, 2));
    if (result == NATIVE_FOUND)
        return 1;
    luaL_pushfail(L);
    lua_insert(L, -2);
    lua_pushstring(L, result == NATIVE_NO_LIBRARY ? "open" : "init");
    return 3;
}

static int package_searchpath(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    const char *path = luaL_checkstring(L, 2);
    const char *separator = luaL_optstring(L, 3, ".");
    const char *replacement = luaL_optstring(L, 4, LUA_DIRSEP);
    if (path_search(L, path, luaL_gsub(L, name, separator, replacement), false) != NULL)
        return 1;
    luaL_pushfail(L);
    lua_insert(L, -2);
    return 2;
}

static const luaL_Reg package_functions[] = {
    {"loadlib", package_loadlib},
    {"searchpath", package_searchpath},
    {NULL, NULL},
};

static const lua_CFunction searchers[] = {search_preload, search_lua, search_native, search_native_root};

enum { SEARCHER_COUNT = sizeof searchers / sizeof *searchers, FIELD_COUNT = 8 };

int luaopen_package(lua_State *L) {
    native_prepare(L);
    lua_createtable(L, 0, FIELD_COUNT);
    const int package = lua_gettop(L);
    luaL_setfuncs(L, package_functions, 0);

    lua_createtable(L, SEARCHER_COUNT, 0);
    for (int position = 0; position < SEARCHER_COUNT; position++) {
        lua_pushvalue(L, package);
        lua_pushcclosure(L, searchers[position], 1);
        lua_rawseti(L, -2, position + 1);
    }
    lua_setfield(L, package, "searchers");

    path_push_initial(L, "LUA_PATH" LUA_VERSUFFIX, "LUA_PATH", LUA_PATH_DEFAULT);
    lua_setfield(L, package, "path");
    path_push_initial(L, "LUA_CPATH" LUA_VERSUFFIX, "LUA_CPATH", LUA_CPATH_DEFAULT);
    lua_setfield(L, package, "cpath");
    lua_pushliteral(L, LUA_DIRSEP "\n" LUA_PATH_SEP "\n" LUA_PATH_MARK "\n" LUA_EXEC_DIR "\n" LUA_IGMARK "\n");
    lua_setfield(L, package, "config");
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_setfield(L, package, "loaded");
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    lua_setfield(L, package, "preload");

    lua_pushvalue(L, package);
    lua_pushcclosure(L, package_require, 1);
    lua_setglobal(L, "require");
    return 1;
}
