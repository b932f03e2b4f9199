// The types that every declaration may use. Their sizes are those that this compiler gives them.
#include <limits.h>
#include <string.h>
#include <sys/types.h>

#include "vm/ffi/declaration.h"
#include "vm/ffi/record.h"

#define SCALAR(name, type)                                                                                             \
    { name, sizeof(type), _Alignof(type) }
#define INTEGER(type)                                                                                                  \
    { #type, sizeof(type), (type)-1> 0 }

static const struct {
    const char *name;
    size_t size;
    size_t alignment;
} scalars[] = {
    [CKIND_VOID] = {"void", CTYPE_UNKNOWN, 1},
    [CKIND_BOOL] = SCALAR("bool", bool),
    [CKIND_INT8] = SCALAR(CHAR_MIN < 0 ? "char" : "signed char", int8_t),
    [CKIND_UINT8] = SCALAR(CHAR_MIN < 0 ? "unsigned char" : "char", uint8_t),
    [CKIND_INT16] = SCALAR("short", int16_t),
    [CKIND_UINT16] = SCALAR("unsigned short", uint16_t),
    [CKIND_INT32] = SCALAR("int", int32_t),
    [CKIND_UINT32] = SCALAR("unsigned int", uint32_t),
    [CKIND_INT64] = SCALAR("int64_t", int64_t),
    [CKIND_UINT64] = SCALAR("uint64_t", uint64_t),
    [CKIND_FLOAT] = SCALAR("float", float),
    [CKIND_DOUBLE] = SCALAR("double", double),
    [CKIND_LONG_DOUBLE] = SCALAR("long double", long double),
};

static const struct {
    const char *name;
    size_t size;
    bool is_unsigned;
} integers[] = {
    INTEGER(int8_t),        INTEGER(int16_t),        INTEGER(int32_t),        INTEGER(int64_t),
    INTEGER(uint8_t),       INTEGER(uint16_t),       INTEGER(uint32_t),       INTEGER(uint64_t),
    INTEGER(int_least8_t),  INTEGER(int_least16_t),  INTEGER(int_least32_t),  INTEGER(int_least64_t),
    INTEGER(uint_least8_t), INTEGER(uint_least16_t), INTEGER(uint_least32_t), INTEGER(uint_least64_t),
    INTEGER(int_fast8_t),   INTEGER(int_fast16_t),   INTEGER(int_fast32_t),   INTEGER(int_fast64_t),
    INTEGER(uint_fast8_t),  INTEGER(uint_fast16_t),  INTEGER(uint_fast32_t),  INTEGER(uint_fast64_t),
    INTEGER(intptr_t),      INTEGER(uintptr_t),      INTEGER(intmax_t),       INTEGER(uintmax_t),
    INTEGER(size_t),        INTEGER(ssize_t),        INTEGER(ptrdiff_t),      INTEGER(wchar_t),
};

static void define(lua_State *L, const char *name, CType *type) {
    CSymbol *symbol = cstate_allocate(L, type->state, sizeof *symbol);
    *symbol = (CSymbol){.kind = CSYMBOL_TYPE, .type = type};
    cstate_insert(L, type->state, CTABLE_SYMBOLS, name, strlen(name), symbol);
}

// A complex number is laid out as a struct of its two parts, which also gives it fields and initializers.
static CType *new_complex(lua_State *L, const char *name, CType *part) {
    CType *type = crecord_new(L, part->state, name, false);
    CRecordBody body = {.members = crecord_new_field(L, part, "re", 2)};
    body.members->next = crecord_new_field(L, part, "im", 2);
    crecord_define(L, type, &body);
    type->record->is_complex = true;
    return type;
}

void cdecl_predefine(lua_State *L, CState *state) {
    for (int kind = CKIND_VOID; kind <= CKIND_LONG_DOUBLE; kind++) {
        state->scalars[kind] = ctype_new(L, state, (CKind)kind, scalars[kind].name);
        ctype_complete(state->scalars[kind], (CKind)kind, scalars[kind].size, scalars[kind].alignment, 0);
    }
    state->complexes[0] = new_complex(L, "complex float", state->scalars[CKIND_FLOAT]);
    state->complexes[1] = new_complex(L, "complex", state->scalars[CKIND_DOUBLE]);
    state->void_pointer = ctype_pointer(L, state->scalars[CKIND_VOID], false);
    state->const_void_pointer = ctype_pointer(L, ctype_qualify(L, state->scalars[CKIND_VOID], CQUALIFIER_CONST), false);

    for (size_t i = 0; i < sizeof integers / sizeof integers[0]; i++) {
        define(L, integers[i].name, ctype_integer(state, integers[i].size, integers[i].is_unsigned));
    }
    define(L, "va_list", state->void_pointer);
    define(L, "__builtin_va_list", state->void_pointer);
    define(L, "__gnuc_va_list", state->void_pointer);
    define(L, "_Float32", state->scalars[CKIND_FLOAT]);
    define(L, "_Float32x", state->scalars[CKIND_DOUBLE]);
    define(L, "_Float64", state->scalars[CKIND_DOUBLE]);
    define(L, "_Float64x", state->scalars[CKIND_LONG_DOUBLE]);
    static const char *const opaque[] = {"__int128_t", "__uint128_t", "_Float128", "__float128"};
    for (size_t i = 0; i < sizeof opaque / sizeof opaque[0]; i++) {
        define(L, opaque[i], crecord_new_opaque(L, state, opaque[i], 16));
    }
}
