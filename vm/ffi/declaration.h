// Reading C declarations, and the names that they declare. The first declaration of a name stands for good, so a type
// name that has parsed once always means the same type.
#ifndef PERIGEE_FFI_DECLARATION_H
#define PERIGEE_FFI_DECLARATION_H

#include "vm/ffi/type.h"

typedef enum {
    CSYMBOL_TYPE,
    CSYMBOL_CONSTANT,
    CSYMBOL_EXTERNAL, // A function or a variable.
} CSymbolKind;

typedef struct {
    CSymbolKind kind;
    CType *type;
    uint64_t constant;
    const char *link_name; // From `__asm__`, or NULL.
} CSymbol;

// Makes the scalar types and declares the names that need no header.
void cdecl_predefine(lua_State *L, CState *state);
// Declares everything in the string at `index`. The values above it stand in for each `$` in turn.
void cdecl_parse_declarations(lua_State *L, CState *state, int index);
// Returns the type named by the string at `index`. The next `parameter_count` values stand in for each `$` in turn.
CType *cdecl_parse_type(lua_State *L, CState *state, int index, int parameter_count);

static inline CSymbol *cdecl_find_symbol(lua_State *L, const CState *state, const char *name, size_t length) {
    return cstate_find(L, state, CTABLE_SYMBOLS, name, length);
}

#endif
