// Declarators. C writes them inside out, so the steps are collected from the name outwards and applied in reverse.
#include "vm/ffi/parser.h"

enum { MAX_STEPS = 32 };

typedef struct {
    CKind kind;
    unsigned qualifiers; // Of a pointer, as is `is_reference`.
    bool is_reference;
    CExtent extent; // Of an array, as is `length`.
    uint64_t length;
    const CSignature *signature; // Of a function.
} Step;

typedef struct {
    CDeclarator result;
    CNaming naming;
    int count;
    Step steps[MAX_STEPS];
} Reader;

static void add_step(const CParser *parser, Reader *reader, Step step) {
    if (reader->count == MAX_STEPS) {
        clexer_error(&parser->lexer, "declaration is nested too deep");
    }
    reader->steps[reader->count++] = step;
}

static CType *check_depth(const CParser *parser, CType *type) {
    if (type->depth > CTYPE_MAX_DEPTH) {
        clexer_error(&parser->lexer, "type is nested too deep");
    }
    return type;
}

// Returns NULL for the `void` that stands for no parameters.
static CType *read_parameter(CParser *parser, bool is_first) {
    CSpecifiers specifiers = cparser_specifiers(parser);
    if (specifiers.storage != CSTORAGE_NONE) {
        clexer_error(&parser->lexer, "a parameter cannot have a storage class");
    }
    CDeclarator declarator = cparser_declarator(parser, &specifiers, CNAMING_PARAMETER);
    CType *type = declarator.type;
    switch (type->kind) {
    case CKIND_VOID:
        if (!is_first || declarator.name.text != NULL || parser->lexer.token.kind != ')') {
            clexer_error(&parser->lexer, "a parameter cannot have type 'void'");
        }
        return NULL;
    case CKIND_ARRAY:
        return ctype_pointer(parser->L, type->target, false);
    case CKIND_FUNCTION:
        return check_depth(parser, ctype_pointer(parser->L, type, false));
    default:
        return type->plain;
    }
}

// The result type is not known yet, so the list is kept as the signature of a function that returns nothing.
static Step read_parameters(CParser *parser) {
    CLexer *lexer = &parser->lexer;
    CType *parameters[CTYPE_MAX_PARAMETERS];
    int count = 0;
    bool is_variadic = false;
    clexer_advance(lexer);
    for (bool has_more = lexer->token.kind != ')'; has_more; has_more = !is_variadic && clexer_accept(lexer, ',')) {
        is_variadic = clexer_accept(lexer, CTOKEN_ELLIPSIS);
        CType *parameter = is_variadic ? NULL : read_parameter(parser, count == 0);
        if (parameter != NULL && count == CTYPE_MAX_PARAMETERS) {
            clexer_error(lexer, "too many parameters");
        }
        if (parameter != NULL) {
            parameters[count++] = parameter;
        }
    }
    clexer_expect(lexer, ')');
    const CType *type = ctype_function(parser->L, parser->state->scalars[CKIND_VOID], parameters, count, is_variadic);
    return (Step){.kind = CKIND_FUNCTION, .signature = type->signature};
}

static Step read_dimension(CParser *parser, const Reader *reader) {
    CLexer *lexer = &parser->lexer;
    Step step = {.kind = CKIND_ARRAY, .extent = CEXTENT_OPEN};
    if (reader->naming == CNAMING_PARAMETER && reader->count == 0) {
        // This one becomes a pointer, and may hold `static`, qualifiers or the names of other parameters.
        clexer_skip_group(lexer, ']');
        return step;
    }
    clexer_advance(lexer);
    if (clexer_accept(lexer, '?')) {
        step.extent = CEXTENT_VARIABLE;
    } else if (lexer->token.kind != ']') {
        CConstant length = cparser_expression(parser);
        if (cparser_is_negative(length)) {
            clexer_error(lexer, "size of array is negative");
        }
        step.extent = CEXTENT_FIXED;
        step.length = length.bits;
    }
    clexer_expect(lexer, ']');
    return step;
}

// Tells a parenthesis that groups a declarator from one that opens the parameters of a function without a name.
static bool opens_group(CParser *parser, const Reader *reader) {
    if (reader->naming == CNAMING_REQUIRED) {
        return true;
    }
    CLexer ahead = parser->lexer;
    clexer_advance(&ahead);
    for (;;) {
        if (clexer_accept(&ahead, CTOKEN_ATTRIBUTE) || clexer_accept(&ahead, CTOKEN_DECLSPEC)) {
            clexer_skip_group(&ahead, ')');
        } else if (!clexer_accept(&ahead, CTOKEN_IGNORED)) {
            break;
        }
    }
    int kind = ahead.token.kind;
    return kind == '*' || kind == '&' || kind == '(' || kind == '[' ||
           (kind == CTOKEN_NAME && reader->naming == CNAMING_PARAMETER && !cparser_starts_type(parser, &ahead.token));
}

static unsigned read_pointer_qualifiers(CParser *parser, Reader *reader) {
    for (unsigned qualifiers = 0;;) {
        cparser_attributes(parser, &reader->result.attributes);
        if (clexer_accept(&parser->lexer, CTOKEN_CONST)) {
            qualifiers |= CQUALIFIER_CONST;
        } else if (clexer_accept(&parser->lexer, CTOKEN_VOLATILE)) {
            qualifiers |= CQUALIFIER_VOLATILE;
        } else {
            return qualifiers;
        }
    }
}

static void read_steps(CParser *parser, Reader *reader);

static void read_direct_steps(CParser *parser, Reader *reader) {
    CLexer *lexer = &parser->lexer;
    if (lexer->token.kind == '(' && opens_group(parser, reader)) {
        clexer_advance(lexer);
        read_steps(parser, reader);
        clexer_expect(lexer, ')');
    } else if (lexer->token.kind == CTOKEN_NAME && reader->naming != CNAMING_ABSTRACT) {
        reader->result.name = lexer->token;
        clexer_advance(lexer);
    } else if (reader->naming == CNAMING_REQUIRED) {
        clexer_error(lexer, "identifier expected");
    }
    while (lexer->token.kind == '(' || lexer->token.kind == '[') {
        add_step(parser, reader, lexer->token.kind == '(' ? read_parameters(parser) : read_dimension(parser, reader));
    }
}

static void read_steps(CParser *parser, Reader *reader) {
    cparser_enter(parser);
    cparser_attributes(parser, &reader->result.attributes);
    int kind = parser->lexer.token.kind;
    if (kind == '*' || kind == '&') {
        clexer_advance(&parser->lexer);
        unsigned qualifiers = read_pointer_qualifiers(parser, reader);
        read_steps(parser, reader);
        add_step(parser, reader, (Step){.kind = CKIND_POINTER, .qualifiers = qualifiers, .is_reference = kind == '&'});
    } else {
        read_direct_steps(parser, reader);
    }
    cparser_leave(parser);
}

static CType *apply_dimension(const CParser *parser, CType *element, const Step *step) {
    if (element->size == CTYPE_UNKNOWN || ctype_variable_part(element) != NULL) {
        clexer_error(&parser->lexer, "size of array element is unknown");
    }
    if (element->size % element->alignment != 0) {
        clexer_error(&parser->lexer, "size of array element is not a multiple of its alignment");
    }
    if (!ctype_array_fits(element, step->length)) {
        clexer_error(&parser->lexer, "size of C type is too large");
    }
    return ctype_array(parser->L, element, step->extent, (size_t)step->length);
}

static CType *apply_step(const CParser *parser, CType *type, const Step *step) {
    lua_State *L = parser->L;
    if (step->kind == CKIND_FUNCTION) {
        if (type->kind == CKIND_ARRAY || type->kind == CKIND_FUNCTION) {
            clexer_error(&parser->lexer, "a function cannot return an array or a function");
        }
        const CSignature *signature = step->signature;
        return ctype_function(L, type->plain, signature->parameters, signature->count, signature->is_variadic);
    }
    if (type->is_reference || (step->is_reference && type->kind == CKIND_VOID)) {
        clexer_error(&parser->lexer, "invalid use of a reference");
    }
    if (step->kind == CKIND_ARRAY) {
        return apply_dimension(parser, type, step);
    }
    return ctype_qualify(L, ctype_pointer(L, type, step->is_reference), step->qualifiers);
}

static const char *read_link_name(CParser *parser) {
    CLexer *lexer = &parser->lexer;
    clexer_expect(lexer, '(');
    if (lexer->token.kind != CTOKEN_STRING) {
        clexer_error(lexer, "string expected");
    }
    lua_pushliteral(parser->L, "");
    for (; lexer->token.kind == CTOKEN_STRING; clexer_advance(lexer)) {
        lua_pushlstring(parser->L, lexer->token.text + 1, lexer->token.length - 2);
        lua_concat(parser->L, 2);
    }
    clexer_expect(lexer, ')');
    return cstate_keep_string(parser->L, parser->state);
}

CDeclarator cparser_declarator(CParser *parser, const CSpecifiers *specifiers, CNaming naming) {
    Reader reader = {.result.attributes = specifiers->attributes, .naming = naming};
    CDeclarator *result = &reader.result;
    read_steps(parser, &reader);
    cparser_attributes(parser, &result->attributes);
    if (naming == CNAMING_REQUIRED && clexer_accept(&parser->lexer, CTOKEN_ASM)) {
        result->link_name = read_link_name(parser);
        cparser_attributes(parser, &result->attributes);
    }
    result->type = cparser_apply_attributes(parser, specifiers->type, &result->attributes);
    for (int i = reader.count - 1; i >= 0; i--) {
        result->type = check_depth(parser, apply_step(parser, result->type, &reader.steps[i]));
    }
    // On a member, an alignment belongs to the member and can only grow; elsewhere it makes a new type.
    if (result->attributes.alignment != 0 && (naming == CNAMING_ABSTRACT || specifiers->storage == CSTORAGE_TYPEDEF)) {
        result->type = ctype_align(parser->L, result->type, result->attributes.alignment);
    }
    return *result;
}

CType *cparser_type_name(CParser *parser) {
    CSpecifiers specifiers = cparser_specifiers(parser);
    if (specifiers.storage != CSTORAGE_NONE) {
        clexer_error(&parser->lexer, "a type name cannot have a storage class");
    }
    return cparser_declarator(parser, &specifiers, CNAMING_ABSTRACT).type;
}
