#include "vm/ffi/passing.h"

enum { WORD_SIZE = 8, REGISTER_BYTES = 2 * WORD_SIZE };

static ffi_type *const scalar_descriptions[] = {
    [CKIND_VOID] = &ffi_type_void,       [CKIND_BOOL] = &ffi_type_uint8,
    [CKIND_INT8] = &ffi_type_sint8,      [CKIND_UINT8] = &ffi_type_uint8,
    [CKIND_INT16] = &ffi_type_sint16,    [CKIND_UINT16] = &ffi_type_uint16,
    [CKIND_INT32] = &ffi_type_sint32,    [CKIND_UINT32] = &ffi_type_uint32,
    [CKIND_INT64] = &ffi_type_sint64,    [CKIND_UINT64] = &ffi_type_uint64,
    [CKIND_FLOAT] = &ffi_type_float,     [CKIND_DOUBLE] = &ffi_type_double,
    [CKIND_POINTER] = &ffi_type_pointer, [CKIND_LONG_DOUBLE] = &ffi_type_longdouble,
};

static CPassing scalar_passing(const CType *type) {
    CPassing passing = {.description = scalar_descriptions[type->kind]};
    if (type->kind == CKIND_VOID) {
        return passing;
    }
    uint16_t bytes = (uint16_t)((1U << type->size) - 1);
    if (type->kind == CKIND_LONG_DOUBLE) {
        passing.extended_bytes = bytes;
    } else if (ctype_is_floating(type)) {
        passing.floating_bytes = bytes;
        passing.words[0] = CWORD_FLOATING;
    } else {
        passing.integer_bytes = bytes;
        passing.words[0] = CWORD_INTEGER;
    }
    return passing;
}

// Returns a struct with room for `count` elements. Its size is left at 0 for libffi to work out.
static ffi_type *new_description(lua_State *L, CState *state, size_t count) {
    ffi_type *description = cstate_allocate(L, state, sizeof *description + (count + 1) * sizeof(ffi_type *));
    description->type = FFI_TYPE_STRUCT;
    description->elements = (ffi_type **)(void *)(description + 1);
    return description;
}

// Returns the element of nested arrays, and sets `count` to their total length: 0 if one is empty or flexible.
static const CType *innermost_element(const CType *type, size_t *count) {
    const CType *element = type;
    while (element->kind == CKIND_ARRAY) {
        element = element->target;
    }
    *count = type->size == CTYPE_UNKNOWN || element->size == 0 ? 0 : type->size / element->size;
    return element;
}

#if CPASSING_SYSTEM_V

static void add_bits(CPassing *passing, const CField *field) {
    size_t start = field->offset * 8 + field->bit_position;
    for (size_t byte = start / 8; byte <= (start + field->bit_width - 1) / 8; byte++) {
        passing->integer_bytes |= (uint16_t)(1U << byte);
    }
    // GCC passes a record in memory if a bit-field as wide as an integer type is not aligned like one.
    size_t width = field->bit_width;
    passing->is_irregular |= width > 8 && (width & (width - 1)) == 0 && start % width != 0;
}

static void add_field(lua_State *L, CPassing *passing, const CField *field) {
    size_t count = 0;
    const CType *element = innermost_element(field->type, &count);
    CPassing part = cpassing_of(L, element);
    passing->is_irregular |= count == 0 || part.is_irregular;
    for (size_t i = 0; i < count; i++) {
        size_t offset = field->offset + i * element->size;
        passing->integer_bytes |= (uint16_t)((unsigned)part.integer_bytes << offset);
        passing->floating_bytes |= (uint16_t)((unsigned)part.floating_bytes << offset);
        passing->extended_bytes |= (uint16_t)((unsigned)part.extended_bytes << offset);
    }
}

static CPassing classify_small(lua_State *L, const CType *type) {
    const CRecord *record = type->record;
    CPassing passing = {.is_irregular = record->is_opaque || record->has_misaligned_part || type->size == 0};
    for (const CField *field = record->fields; field != NULL; field = field->next) {
        if (field->kind == CFIELD_BITS) {
            add_bits(&passing, field);
        } else if (field->kind == CFIELD_PLAIN) {
            add_field(L, &passing, field);
        }
    }
    // GCC counts an unnamed bit-field as an integer, and Clang as padding.
    passing.is_irregular |= record->has_unnamed_bits && (passing.floating_bytes | passing.extended_bytes) != 0;
    return passing;
}

// Stack slots and registers are whole words, so a stand-in may be rounded up to them.
static void describe_small(lua_State *L, const CType *type, CPassing *passing) {
    if (passing->extended_bytes != 0) {
        bool is_alone = (passing->integer_bytes | passing->floating_bytes) == 0 && type->alignment == REGISTER_BYTES;
        passing->description = is_alone ? &ffi_type_longdouble : NULL;
        return;
    }
    size_t count = (type->size + WORD_SIZE - 1) / WORD_SIZE;
    ffi_type *description = new_description(L, type->state, count);
    for (size_t i = 0; i < count; i++) {
        unsigned word = 0xFFU << (i * WORD_SIZE);
        if (((passing->integer_bytes | passing->floating_bytes) & word) == 0) {
            return;
        }
        passing->words[i] = (passing->integer_bytes & word) != 0 ? CWORD_INTEGER : CWORD_FLOATING;
        description->elements[i] = passing->words[i] == CWORD_INTEGER ? &ffi_type_uint64 : &ffi_type_double;
    }
    passing->description = type->alignment <= WORD_SIZE ? description : NULL;
}

// Anything larger is copied through memory, where only size and alignment matter. The exception, a wide vector that
// may travel in one register, has an alignment that is refused anyway.
static ffi_type *describe_large(lua_State *L, const CType *type) {
    if (type->alignment > REGISTER_BYTES) {
        return NULL;
    }
    ffi_type *unit = type->alignment == REGISTER_BYTES
                         ? &ffi_type_longdouble
                         : scalar_descriptions[ctype_integer(type->state, type->alignment, true)->kind];
    size_t count = type->size / type->alignment;
    ffi_type *description = new_description(L, type->state, count);
    for (size_t i = 0; i < count; i++) {
        description->elements[i] = unit;
    }
    return description;
}

static CPassing record_passing(lua_State *L, const CType *type) {
    if (type->size > REGISTER_BYTES) {
        return (CPassing){.description = describe_large(L, type), .is_irregular = true};
    }
    CPassing passing = classify_small(L, type);
    if (!passing.is_irregular) {
        describe_small(L, type, &passing);
    }
    return passing;
}

#else

// Returns the number of elements that describe the record, or 0 if none can.
static size_t count_elements(lua_State *L, const CRecord *record) {
    size_t total = 0, end = 0;
    for (const CField *field = record->fields; field != NULL; field = field->next) {
        size_t count = 0;
        const CType *element = innermost_element(field->type, &count);
        if (field->kind == CFIELD_CONSTANT) {
            continue;
        }
        if (field->kind == CFIELD_BITS || count == 0 || field->offset < end ||
            cpassing_of(L, element).description == NULL) {
            return 0;
        }
        end = field->offset + field->type->size;
        total += count;
    }
    return record->has_unnamed_bits ? 0 : total;
}

// The description is kept only if libffi lays it out exactly as the record is.
static ffi_type *describe_members(lua_State *L, const CType *type) {
    size_t total = count_elements(L, type->record), position = 0;
    if (total == 0) {
        return NULL;
    }
    ffi_type *description = new_description(L, type->state, total);
    size_t *wanted = lua_newuserdatauv(L, 2 * total * sizeof *wanted, 0), *offsets = wanted + total;
    for (const CField *field = type->record->fields; field != NULL; field = field->next) {
        size_t count = 0;
        const CType *element = innermost_element(field->type, &count);
        for (size_t i = 0; i < count && field->kind == CFIELD_PLAIN; i++, position++) {
            description->elements[position] = cpassing_of(L, element).description;
            wanted[position] = field->offset + i * element->size;
        }
    }
    bool agrees = ffi_get_struct_offsets(FFI_DEFAULT_ABI, description, offsets) == FFI_OK &&
                  description->size == type->size && description->alignment == type->alignment;
    for (size_t i = 0; i < position && agrees; i++) {
        agrees = wanted[i] == offsets[i];
    }
    lua_pop(L, 1);
    return agrees ? description : NULL;
}

static CPassing record_passing(lua_State *L, const CType *type) {
    CPassing passing = {0};
    if (!type->record->is_complex) {
        passing.description = describe_members(L, type);
    } else {
#ifdef FFI_TARGET_HAS_COMPLEX_TYPE
        passing.description = type == type->state->complexes[0] ? &ffi_type_complex_float : &ffi_type_complex_double;
#endif
    }
    return passing;
}

#endif

CPassing cpassing_of(lua_State *L, const CType *type) {
    if (type->kind != CKIND_VOID && (type->size > CPASSING_MAX_BYTES || ctype_variable_part(type) != NULL)) {
        return (CPassing){.is_irregular = true};
    }
    if (type->kind != CKIND_RECORD) {
        return scalar_passing(type);
    }
    if (type->record->passing == NULL) {
        CPassing *passing = cstate_allocate(L, type->state, sizeof *passing);
        *passing = record_passing(L, type->plain);
        type->record->passing = passing;
    }
    return *type->record->passing;
}
