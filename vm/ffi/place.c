#include "vm/ffi/place.h"

#include "vm/ffi/initializer.h"

void cplace_const_error(lua_State *L) {
    cstate_error(L, "attempt to write to constant location");
}

// The new value is built apart, because its initializer may refer to parts of the old one.
static void assign_aggregate(lua_State *L, const CType *type, void *address, size_t length, int index) {
    size_t size = type->size;
    if (ctype_variable_part(type) != NULL) {
        size = ctype_variable_size(type, length);
    }
    if (size == CTYPE_UNKNOWN) {
        cconvert_error(L, type, index, 0);
    }
    if (type->kind == CKIND_ARRAY && type->extent == CEXTENT_FIXED) {
        length = type->length;
    }
    unsigned char small[256];
    unsigned char *value = size <= sizeof small ? small : lua_newuserdatauv(L, size, 0);
    memset(value, 0, size);
    // A string ends at its terminator, and what follows that in the array stays.
    if (type->kind == CKIND_ARRAY && lua_type(L, index) == LUA_TSTRING && lua_rawlen(L, index) < size) {
        size = (size_t)lua_rawlen(L, index) + 1;
    }
    cinitializer_store(L, type, value, length, index, 0);
    memcpy(address, value, size);
}

void cplace_assign_other(lua_State *L, const CType *type, void *address, size_t length, int index) {
    if (type->is_reference) {
        memcpy(&address, address, sizeof address);
        if (address == NULL) {
            cstate_error(L, "attempt to dereference a null pointer");
        }
        type = type->target;
        length = cplace_length(type, CTYPE_UNKNOWN);
    }
    if (ctype_is_const(type) || type->kind == CKIND_FUNCTION) {
        cplace_const_error(L);
    }
    if (ctype_is_aggregate(type)) {
        assign_aggregate(L, type, address, length, index);
    } else {
        cconvert_store_scalar(L, type, address, index, 0);
    }
}

// Only the bytes that hold a bit-field are touched: in a packed record its container may reach past the end.
void cplace_push_bits(lua_State *L, const CField *field, const void *record) {
    const unsigned char *byte = cdata_offset(record, field->offset + field->bit_position / 8U);
    unsigned skipped = field->bit_position % 8U;
    uint64_t bits = (uint64_t)*byte >> skipped;
    for (unsigned count = 8 - skipped; count < field->bit_width; count += 8) {
        bits |= (uint64_t)(*++byte) << count;
    }
    cconvert_push_integer(L, field->type, ctype_extend(bits, field->bit_width, ctype_is_signed(field->type)));
}

void cplace_store_bits(lua_State *L, const CField *field, void *record, int index, int argument) {
    uint64_t bits = cconvert_to_integer(L, field->type, index, argument);
    uint64_t mask = ctype_extend(UINT64_MAX, field->bit_width, false);
    unsigned char *byte = cdata_offset(record, field->offset + field->bit_position / 8U);
    for (unsigned skipped = field->bit_position % 8U; mask != 0; skipped = 0, byte++) {
        *byte = (unsigned char)((*byte & ~(mask << skipped)) | (bits & mask) << skipped);
        mask >>= 8 - skipped;
        bits >>= 8 - skipped;
    }
}
