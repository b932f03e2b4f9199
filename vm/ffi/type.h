// C types. Derived types are interned, and a type never changes once it has a size. A struct, union or enum starts
// without one, and gains it together with its qualified variants when its body is declared.
#ifndef PERIGEE_FFI_TYPE_H
#define PERIGEE_FFI_TYPE_H

#include "vm/ffi/state.h"

typedef struct CRecord CRecord;
typedef struct CInterface CInterface;

// The size of an incomplete type, and the length of an array whose end is not known.
#define CTYPE_UNKNOWN SIZE_MAX
// Small enough that two sizes, counted in bits, add up without overflow in 64 bits.
#define CTYPE_MAX_SIZE (SIZE_MAX > UINT32_MAX ? SIZE_MAX >> 5 : SIZE_MAX >> 2)

enum {
    CTYPE_MAX_DEPTH = 100, // Bounds every recursion over a type.
    CTYPE_MAX_PARAMETERS = 127,
    CTYPE_MAX_ALIGNMENT = 1 << 15,
};

enum { CQUALIFIER_CONST = 1, CQUALIFIER_VOLATILE = 2 };

typedef enum {
    CEXTENT_FIXED,
    CEXTENT_VARIABLE, // [?]: each object has a length of its own.
    CEXTENT_OPEN,     // []
} CExtent;

typedef struct {
    CInterface *interface;      // Prepared on first use.
    CCallback *spare_callbacks; // Freed ones, to be used again.
    int shared_callbacks;       // Reference to a table from Lua functions passed as arguments to their code, or 0.
    int count;
    bool is_variadic;
    CType *parameters[];
} CSignature;

struct CType {
    CKind kind;
    unsigned qualifiers; // An array has those of its elements.
    CRecord *record;     // Of a struct or union, and of a pointer straight to one.
    CType *target;       // What a pointer points at, an array holds or a function returns.
    size_t size;
    size_t alignment;
    CState *state;
    CSignature *signature; // Of a function, and of a pointer straight to one.
    size_t length;         // Of an array of fixed extent.
    CExtent extent;
    int depth;
    bool is_enum;
    bool is_reference;         // A C++ reference: a pointer that reads and writes go through.
    int object;                // Reference to the type's ctype object, or 0.
    const char *name;          // Of a type that is not derived.
    size_t declared_alignment; // From an attribute, or 0.
    CType *plain;              // This type without qualifiers or declared alignment; it heads the list of variants.
    CType *next_variant;
    CType *pointers[2]; // To this type: [is a reference]
};

// Makes a type that has no size yet. `name` must last as long as the state.
CType *ctype_new(lua_State *L, CState *state, CKind kind, const char *name);
// Gives a plain type and its variants their final kind and layout.
void ctype_complete(CType *type, CKind kind, size_t size, size_t alignment, int depth);
// Returns `type` with `qualifiers` added.
CType *ctype_qualify(lua_State *L, CType *type, unsigned qualifiers);
CType *ctype_align(lua_State *L, CType *type, size_t alignment);
CType *ctype_pointer(lua_State *L, CType *target, bool is_reference);
// The element must have a size, and the caller must have checked the array's with `ctype_array_fits`.
CType *ctype_array(lua_State *L, CType *element, CExtent extent, size_t length);
CType *ctype_function(lua_State *L, CType *result, CType *const *parameters, int count, bool is_variadic);
// Returns the integer type of `size` bytes.
CType *ctype_integer(const CState *state, size_t size, bool is_unsigned);

// Tells whether two types are the same but for qualifiers.
bool ctype_same(const CType *left, const CType *right);
// Like `ctype_same`, but also blind to signedness and to function signatures: the rule for what pointers point at.
bool ctype_similar(const CType *left, const CType *right);
// Returns the `[?]` array that `type` is or ends in, or NULL.
const CType *ctype_variable_part(const CType *type);
// Returns the size of an object whose variable part has `length` elements, or CTYPE_UNKNOWN if that is too large.
size_t ctype_variable_size(const CType *type, uint64_t length);
// Pushes and returns the type as C would spell it, or a reference to it.
const char *ctype_push_name(lua_State *L, const CType *type, bool as_reference);

// `bool` is not counted.
static inline bool ctype_is_integer(const CType *type) {
    return type->kind >= CKIND_INT8 && type->kind <= CKIND_UINT64;
}

static inline bool ctype_is_signed(const CType *type) {
    return type->kind == CKIND_INT8 || type->kind == CKIND_INT16 || type->kind == CKIND_INT32 ||
           type->kind == CKIND_INT64;
}

static inline bool ctype_is_floating(const CType *type) {
    return type->kind >= CKIND_FLOAT && type->kind <= CKIND_LONG_DOUBLE;
}

static inline bool ctype_is_aggregate(const CType *type) {
    return type->kind == CKIND_ARRAY || type->kind == CKIND_RECORD;
}

static inline bool ctype_is_const(const CType *type) {
    return (type->qualifiers & CQUALIFIER_CONST) != 0;
}

static inline bool ctype_array_fits(const CType *element, uint64_t length) {
    return length <= CTYPE_MAX_SIZE / (element->size == 0 ? 1 : element->size);
}

// Keeps the low `width` bits, from 1 to 64, and extends them to 64 again.
static inline uint64_t ctype_extend(uint64_t bits, unsigned width, bool is_signed) {
    uint64_t sign = UINT64_C(1) << ((width - 1) & 63);
    bits &= sign | (sign - 1);
    return is_signed ? (bits ^ sign) - sign : bits;
}

// Returns what `bits` becomes in an integer type or `bool`, extended to 64 bits.
static inline uint64_t ctype_narrow(const CType *type, uint64_t bits) {
    switch (type->kind) {
    case CKIND_BOOL:
        return bits != 0;
    case CKIND_INT8:
        return ctype_extend(bits, 8, true);
    case CKIND_UINT8:
        return (uint8_t)bits;
    case CKIND_INT16:
        return ctype_extend(bits, 16, true);
    case CKIND_UINT16:
        return (uint16_t)bits;
    case CKIND_INT32:
        return ctype_extend(bits, 32, true);
    case CKIND_UINT32:
        return (uint32_t)bits;
    default:
        return bits;
    }
}

#endif
