// Reading and writing a place in C memory: a field, an element or a variable.
#ifndef PERIGEE_FFI_PLACE_H
#define PERIGEE_FFI_PLACE_H

#include "vm/ffi/convert.h"
#include "vm/ffi/record.h"

// Pushes a scalar's value, or a reference to an array or a record. For `length` see CData, for `owner`
// `cdata_push_reference`.
static inline void cplace_push(lua_State *L, CType *type, void *address, size_t length, int owner) {
    if (ctype_is_aggregate(type)) {
        cdata_push_reference(L, type, address, length, owner);
    } else {
        cconvert_push(L, type, address);
    }
}

// Returns the `length` of a place that is not a flexible member, inside a cdata whose own is `outer_length`.
static inline size_t cplace_length(const CType *type, size_t outer_length) {
    if (type->kind == CKIND_ARRAY) {
        return type->extent == CEXTENT_FIXED ? type->length : CTYPE_UNKNOWN;
    }
    return outer_length == CTYPE_UNKNOWN ? CTYPE_UNKNOWN : 0;
}

void cplace_assign_other(lua_State *L, const CType *type, void *address, size_t length, int index);

// Assigns the value at the absolute `index`. An error leaves the place as it was.
static inline void cplace_assign(lua_State *L, const CType *type, void *address, size_t length, int index) {
    if (type->kind < CKIND_POINTER && !ctype_is_const(type)) {
        cconvert_assign_scalar(L, type, address, index);
    } else {
        cplace_assign_other(L, type, address, length, index);
    }
}

_Noreturn void cplace_const_error(lua_State *L);

// `record` is the address of the record that has the bit-field.
void cplace_push_bits(lua_State *L, const CField *field, const void *record);
void cplace_store_bits(lua_State *L, const CField *field, void *record, int index, int argument);

#endif
