// Converting between Lua values and C values. C memory may be unaligned, so it is only ever touched with `memcpy`.
//
// `index` is always absolute. `argument` is the position of the call argument that an error should blame, or 0.
#ifndef PERIGEE_FFI_CONVERT_H
#define PERIGEE_FFI_CONVERT_H

#include <string.h>

#include "vm/ffi/cdata.h"

_Noreturn void cconvert_error(lua_State *L, const CType *type, int index, int argument);

// Truncates a float to the bits of a signed or unsigned 64-bit integer. Returns false if it fits neither.
static inline bool cconvert_truncate(double number, uint64_t *bits) {
    if (number >= -0x1p63 && number < 0x1p63) {
        *bits = (uint64_t)(int64_t)number;
        return true;
    }
    if (number >= 0x1p63 && number < 0x1p64) {
        *bits = (uint64_t)number;
        return true;
    }
    return false;
}

uint64_t cconvert_other_to_integer(lua_State *L, const CType *type, int index, int argument);
long double cconvert_other_to_floating(lua_State *L, const CType *type, int index, int argument);

// Converts to an integer type or `bool`. The result is extended to 64 bits.
static inline uint64_t cconvert_to_integer(lua_State *L, const CType *type, int index, int argument) {
    if (lua_isinteger(L, index)) {
        return ctype_narrow(type, (uint64_t)lua_tointeger(L, index));
    }
    return cconvert_other_to_integer(L, type, index, argument);
}

static inline double cconvert_to_double(lua_State *L, const CType *type, int index, int argument) {
    if (lua_type(L, index) == LUA_TNUMBER) {
        return lua_tonumber(L, index);
    }
    return (double)cconvert_other_to_floating(L, type, index, argument);
}

void *cconvert_to_pointer(lua_State *L, const CType *type, int index, int argument);
// Finds the address that a cast or a variadic call gives a value. Returns false if it has none.
bool cconvert_find_address(lua_State *L, int index, void **address);
// Writes a value of a type that is not an array or a record.
void cconvert_store_scalar(lua_State *L, const CType *type, void *destination, int index, int argument);
// Pushes the value at `index` as `ffi.cast` converts it to a scalar type.
void cconvert_push_cast(lua_State *L, CType *type, int index);
// Pushes a copy of the C value at `source`, whose type is not an array.
void cconvert_push(lua_State *L, CType *type, const void *source);
// Pushes a pointer that C has produced, or, if its type is a reference, what it refers to.
void cconvert_push_pointer(lua_State *L, CType *type, void *address);
// Writes the low bits of `bits` as an integer of `size` bytes.
void cconvert_write_integer(void *destination, size_t size, uint64_t bits);

// Is `cconvert_store_scalar` for an assignment, with the commonest types in line.
static inline void cconvert_assign_scalar(lua_State *L, const CType *type, void *destination, int index) {
    if (type->kind == CKIND_DOUBLE) {
        double value = cconvert_to_double(L, type, index, 0);
        memcpy(destination, &value, sizeof value);
    } else if (type->kind >= CKIND_INT8 && type->kind <= CKIND_UINT64 && lua_isinteger(L, index)) {
        cconvert_write_integer(destination, type->size, (uint64_t)lua_tointeger(L, index));
    } else {
        cconvert_store_scalar(L, type, destination, index, 0);
    }
}

static inline lua_Integer cconvert_wrap(uint64_t bits) {
    lua_Integer value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

// Pushes bits that are already extended as their integer type or `bool` requires.
static inline void cconvert_push_integer(lua_State *L, const CType *type, uint64_t bits) {
    if (type->kind == CKIND_BOOL) {
        lua_pushboolean(L, bits != 0);
    } else {
        lua_pushinteger(L, cconvert_wrap(bits));
    }
}

// Pushes an integer or a `bool` that C has left in the low bits of a register.
static inline void cconvert_push_register(lua_State *L, const CType *type, uint64_t bits) {
    cconvert_push_integer(L, type, type->kind == CKIND_BOOL ? (uint8_t)bits : ctype_narrow(type, bits));
}

#endif
