// Structs and unions: their layout, and finding a field by name. The fields of an anonymous member are copied into the
// record that holds it, so every record is one flat list. Layout follows GCC and Clang on System V targets.
#ifndef PERIGEE_FFI_RECORD_H
#define PERIGEE_FFI_RECORD_H

#include "vm/ffi/type.h"

typedef struct CMetatype CMetatype;
typedef struct CPassing CPassing;

typedef enum {
    CFIELD_PLAIN,
    CFIELD_BITS,
    CFIELD_CONSTANT, // `static const` inside the record; it takes no room.
} CFieldKind;

typedef struct CField {
    CFieldKind kind;
    uint8_t bit_position; // Counted from `offset`.
    uint8_t bit_width;
    bool is_positional; // Takes a value from a list of initializers; in a union only the first member does.
    bool is_packed;
    CType *type;
    size_t offset;
    uint64_t constant;
    size_t declared_alignment; // Or 0.
    const char *name;          // NULL for an anonymous member or an unnamed bit-field.
    const void *key;           // `lua_topointer` of the name, which the state keeps alive.
    struct CField *next;
} CField;

typedef struct {
    const void *key;
    const CField *field;
} CFieldSlot;

struct CRecord {
    const CFieldSlot *slots; // Open addressing; never full.
    size_t slot_mask;
    CMetatype *metatype;
    CField *fields;
    const CField *last_member; // The last field that has storage.
    const CType *variable_part;
    CPassing *passing;        // How it is passed by value; worked out on first use.
    size_t natural_alignment; // The strictest that anything inside it would have without packing.
    bool has_misaligned_part; // Something inside it, other than a bit-field, is not naturally aligned.
    bool is_union;
    bool is_complex;
    bool is_opaque; // Stands for a type of which only the size is known, such as a vector.
    bool has_long_names;
    bool has_unnamed_bits;
};

typedef struct {
    CField *members; // As declared. `crecord_define` takes them over.
    bool is_packed;
    size_t declared_alignment; // Or 0.
    size_t pack;               // From `#pragma pack`, or 0.
} CRecordBody;

// Makes an incomplete struct or union. `name` must last as long as the state.
CType *crecord_new(lua_State *L, CState *state, const char *name, bool is_union);
// Makes a record without fields that stands for a type which Lua can hold but not read or pass by value.
CType *crecord_new_opaque(lua_State *L, CState *state, const char *name, size_t size);
// Makes a member for a `CRecordBody`. `name` may be NULL.
CField *crecord_new_field(lua_State *L, CType *type, const char *name, size_t length);
// Completes `type`. Returns NULL, or why it cannot be done; the message may be on the stack.
const char *crecord_define(lua_State *L, CType *type, const CRecordBody *body);
// Finds a field whose name is too long to be interned. The value at `index` may be of any type.
const CField *crecord_find_long(lua_State *L, const CRecord *record, int index);

static inline size_t crecord_hash(const void *key) {
    return (size_t)(((uint64_t)(uintptr_t)key * UINT64_C(0x9E3779B97F4A7C15)) >> 40);
}

// Returns the field named by the value at `index`, or NULL. Short strings are interned, so their address is their name.
static inline const CField *crecord_find(lua_State *L, const CRecord *record, int index) {
    const void *key = lua_topointer(L, index);
    for (size_t i = crecord_hash(key);; i++) {
        const CFieldSlot *slot = &record->slots[i & record->slot_mask];
        if (slot->key == key) {
            return slot->field;
        }
        if (slot->key == NULL) {
            return record->has_long_names ? crecord_find_long(L, record, index) : NULL;
        }
    }
}

#endif
