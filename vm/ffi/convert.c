#include "vm/ffi/convert.h"

#include "lauxlib.h"
#include "vm/ffi/callback.h"
#include "vm/ffi/declaration.h"

_Static_assert(sizeof(lua_Integer) == sizeof(uint64_t), "64-bit C integers are plain Lua integers");

static _Noreturn void fail(lua_State *L, int argument, const char *message) {
    if (argument != 0) {
        luaL_argerror(L, argument, message);
    }
    cstate_error(L, "%s", message);
}

void cconvert_error(lua_State *L, const CType *type, int index, int argument) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    const char *source = cdata_push_type_name(L, index);
    fail(L, argument, lua_pushfstring(L, "cannot convert '%s' to '%s'", source, ctype_push_name(L, type, false)));
}

long double cconvert_other_to_floating(lua_State *L, const CType *type, int index, int argument) {
    if (lua_isboolean(L, index)) {
        return lua_toboolean(L, index);
    }
    const CData *cdata = cdata_test(L, index);
    if (cdata == NULL || cdata->type->kind != CKIND_LONG_DOUBLE) {
        cconvert_error(L, type, index, argument);
    }
    long double value = 0;
    memcpy(&value, cdata->address, sizeof value);
    return value;
}

static uint64_t enumerator_value(lua_State *L, const CType *type, int index, int argument) {
    size_t length = 0;
    const char *name = lua_tolstring(L, index, &length);
    const CSymbol *symbol = cdecl_find_symbol(L, type->state, name, length);
    if (symbol == NULL || symbol->kind != CSYMBOL_CONSTANT || symbol->type->plain != type->plain) {
        fail(L, argument, lua_pushfstring(L, "cannot convert 'string' to '%s': no constant '%s'", type->name, name));
    }
    return symbol->constant;
}

uint64_t cconvert_other_to_integer(lua_State *L, const CType *type, int index, int argument) {
    if (type->is_enum && lua_type(L, index) == LUA_TSTRING) {
        return enumerator_value(L, type, index, argument);
    }
    double number = cconvert_to_double(L, type, index, argument);
    uint64_t bits = number != 0;
    if (type->kind != CKIND_BOOL && !cconvert_truncate(number, &bits)) {
        fail(L, argument, "number has no integer representation");
    }
    return ctype_narrow(type, bits);
}

// Returns the address of a userdata that is not a cdata; an open file stands for its `FILE *`.
static bool find_foreign_address(lua_State *L, int index, void **address) {
    const luaL_Stream *stream =
        lua_rawlen(L, index) >= sizeof *stream ? luaL_testudata(L, index, LUA_FILEHANDLE) : NULL;
    if (stream != NULL && stream->closef == NULL) {
        cstate_error(L, "attempt to use a closed file");
    }
    *address = stream != NULL ? stream->f : lua_touserdata(L, index);
    return cdata_to_type(L, index) == NULL;
}

bool cconvert_find_address(lua_State *L, int index, void **address) {
    const CData *cdata = NULL;
    switch (lua_type(L, index)) {
    case LUA_TNIL:
        *address = NULL;
        return true;
    case LUA_TSTRING:
        *address = cdata_offset(lua_tostring(L, index), 0);
        return true;
    case LUA_TLIGHTUSERDATA:
        *address = lua_touserdata(L, index);
        return true;
    case LUA_TUSERDATA:
        cdata = cdata_test(L, index);
        if (cdata == NULL) {
            return find_foreign_address(L, index, address);
        }
        *address = cdata->address;
        return cdata->type->kind != CKIND_LONG_DOUBLE;
    default:
        return false;
    }
}

static bool may_point_at(const CType *target, const CType *source) {
    return (ctype_is_const(target) || !ctype_is_const(source)) &&
           (target->plain == source->plain || target->kind == CKIND_VOID || source->kind == CKIND_VOID ||
            ctype_similar(target, source));
}

static bool may_point_at_string(const CType *target) {
    return ctype_is_const(target) &&
           (target->kind == CKIND_VOID || target->kind == CKIND_INT8 || target->kind == CKIND_UINT8);
}

void *cconvert_to_pointer(lua_State *L, const CType *type, int index, int argument) {
    const CType *target = type->target;
    const CData *cdata = cdata_test(L, index);
    if (cdata != NULL) {
        // An array also converts to a pointer to the whole of it, since Lua has no `&`.
        if (cdata->type->kind != CKIND_LONG_DOUBLE &&
            (may_point_at(target, cdata_pointee(cdata)) ||
             (cdata->type->kind == CKIND_ARRAY && may_point_at(target, cdata->type)))) {
            return cdata->address;
        }
        cconvert_error(L, type, index, argument);
    }
    int kind = lua_type(L, index);
    if (kind == LUA_TFUNCTION && target->kind == CKIND_FUNCTION) {
        return argument != 0 ? ccallback_share(L, target, index) : ccallback_new(L, target, index);
    }
    void *address = NULL;
    if ((kind == LUA_TSTRING && !may_point_at_string(target)) || !cconvert_find_address(L, index, &address)) {
        cconvert_error(L, type, index, argument);
    }
    return address;
}

#define WRITE(type, value)                                                                                             \
    do {                                                                                                               \
        type written = (value);                                                                                        \
        memcpy(destination, &written, sizeof written);                                                                 \
    } while (0)

void cconvert_write_integer(void *destination, size_t size, uint64_t bits) {
    if (size == sizeof(uint32_t)) {
        WRITE(uint32_t, (uint32_t)bits);
    } else if (size == sizeof(uint8_t)) {
        WRITE(uint8_t, (uint8_t)bits);
    } else if (size == sizeof(uint16_t)) {
        WRITE(uint16_t, (uint16_t)bits);
    } else {
        WRITE(uint64_t, bits);
    }
}

// A `long double` may hold every 64-bit integer, which a detour through `double` would round.
static long double to_long_double(lua_State *L, const CType *type, int index, int argument) {
    if (lua_type(L, index) != LUA_TNUMBER) {
        return cconvert_other_to_floating(L, type, index, argument);
    }
    return lua_isinteger(L, index) ? (long double)lua_tointeger(L, index) : (long double)lua_tonumber(L, index);
}

void cconvert_store_scalar(lua_State *L, const CType *type, void *destination, int index, int argument) {
    switch (type->kind) {
    case CKIND_DOUBLE:
        WRITE(double, cconvert_to_double(L, type, index, argument));
        break;
    case CKIND_FLOAT:
        WRITE(float, (float)cconvert_to_double(L, type, index, argument));
        break;
    case CKIND_LONG_DOUBLE:
        WRITE(long double, to_long_double(L, type, index, argument));
        break;
    case CKIND_POINTER:
        WRITE(void *, cconvert_to_pointer(L, type, index, argument));
        break;
    default:
        cconvert_write_integer(destination, type->size, cconvert_to_integer(L, type, index, argument));
    }
}

static void *cast_to_pointer(lua_State *L, const CType *type, int index) {
    void *address = NULL;
    int kind = lua_type(L, index);
    if (kind == LUA_TNUMBER) {
        return cdata_offset(NULL, cconvert_to_integer(L, type->state->scalars[CKIND_UINT64], index, 0));
    }
    if (kind == LUA_TFUNCTION && type->signature != NULL) {
        return ccallback_new(L, type->target, index);
    }
    if (!cconvert_find_address(L, index, &address)) {
        cconvert_error(L, type, index, 0);
    }
    return address;
}

void cconvert_push_cast(lua_State *L, CType *type, int index) {
    void *address = NULL;
    if (type->kind == CKIND_POINTER) {
        cconvert_push_pointer(L, type, cast_to_pointer(L, type, index));
    } else if (ctype_is_floating(type)) {
        long double value = 0;
        cconvert_store_scalar(L, type, &value, index, 0);
        cconvert_push(L, type, &value);
    } else if ((!type->is_enum || lua_type(L, index) != LUA_TSTRING) && cconvert_find_address(L, index, &address)) {
        cconvert_push_integer(L, type, ctype_narrow(type, (uintptr_t)address));
    } else {
        cconvert_push_integer(L, type, cconvert_to_integer(L, type, index, 0));
    }
}

void cconvert_push_pointer(lua_State *L, CType *type, void *address) {
    CType *target = type->target;
    if (!type->is_reference || target->kind == CKIND_FUNCTION) {
        cdata_push_pointer(L, type, address);
    } else if (address == NULL) {
        cstate_error(L, "attempt to dereference a null pointer");
    } else if (ctype_is_aggregate(target)) {
        bool has_length = target->kind == CKIND_ARRAY && target->extent == CEXTENT_FIXED;
        cdata_push_reference(L, target, address, has_length ? target->length : CTYPE_UNKNOWN, 0);
    } else {
        cconvert_push(L, target, address);
    }
}

static void push_record(lua_State *L, CType *type, const void *source) {
    CData *copy = cdata_new(L, type, type->size, 0);
    memcpy(copy->address, source, type->size);
}

#define READ(kind, type, push)                                                                                         \
    case kind: {                                                                                                       \
        type value;                                                                                                    \
        memcpy(&value, source, sizeof value);                                                                          \
        push;                                                                                                          \
        return;                                                                                                        \
    }

void cconvert_push(lua_State *L, CType *type, const void *source) {
    switch (type->kind) {
        READ(CKIND_BOOL, uint8_t, lua_pushboolean(L, value != 0))
        READ(CKIND_INT8, int8_t, lua_pushinteger(L, value))
        READ(CKIND_UINT8, uint8_t, lua_pushinteger(L, value))
        READ(CKIND_INT16, int16_t, lua_pushinteger(L, value))
        READ(CKIND_UINT16, uint16_t, lua_pushinteger(L, value))
        READ(CKIND_INT32, int32_t, lua_pushinteger(L, value))
        READ(CKIND_UINT32, uint32_t, lua_pushinteger(L, value))
        READ(CKIND_INT64, int64_t, lua_pushinteger(L, value))
        READ(CKIND_UINT64, int64_t, lua_pushinteger(L, value))
        READ(CKIND_FLOAT, float, lua_pushnumber(L, value))
        READ(CKIND_DOUBLE, double, lua_pushnumber(L, value))
        READ(CKIND_LONG_DOUBLE, long double, lua_pushnumber(L, (lua_Number)value))
        READ(CKIND_POINTER, void *, cconvert_push_pointer(L, type, value))
    default:
        push_record(L, type, source);
    }
}
