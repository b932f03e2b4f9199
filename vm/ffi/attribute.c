// `__attribute__`, `__declspec` and `_Alignas`. An attribute that changes layout or calls is followed or refused; all
// others are skipped.
#include <string.h>

#include "vm/ffi/parser.h"

static const char *const refused[] = {
    "ms_abi",          "ms_struct", "vectorcall", "regcall",  "swiftcall", "scalar_storage_order",
    "ext_vector_type", "pcs",       "sseregparm",
#ifdef __i386__
    "regparm",         "stdcall",   "fastcall",   "thiscall",
#endif
};

// `__word__` means the same as `word` in an attribute.
static CToken read_word(CParser *parser) {
    CToken word = parser->lexer.token;
    if (word.kind != CTOKEN_NAME && word.kind < CTOKEN_SIZEOF) {
        clexer_error(&parser->lexer, "attribute name expected");
    }
    if (word.length > 4 && memcmp(word.text, "__", 2) == 0 && memcmp(word.text + word.length - 2, "__", 2) == 0) {
        word.text += 2;
        word.length -= 4;
    }
    clexer_advance(&parser->lexer);
    return word;
}

static size_t check_power_of_two(const CParser *parser, uint64_t value) {
    if (value == 0 || value > CTYPE_MAX_ALIGNMENT || (value & (value - 1)) != 0) {
        clexer_error(&parser->lexer, "power of two from 1 to 32768 expected");
    }
    return (size_t)value;
}

static size_t read_power_of_two(CParser *parser) {
    clexer_expect(&parser->lexer, '(');
    size_t value = check_power_of_two(parser, cparser_expression(parser).bits);
    clexer_expect(&parser->lexer, ')');
    return value;
}

static void raise_alignment(CAttributes *attributes, size_t alignment) {
    if (alignment > attributes->alignment) {
        attributes->alignment = alignment;
    }
}

static size_t read_mode(CParser *parser) {
    static const struct {
        const char *name;
        size_t size;
    } modes[] = {{"QI", 1},
                 {"HI", 2},
                 {"SI", 4},
                 {"DI", 8},
                 {"SF", 4},
                 {"DF", 8},
                 {"byte", 1},
                 {"word", sizeof(void *)},
                 {"pointer", sizeof(void *)}};
    clexer_expect(&parser->lexer, '(');
    CToken word = read_word(parser);
    clexer_expect(&parser->lexer, ')');
    for (size_t i = 0; i < sizeof modes / sizeof modes[0]; i++) {
        if (clexer_token_is(&word, modes[i].name)) {
            return modes[i].size;
        }
    }
    clexer_error_about(&parser->lexer, "mode '%s' is not supported", &word);
}

static void read_attribute(CParser *parser, CAttributes *attributes) {
    CToken word = read_word(parser);
    bool has_arguments = parser->lexer.token.kind == '(';
    for (size_t i = 0; i < sizeof refused / sizeof refused[0]; i++) {
        if (clexer_token_is(&word, refused[i])) {
            clexer_error_about(&parser->lexer, "attribute '%s' is not supported", &word);
        }
    }
    if (clexer_token_is(&word, "packed")) {
        attributes->is_packed = true;
    } else if (clexer_token_is(&word, "aligned") || clexer_token_is(&word, "align")) {
        raise_alignment(attributes, has_arguments ? read_power_of_two(parser) : _Alignof(max_align_t));
    } else if (clexer_token_is(&word, "vector_size")) {
        attributes->vector_size = read_power_of_two(parser);
    } else if (clexer_token_is(&word, "mode")) {
        attributes->mode_size = read_mode(parser);
    } else if (has_arguments) {
        clexer_skip_group(&parser->lexer, ')');
    }
}

static void read_attribute_list(CParser *parser, CAttributes *attributes) {
    clexer_expect(&parser->lexer, '(');
    while (!clexer_accept(&parser->lexer, ')')) {
        if (!clexer_accept(&parser->lexer, ',')) {
            read_attribute(parser, attributes);
        }
    }
}

static void read_alignas(CParser *parser, CAttributes *attributes) {
    clexer_expect(&parser->lexer, '(');
    uint64_t alignment = cparser_starts_type(parser, &parser->lexer.token) ? cparser_type_name(parser)->alignment
                                                                           : cparser_expression(parser).bits;
    if (alignment != 0) {
        raise_alignment(attributes, check_power_of_two(parser, alignment));
    }
    clexer_expect(&parser->lexer, ')');
}

void cparser_attributes(CParser *parser, CAttributes *attributes) {
    CLexer *lexer = &parser->lexer;
    cparser_enter(parser);
    for (;;) {
        if (clexer_accept(lexer, CTOKEN_ATTRIBUTE)) {
            clexer_expect(lexer, '(');
            read_attribute_list(parser, attributes);
            clexer_expect(lexer, ')');
        } else if (clexer_accept(lexer, CTOKEN_DECLSPEC)) {
            read_attribute_list(parser, attributes);
        } else if (clexer_accept(lexer, CTOKEN_ALIGNAS)) {
            read_alignas(parser, attributes);
        } else if (!clexer_accept(lexer, CTOKEN_IGNORED)) {
            break;
        }
    }
    cparser_leave(parser);
}

static CType *apply_mode(const CParser *parser, const CType *type, size_t size) {
    if (ctype_is_integer(type)) {
        return ctype_integer(parser->state, size, !ctype_is_signed(type));
    }
    if (!ctype_is_floating(type) || size < sizeof(float)) {
        clexer_error(&parser->lexer, "attribute 'mode' does not fit its type");
    }
    return parser->state->scalars[size == sizeof(float) ? CKIND_FLOAT : CKIND_DOUBLE];
}

static CType *vector_of(const CParser *parser, const CType *element, size_t size) {
    if ((!ctype_is_integer(element) && !ctype_is_floating(element)) || element->size > size) {
        clexer_error(&parser->lexer, "attribute 'vector_size' does not fit its type");
    }
    lua_State *L = parser->L;
    lua_pushfstring(L, "%s __attribute__((vector_size(%d)))", element->name, (int)size);
    const char *name = cstate_keep_string(L, parser->state);
    CType *type = cstate_find(L, parser->state, CTABLE_DERIVED, name, strlen(name));
    if (type != NULL) {
        return type;
    }
    type = crecord_new_opaque(L, parser->state, name, size);
    return cstate_insert(L, parser->state, CTABLE_DERIVED, name, strlen(name), type);
}

CType *cparser_apply_attributes(CParser *parser, CType *type, const CAttributes *attributes) {
    unsigned qualifiers = type->qualifiers;
    if (attributes->mode_size != 0) {
        type = apply_mode(parser, type, attributes->mode_size);
    }
    if (attributes->vector_size != 0) {
        type = vector_of(parser, type, attributes->vector_size);
    }
    return ctype_qualify(parser->L, type, qualifiers);
}
