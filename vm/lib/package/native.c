#include "vm/lib/package/native.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <string.h>

#include "lauxlib.h"

// The registry's table of libraries. It maps each path to its handle, and lists the handles in the order of loading.
#define LIBRARIES_KEY "_CLIBS"

// A later library may use an earlier one, so they go in reverse.
static int unload_libraries(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    for (lua_Integer position = (lua_Integer)lua_rawlen(L, 1); position > 0; position--) {
        if (lua_rawgeti(L, 1, position) == LUA_TLIGHTUSERDATA)
            dlclose(lua_touserdata(L, -1));
        lua_pop(L, 1);
    }
    return 0;
}

void native_prepare(lua_State *L) {
    if (luaL_getsubtable(L, LUA_REGISTRYINDEX, LIBRARIES_KEY)) {
        lua_pop(L, 1);
        return;
    }
    lua_createtable(L, 0, 1);
    lua_pushcfunction(L, unload_libraries);
    lua_setfield(L, -2, "__gc");
    lua_setmetatable(L, -2);
    lua_pop(L, 1);
}

static void push_loader_message(lua_State *L) {
    const char *message = dlerror();
    // An allocation may run a finalizer that calls the loader, which would free the message.
    char copy[1024];
    snprintf(copy, sizeof copy, "%s", message != NULL ? message : "the symbol is null");
    lua_pushstring(L, copy);
}

// Loads a library and adds it to the table on top. On failure, returns NULL and pushes a message.
static void *load_library(lua_State *L, const char *path, int scope) {
    // Take the slot first: running out of memory after loading would leak the library.
    const lua_Integer position = (lua_Integer)lua_rawlen(L, -1) + 1;
    lua_pushboolean(L, false);
    lua_rawseti(L, -2, position);
    void *library = dlopen(path, RTLD_NOW | scope);
    if (library == NULL) {
        lua_pushnil(L);
        lua_rawseti(L, -2, position);
        push_loader_message(L);
        return NULL;
    }
    lua_pushlightuserdata(L, library);
    lua_rawseti(L, -2, position);
    lua_pushlightuserdata(L, library);
    lua_setfield(L, -2, path);
    return library;
}

// Returns a library, loading it if need be. On failure, returns NULL and pushes a message.
static void *find_library(lua_State *L, const char *path, int scope) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LIBRARIES_KEY);
    lua_getfield(L, -1, path);
    void *library = lua_touserdata(L, -1);
    lua_pop(L, 1);
    if (library == NULL)
        library = load_library(L, path, scope);
    lua_remove(L, library == NULL ? -2 : -1);
    return library;
}

NativeResult native_push_function(lua_State *L, const char *path, const char *symbol) {
    const bool link_only = symbol[0] == '*';
    void *library = find_library(L, path, link_only ? RTLD_GLOBAL : RTLD_LOCAL);
    if (library == NULL)
        return NATIVE_NO_LIBRARY;
    if (link_only) {
        lua_pushboolean(L, true);
        return NATIVE_FOUND;
    }
    void *address = dlsym(library, symbol);
    if (address == NULL) {
        push_loader_message(L);
        return NATIVE_NO_FUNCTION;
    }
    // POSIX makes the two kinds of pointer alike, but ISO C has no cast between them.
    lua_CFunction function;
    _Static_assert(sizeof function == sizeof address, "dlsym must be able to return a function");
    memcpy(&function, &address, sizeof function);
    lua_pushcfunction(L, function);
    return NATIVE_FOUND;
}

static NativeResult push_opener_named(lua_State *L, const char *path, const char *name, size_t length) {
    luaL_Buffer symbol;
    luaL_buffinit(L, &symbol);
    luaL_addstring(&symbol, "luaopen_");
    for (size_t position = 0; position < length; position++)
        luaL_addchar(&symbol, name[position] == '.' ? '_' : name[position]);
    luaL_pushresult(&symbol);
    return native_push_function(L, path, lua_tostring(L, -1));
}

NativeResult native_push_opener(lua_State *L, const char *path, const char *module) {
    const size_t length = strcspn(module, LUA_IGMARK);
    const NativeResult result = push_opener_named(L, path, module, length);
    if (result != NATIVE_NO_FUNCTION || module[length] == '\0')
        return result;
    // Until Lua 5.2 the version came before the hyphen, and such modules still load.
    const char *suffix = module + length + 1;
    return push_opener_named(L, path, suffix, strlen(suffix));
}
