// Splits C declarations into tokens. It also follows `#pragma pack`, and replaces each `$` with its parameter.
#ifndef PERIGEE_FFI_LEXER_H
#define PERIGEE_FFI_LEXER_H

#include "vm/ffi/type.h"

// A token of one character is that character.
typedef enum {
    CTOKEN_END = 256,
    CTOKEN_NAME,
    CTOKEN_INTEGER,
    CTOKEN_OTHER_NUMBER, // Allowed only in text that is skipped.
    CTOKEN_STRING,
    CTOKEN_TYPE, // A `$` that stands for a type.
    CTOKEN_ELLIPSIS,
    CTOKEN_SHIFT_LEFT,
    CTOKEN_SHIFT_RIGHT,
    CTOKEN_LESS_EQUAL,
    CTOKEN_GREATER_EQUAL,
    CTOKEN_EQUAL,
    CTOKEN_NOT_EQUAL,
    CTOKEN_AND,
    CTOKEN_OR,

    CTOKEN_SIZEOF, // The first keyword.
    CTOKEN_ALIGNOF,
    CTOKEN_ASM,
    CTOKEN_STATIC_ASSERT,

    CTOKEN_VOID, // The first keyword that can start a declaration; all that follow can.
    CTOKEN_BOOL,
    CTOKEN_CHAR,
    CTOKEN_SHORT,
    CTOKEN_INT,
    CTOKEN_LONG,
    CTOKEN_INT64,
    CTOKEN_INT128,
    CTOKEN_FLOAT,
    CTOKEN_DOUBLE,
    CTOKEN_SIGNED,
    CTOKEN_UNSIGNED,
    CTOKEN_COMPLEX,
    CTOKEN_STRUCT,
    CTOKEN_UNION,
    CTOKEN_ENUM,
    CTOKEN_CONST,
    CTOKEN_VOLATILE,
    CTOKEN_TYPEDEF,
    CTOKEN_STATIC,
    CTOKEN_EXTERN,
    CTOKEN_ATTRIBUTE,
    CTOKEN_DECLSPEC,
    CTOKEN_ALIGNAS,
    CTOKEN_IGNORED, // `restrict`, `inline` and others that change neither layout nor calls.
} CTokenKind;

// An integer constant with its C type, which after promotion has 32 or 64 bits. `bits` is extended to 64.
typedef struct {
    uint64_t bits;
    bool is_unsigned;
    bool is_wide;
} CConstant;

typedef struct {
    int kind;
    const char *text;
    size_t length;
    lua_Integer line;
    CConstant constant;
    CType *type;
} CToken;

enum { CLEXER_MAX_PACKS = 16 };

// A copy of a lexer can read ahead without disturbing the original.
typedef struct {
    lua_State *L;
    CToken token;
    const char *cursor;
    const char *end;
    lua_Integer line;
    int next_parameter; // A stack index, as is `last_parameter`.
    int last_parameter;
    uint8_t pack;
    uint8_t pack_count;
    uint8_t saved_packs[CLEXER_MAX_PACKS];
} CLexer;

// Reads the first token of the string at `index`, which is followed on the stack by its parameters.
void clexer_start(CLexer *lexer, lua_State *L, int index, int parameter_count);
void clexer_advance(CLexer *lexer);
// Advances if the current token is of that kind.
bool clexer_accept(CLexer *lexer, int kind);
void clexer_expect(CLexer *lexer, char character);
// Skips past the `close` that matches the current token.
void clexer_skip_group(CLexer *lexer, char close);
bool clexer_token_is(const CToken *token, const char *text);
// Pushes and returns the text of a token.
const char *clexer_push_text(const CLexer *lexer, const CToken *token);
// Raises an error that names the current token and its line.
_Noreturn void clexer_error(const CLexer *lexer, const char *message);
// Raises an error on the line of `token`, whose text replaces the `%s` in `format`.
_Noreturn void clexer_error_about(const CLexer *lexer, const char *format, const CToken *token);

#endif
