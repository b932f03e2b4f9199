// The words that start a declaration: storage class, qualifiers and the base type, in any order.
#include <limits.h>
#include <string.h>

#include "vm/ffi/parser.h"

// A set of the keywords from `void` to `complex`. A second `long` counts as `__int64`.
#define WORD(name) (1U << (CTOKEN_##name - CTOKEN_VOID))

static CType *find_typedef(const CParser *parser, const CToken *token) {
    if (token->kind != CTOKEN_NAME) {
        return token->kind == CTOKEN_TYPE ? token->type : NULL;
    }
    const CSymbol *symbol = cdecl_find_symbol(parser->L, parser->state, token->text, token->length);
    return symbol != NULL && symbol->kind == CSYMBOL_TYPE ? symbol->type : NULL;
}

bool cparser_starts_type(CParser *parser, const CToken *token) {
    return token->kind >= CTOKEN_VOID || find_typedef(parser, token) != NULL;
}

static CType *integer_from_words(const CParser *parser, unsigned words) {
    const CState *state = parser->state;
    bool is_unsigned = (words & WORD(UNSIGNED)) != 0, is_signed = (words & WORD(SIGNED)) != 0;
    if (is_signed && is_unsigned) {
        return NULL;
    }
    switch (words & ~(WORD(SIGNED) | WORD(UNSIGNED))) {
    case WORD(CHAR):
        return ctype_integer(state, 1, is_unsigned || (!is_signed && CHAR_MIN == 0));
    case WORD(SHORT):
    case WORD(SHORT) | WORD(INT):
        return ctype_integer(state, sizeof(short), is_unsigned);
    case 0:
    case WORD(INT):
        return ctype_integer(state, sizeof(int), is_unsigned);
    case WORD(LONG):
    case WORD(LONG) | WORD(INT):
        return ctype_integer(state, sizeof(long), is_unsigned);
    case WORD(INT64):
    case WORD(INT64) | WORD(LONG):
    case WORD(INT64) | WORD(LONG) | WORD(INT):
        return ctype_integer(state, sizeof(int64_t), is_unsigned);
    case WORD(INT128): {
        const char *name = is_unsigned ? "__uint128_t" : "__int128_t";
        return cdecl_find_symbol(parser->L, state, name, strlen(name))->type;
    }
    default:
        return NULL;
    }
}

// Returns NULL if the words make no type.
static CType *type_from_words(const CParser *parser, unsigned words) {
    const CState *state = parser->state;
    switch (words) {
    case WORD(VOID):
        return state->scalars[CKIND_VOID];
    case WORD(BOOL):
        return state->scalars[CKIND_BOOL];
    case WORD(FLOAT):
        return state->scalars[CKIND_FLOAT];
    case WORD(DOUBLE):
        return state->scalars[CKIND_DOUBLE];
    case WORD(LONG) | WORD(DOUBLE):
        return state->scalars[CKIND_LONG_DOUBLE];
    case WORD(COMPLEX) | WORD(FLOAT):
        return state->complexes[0];
    case WORD(COMPLEX):
    case WORD(COMPLEX) | WORD(DOUBLE):
        return state->complexes[1];
    default:
        return integer_from_words(parser, words);
    }
}

static unsigned add_word(const CParser *parser, unsigned words) {
    unsigned word = 1U << (parser->lexer.token.kind - CTOKEN_VOID);
    if (word == WORD(LONG) && (words & WORD(LONG)) != 0) {
        word = WORD(INT64);
    }
    if ((words & word) != 0) {
        clexer_error(&parser->lexer, "invalid combination of type specifiers");
    }
    return words | word;
}

static void set_storage(const CParser *parser, CSpecifiers *specifiers, CStorage storage) {
    if (specifiers->storage != CSTORAGE_NONE) {
        clexer_error(&parser->lexer, "more than one storage class");
    }
    specifiers->storage = storage;
}

// Reads one specifier, or returns false.
static bool read_specifier(CParser *parser, CSpecifiers *specifiers, unsigned *words, unsigned *qualifiers) {
    int kind = parser->lexer.token.kind;
    bool has_type = specifiers->type != NULL || *words != 0;
    if (kind >= CTOKEN_VOID && kind <= CTOKEN_COMPLEX) {
        // Headers from before C99 declare `bool` themselves.
        if (kind == CTOKEN_BOOL && has_type && specifiers->storage == CSTORAGE_TYPEDEF) {
            parser->lexer.token.kind = CTOKEN_NAME;
            return false;
        }
        *words = add_word(parser, *words);
    } else if (kind == CTOKEN_CONST || kind == CTOKEN_VOLATILE) {
        *qualifiers |= kind == CTOKEN_CONST ? CQUALIFIER_CONST : CQUALIFIER_VOLATILE;
    } else if (kind == CTOKEN_TYPEDEF) {
        set_storage(parser, specifiers, CSTORAGE_TYPEDEF);
    } else if (kind == CTOKEN_STATIC || kind == CTOKEN_EXTERN) {
        set_storage(parser, specifiers, kind == CTOKEN_STATIC ? CSTORAGE_STATIC : CSTORAGE_EXTERN);
    } else if (has_type) {
        return false;
    } else if (kind >= CTOKEN_STRUCT && kind <= CTOKEN_ENUM) {
        specifiers->type = cparser_tagged_type(parser);
        return true;
    } else {
        specifiers->type = find_typedef(parser, &parser->lexer.token);
        if (specifiers->type == NULL) {
            return false;
        }
    }
    clexer_advance(&parser->lexer);
    return true;
}

CSpecifiers cparser_specifiers(CParser *parser) {
    CSpecifiers specifiers = {0};
    unsigned words = 0, qualifiers = 0;
    do {
        cparser_attributes(parser, &specifiers.attributes);
    } while (read_specifier(parser, &specifiers, &words, &qualifiers));
    if (words != 0) {
        specifiers.type = specifiers.type == NULL ? type_from_words(parser, words) : NULL;
        if (specifiers.type == NULL) {
            clexer_error(&parser->lexer, "invalid combination of type specifiers");
        }
    }
    if (specifiers.type == NULL) {
        clexer_error(&parser->lexer, parser->lexer.token.kind == CTOKEN_NAME
                                         ? "unknown type: declaration specifier expected"
                                         : "declaration specifier expected");
    }
    specifiers.type = ctype_qualify(parser->L, specifiers.type, qualifiers);
    return specifiers;
}
