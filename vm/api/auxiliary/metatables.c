// Named metatables for userdata types, and the operations that consult a value's metatable.
#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/api/api.h"
#include "vm/exec/metamethod.h"

int luaL_newmetatable(lua_State *L, const char *name) {
    if (luaL_getmetatable(L, name) != LUA_TNIL)
        return 0;
    lua_createtable(L, 0, 4);
    lua_copy(L, -1, -2);
    lua_pushstring(L, name);
    lua_setfield(L, -2, "__name");
    lua_setfield(L, LUA_REGISTRYINDEX, name);
    return 1;
}

void luaL_setmetatable(lua_State *L, const char *name) {
    luaL_getmetatable(L, name);
    lua_setmetatable(L, -2);
}

// Every method of every userdata type starts here, so it compares the metatables in place.
void *luaL_testudata(lua_State *L, int argument, const char *name) {
    const Table *metatable = metatable_of(L->global, SLOT(argument));
    void *block = lua_touserdata(L, argument);
    if (block == NULL || metatable == NULL)
        return NULL;
    luaL_getmetatable(L, name);
    const Value *expected = --L->top;
    return is_table(expected) && expected->as.table == metatable ? block : NULL;
}

void *luaL_checkudata(lua_State *L, int argument, const char *name) {
    void *block = luaL_testudata(L, argument, name);
    if (luai_unlikely(block == NULL))
        luaL_typeerror(L, argument, name);
    return block;
}

int luaL_getmetafield(lua_State *L, int index, const char *field) {
    if (!lua_getmetatable(L, index))
        return LUA_TNIL;
    lua_pushstring(L, field);
    const int type = lua_rawget(L, -2);
    if (type == LUA_TNIL)
        lua_pop(L, 2);
    else
        lua_replace(L, -2);
    return type;
}

// Returns the index that the value at `index` has after one more push.
static int index_after_push(int index) {
    return index < 0 && index > LUA_REGISTRYINDEX ? index - 1 : index;
}

int luaL_callmeta(lua_State *L, int index, const char *field) {
    if (luaL_getmetafield(L, index, field) == LUA_TNIL)
        return 0;
    lua_pushvalue(L, index_after_push(index));
    lua_call(L, 1, 1);
    return 1;
}

static void push_kind_and_address(lua_State *L, int index, int type) {
    const void *address = lua_topointer(L, index);
    const int name_type = luaL_getmetafield(L, index, "__name");
    lua_pushfstring(L, "%s: %p", name_type == LUA_TSTRING ? lua_tostring(L, -1) : lua_typename(L, type), address);
    if (name_type != LUA_TNIL)
        lua_replace(L, -2);
}

const char *luaL_tolstring(lua_State *L, int index, size_t *length) {
    if (luaL_callmeta(L, index, "__tostring")) {
        const char *text = lua_tolstring(L, -1, length);
        if (text == NULL)
            luaL_error(L, "'__tostring' must return a string");
        return text;
    }
    const int type = lua_type(L, index);
    if (type == LUA_TSTRING || type == LUA_TNUMBER)
        lua_pushvalue(L, index);
    else if (type == LUA_TBOOLEAN)
        lua_pushstring(L, lua_toboolean(L, index) ? "true" : "false");
    else if (type == LUA_TNIL)
        lua_pushliteral(L, "nil");
    else
        push_kind_and_address(L, index, type);
    return lua_tolstring(L, -1, length);
}

lua_Integer luaL_len(lua_State *L, int index) {
    lua_len(L, index);
    int converted;
    const lua_Integer length = lua_tointegerx(L, -1, &converted);
    if (luai_unlikely(!converted))
        luaL_error(L, "object length is not an integer");
    lua_pop(L, 1);
    return length;
}
