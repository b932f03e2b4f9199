#include "vm/ffi/bytes.h"

#include "lauxlib.h"
#include "vm/ffi/convert.h"

typedef struct {
    unsigned char *start;
    size_t size; // Or CTYPE_UNKNOWN.
} Span;

static size_t known_size(lua_State *L, int index) {
    if (lua_type(L, index) == LUA_TSTRING) {
        return (size_t)lua_rawlen(L, index) + 1;
    }
    const CData *cdata = cdata_test(L, index);
    if (cdata == NULL || cdata->length == CTYPE_UNKNOWN) {
        return CTYPE_UNKNOWN;
    }
    return cdata->type->kind == CKIND_ARRAY ? cdata->length * cdata->type->target->size : cdata_size(cdata);
}

static Span check_span(lua_State *L, int index, bool is_written) {
    const CState *state = lua_touserdata(L, lua_upvalueindex(1));
    const CType *type = is_written ? state->void_pointer : state->const_void_pointer;
    return (Span){cconvert_to_pointer(L, type, index, index), known_size(L, index)};
}

static uint64_t check_integer(lua_State *L, int index) {
    const CState *state = lua_touserdata(L, lua_upvalueindex(1));
    return cconvert_to_integer(L, state->scalars[CKIND_INT64], index, index);
}

static size_t check_length(lua_State *L, int index) {
    uint64_t length = check_integer(L, index);
    luaL_argcheck(L, length <= CTYPE_MAX_SIZE, index, "length is negative or too large");
    return (size_t)length;
}

static void check_access(lua_State *L, int index, Span span, size_t length) {
    if (span.start == NULL) {
        cstate_error(L, "attempt to dereference a null pointer");
    }
    if (length > span.size) {
        luaL_argerror(L, index,
                      lua_pushfstring(L, "length %I is out of bounds for an object of %I bytes", (lua_Integer)length,
                                      (lua_Integer)span.size));
    }
}

int cbytes_string(lua_State *L) {
    Span source = check_span(L, 1, false);
    const char *text = (const char *)source.start;
    size_t length = 0;
    if (lua_isnoneornil(L, 2)) {
        check_access(L, 1, source, 0);
        length = source.size == CTYPE_UNKNOWN ? strlen(text) : strnlen(text, source.size);
    } else if ((length = check_length(L, 2)) != 0) {
        check_access(L, 1, source, length);
    }
    lua_pushlstring(L, length != 0 ? text : "", length);
    return 1;
}

int cbytes_copy(lua_State *L) {
    Span destination = check_span(L, 1, true), source = check_span(L, 2, false);
    size_t length = lua_isnoneornil(L, 3) && lua_type(L, 2) == LUA_TSTRING ? source.size : check_length(L, 3);
    if (length != 0) {
        check_access(L, 1, destination, length);
        check_access(L, 2, source, length);
        memmove(destination.start, source.start, length);
    }
    return 0;
}

int cbytes_fill(lua_State *L) {
    Span destination = check_span(L, 1, true);
    size_t length = check_length(L, 2);
    uint8_t byte = lua_isnoneornil(L, 3) ? 0 : (uint8_t)check_integer(L, 3);
    if (length != 0) {
        check_access(L, 1, destination, length);
        memset(destination.start, byte, length);
    }
    return 0;
}
