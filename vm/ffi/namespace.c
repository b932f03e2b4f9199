#include "vm/ffi/namespace.h"

#include <dlfcn.h>
#include <stdio.h>

#include "lauxlib.h"
#include "vm/ffi/declaration.h"
#include "vm/ffi/place.h"

#ifdef __APPLE__
#define LIBRARY_SUFFIX ".dylib"
#else
#define LIBRARY_SUFFIX ".so"
#endif

// The handlers take all they use from these, and nothing from their first argument.
#define STATE lua_upvalueindex(1)
#define LIBRARY lua_upvalueindex(2)
#define CACHE lua_upvalueindex(3)
#define ADDRESSES lua_upvalueindex(4) // name -> address of a variable

enum { UPVALUE_COUNT = 4 };

static const CSymbol *check_symbol(lua_State *L) {
    if (lua_type(L, 2) != LUA_TSTRING) {
        cstate_error(L, "a C library cannot be indexed with '%s'", luaL_typename(L, 2));
    }
    size_t length = 0;
    const char *name = lua_tolstring(L, 2, &length);
    const CSymbol *symbol = cdecl_find_symbol(L, lua_touserdata(L, STATE), name, length);
    if (symbol == NULL || symbol->kind == CSYMBOL_TYPE) {
        cstate_error(L, "missing declaration for symbol '%s'", name);
    }
    return symbol;
}

static void *resolve(lua_State *L, const CSymbol *symbol) {
    const char *name = symbol->link_name != NULL ? symbol->link_name : lua_tostring(L, 2);
    dlerror();
    void *address = dlsym(lua_touserdata(L, LIBRARY), name);
    if (address == NULL) {
        const char *reason = dlerror();
        cstate_error(L, "cannot resolve symbol '%s': %s", name, reason != NULL ? reason : "its address is null");
    }
    return address;
}

static void *variable_address(lua_State *L, const CSymbol *symbol) {
    if (symbol->type->size == CTYPE_UNKNOWN && !ctype_is_aggregate(symbol->type)) {
        cstate_error(L, "size of variable '%s' is unknown", lua_tostring(L, 2));
    }
    lua_pushvalue(L, 2);
    lua_rawget(L, ADDRESSES);
    void *address = lua_touserdata(L, -1);
    if (address == NULL) {
        address = resolve(L, symbol);
        lua_pushvalue(L, 2);
        lua_pushlightuserdata(L, address);
        lua_rawset(L, ADDRESSES);
    }
    lua_pop(L, 1);
    return address;
}

static int get_symbol(lua_State *L) {
    const CSymbol *symbol = check_symbol(L);
    CType *type = symbol->type;
    if (symbol->kind == CSYMBOL_CONSTANT) {
        cconvert_push_integer(L, type, symbol->constant);
    } else if (type->kind == CKIND_FUNCTION) {
        cdata_push_pointer(L, type, resolve(L, symbol));
    } else {
        cplace_push(L, type, variable_address(L, symbol), cplace_length(type, CTYPE_UNKNOWN), 0);
        return 1;
    }
    lua_pushvalue(L, 2);
    lua_pushvalue(L, -2);
    lua_rawset(L, CACHE);
    return 1;
}

static int set_symbol(lua_State *L) {
    const CSymbol *symbol = check_symbol(L);
    const CType *type = symbol->type;
    if (symbol->kind == CSYMBOL_CONSTANT || type->kind == CKIND_FUNCTION) {
        cplace_const_error(L);
    }
    lua_settop(L, 3);
    cplace_assign(L, type, variable_address(L, symbol), cplace_length(type, CTYPE_UNKNOWN), 3);
    return 0;
}

// Pushes the file that a GNU linker script such as `libm.so` names first, if `reason` is the failure to load one.
static const char *push_script_target(lua_State *L, const char *reason) {
    const char *colon = strchr(reason, ':');
    if (reason[0] != '/' || colon == NULL) {
        return NULL;
    }
    FILE *file = fopen(lua_pushlstring(L, reason, (size_t)(colon - reason)), "r");
    if (file == NULL) {
        return NULL;
    }
    char text[1024];
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    const char *command = strstr(text, "GROUP");
    command = command != NULL ? command : strstr(text, "INPUT");
    const char *target = command != NULL ? strchr(command, '(') : NULL;
    if (target == NULL) {
        return NULL;
    }
    target += strspn(target, "( \t\n");
    size_t length = strcspn(target, "), \t\n");
    return length > 0 ? lua_pushlstring(L, target, length) : NULL;
}

static void *open_library(lua_State *L, const char *name, bool is_global) {
    int flags = RTLD_LAZY | (is_global ? RTLD_GLOBAL : RTLD_LOCAL);
    const char *file = name;
    if (name != NULL && strchr(name, '/') == NULL) {
        file = lua_pushfstring(L, "%s%s%s", strncmp(name, "lib", 3) == 0 ? "" : "lib", name,
                               strchr(name, '.') != NULL ? "" : LIBRARY_SUFFIX);
    }
    void *library = dlopen(file, flags);
    if (library != NULL) {
        return library;
    }
    const char *reason = dlerror();
    reason = lua_pushstring(L, reason != NULL ? reason : "unknown error");
    file = push_script_target(L, reason);
    library = file != NULL ? dlopen(file, flags) : NULL;
    if (library == NULL) {
        cstate_error(L, "cannot load library '%s': %s", name != NULL ? name : "C", reason);
    }
    return library;
}

static void set_handler(lua_State *L, int upvalues, const char *event, lua_CFunction handler) {
    for (int i = 0; i < UPVALUE_COUNT; i++) {
        lua_pushvalue(L, upvalues + i);
    }
    lua_pushcclosure(L, handler, UPVALUE_COUNT);
    lua_setfield(L, -2, event);
}

void cnamespace_push(lua_State *L, CState *state, const char *name, bool is_global) {
    int first = lua_gettop(L) + 1, cache = first + 2;
    void *library = open_library(L, name, is_global);
    lua_settop(L, first - 1);
    lua_pushlightuserdata(L, state);
    lua_pushlightuserdata(L, library);
    lua_newtable(L);
    lua_newtable(L);

    lua_createtable(L, 0, 1);
    set_handler(L, first, "__index", get_symbol);
    lua_setmetatable(L, cache);

    lua_newuserdatauv(L, 0, 0);
    lua_createtable(L, 0, 3);
    lua_pushvalue(L, cache);
    lua_setfield(L, -2, "__index");
    set_handler(L, first, "__newindex", set_symbol);
    lua_pushliteral(L, "ffi");
    lua_setfield(L, -2, "__metatable");
    lua_setmetatable(L, -2);
    lua_replace(L, first);
    lua_settop(L, first);
}
