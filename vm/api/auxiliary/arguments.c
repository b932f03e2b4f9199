// Checks the arguments of C functions. These run on nearly every call, so they look at the usual case directly.
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/api/api.h"

static void raise_wrong_type(lua_State *L, int argument, int type) {
    luaL_typeerror(L, argument, lua_typename(L, type));
}

void luaL_checkany(lua_State *L, int argument) {
    if (luai_unlikely(SLOT(argument) == &absent_value))
        luaL_argerror(L, argument, "value expected");
}

void luaL_checktype(lua_State *L, int argument, int type) {
    if (luai_unlikely(lua_type(L, argument) != type))
        raise_wrong_type(L, argument, type);
}

static void raise_not_integer(lua_State *L, int argument) {
    if (lua_isnumber(L, argument))
        luaL_argerror(L, argument, "number has no integer representation");
    raise_wrong_type(L, argument, LUA_TNUMBER);
}

static NO_INLINE lua_Integer convert_integer(lua_State *L, int argument) {
    int converted;
    const lua_Integer value = lua_tointegerx(L, argument, &converted);
    if (luai_unlikely(!converted))
        raise_not_integer(L, argument);
    return value;
}

lua_Integer luaL_checkinteger(lua_State *L, int argument) {
    const Value *value = SLOT(argument);
    return LIKELY(is_integer(value)) ? value->as.integer : convert_integer(L, argument);
}

lua_Integer luaL_optinteger(lua_State *L, int argument, lua_Integer fallback) {
    const Value *value = SLOT(argument);
    return is_integer(value) ? value->as.integer : is_nil(value) ? fallback : convert_integer(L, argument);
}

static NO_INLINE lua_Number convert_number(lua_State *L, int argument) {
    int converted;
    const lua_Number value = lua_tonumberx(L, argument, &converted);
    if (luai_unlikely(!converted))
        raise_wrong_type(L, argument, LUA_TNUMBER);
    return value;
}

lua_Number luaL_checknumber(lua_State *L, int argument) {
    const Value *value = SLOT(argument);
    return LIKELY(is_number(value)) ? as_float(value) : convert_number(L, argument);
}

lua_Number luaL_optnumber(lua_State *L, int argument, lua_Number fallback) {
    return is_nil(SLOT(argument)) ? fallback : luaL_checknumber(L, argument);
}

static NO_INLINE const char *convert_text(lua_State *L, int argument, size_t *length) {
    const char *text = lua_tolstring(L, argument, length);
    if (luai_likely(text != NULL))
        return text;
    raise_wrong_type(L, argument, LUA_TSTRING);
    return "";
}

const char *luaL_checklstring(lua_State *L, int argument, size_t *length) {
    const Value *value = SLOT(argument);
    if (UNLIKELY(!is_string(value)))
        return convert_text(L, argument, length);
    if (length != NULL)
        *length = value->as.string->length;
    return value->as.string->bytes;
}

const char *luaL_optlstring(lua_State *L, int argument, const char *fallback, size_t *length) {
    if (!lua_isnoneornil(L, argument))
        return luaL_checklstring(L, argument, length);
    if (length != NULL)
        *length = fallback == NULL ? 0 : strlen(fallback);
    return fallback;
}

int luaL_checkoption(lua_State *L, int argument, const char *fallback, const char *const options[]) {
    const char *chosen = fallback != NULL && lua_isnoneornil(L, argument) ? fallback : luaL_checkstring(L, argument);
    int position = 0;
    while (options[position] != NULL && strcmp(options[position], chosen) != 0)
        position++;
    if (options[position] == NULL)
        return luaL_argerror(L, argument, lua_pushfstring(L, "invalid option '%s'", chosen));
    return position;
}

void luaL_checkstack(lua_State *L, int count, const char *message) {
    if (luai_unlikely(!lua_checkstack(L, count)))
        luaL_error(L, message == NULL ? "stack overflow" : "stack overflow (%s)", message);
}
