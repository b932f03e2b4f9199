// What the parts of the declaration parser share. It descends recursively, and every cycle of calls passes through
// `cparser_enter`, which bounds the C stack. It owns no memory, so an error needs no cleanup.
#ifndef PERIGEE_FFI_PARSER_H
#define PERIGEE_FFI_PARSER_H

#include "vm/ffi/declaration.h"
#include "vm/ffi/lexer.h"
#include "vm/ffi/record.h"

typedef struct {
    CLexer lexer;
    lua_State *L;
    CState *state;
    int depth;
    int unevaluated;          // Above 0 in an operand whose value is not used.
    const CRecordBody *scope; // The record being declared, whose constants are visible.
    CField *enumerators;      // Of the last enum inside a record, as constant members.
    bool may_declare_tags;    // A type name must not bring a misspelt tag into being.
    bool has_defined_type;    // Then parsing the same text again would not give the same type.
} CParser;

// Zero means absent.
typedef struct {
    size_t alignment;
    size_t vector_size;
    size_t mode_size;
    bool is_packed;
} CAttributes;

typedef enum { CSTORAGE_NONE, CSTORAGE_TYPEDEF, CSTORAGE_STATIC, CSTORAGE_EXTERN } CStorage;

typedef struct {
    CType *type;
    CStorage storage;
    CAttributes attributes;
} CSpecifiers;

typedef enum {
    CNAMING_ABSTRACT,
    CNAMING_REQUIRED,
    CNAMING_PARAMETER, // The name is optional.
} CNaming;

typedef struct {
    CType *type;
    CToken name; // Its text is NULL if there is none.
    CAttributes attributes;
    const char *link_name;
} CDeclarator;

static inline void cparser_enter(CParser *parser) {
    if (++parser->depth > CTYPE_MAX_DEPTH) {
        clexer_error(&parser->lexer, "declaration is nested too deep");
    }
}

static inline void cparser_leave(CParser *parser) {
    parser->depth--;
}

static inline bool cparser_is_negative(CConstant constant) {
    return !constant.is_unsigned && constant.bits > INT64_MAX;
}

// expression.c
CConstant cparser_expression(CParser *parser);

// attribute.c

// Reads any attributes at the current token into `attributes`.
void cparser_attributes(CParser *parser, CAttributes *attributes);
// Applies the attributes that make a different type of a scalar: `mode` and `vector_size`.
CType *cparser_apply_attributes(CParser *parser, CType *type, const CAttributes *attributes);

// specifier.c
bool cparser_starts_type(CParser *parser, const CToken *token);
CSpecifiers cparser_specifiers(CParser *parser);

// tagged.c: reads what starts with `struct`, `union` or `enum`.
CType *cparser_tagged_type(CParser *parser);

// declarator.c
CDeclarator cparser_declarator(CParser *parser, const CSpecifiers *specifiers, CNaming naming);
CType *cparser_type_name(CParser *parser);

// declaration.c

// Declares a name, and returns the symbol that stands for it, which may be an earlier one.
CSymbol *cparser_declare(CParser *parser, const CToken *name, CSymbol symbol);
// Reads the `= value` of a `static const`.
uint64_t cparser_initializer(CParser *parser, const CDeclarator *declarator);
// Reads and checks a `_Static_assert`, if one is next.
bool cparser_static_assertion(CParser *parser);

#endif
