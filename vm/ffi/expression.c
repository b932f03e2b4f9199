// Integer constant expressions, with C's types and conversions. Signed overflow wraps.
#include "vm/ffi/parser.h"

static CConstant make(uint64_t bits, bool is_unsigned, bool is_wide) {
    return (CConstant){is_wide ? bits : ctype_extend(bits, 32, !is_unsigned), is_unsigned, is_wide};
}

static CConstant truth(bool value) {
    return (CConstant){.bits = value};
}

static CConstant convert(const CType *type, uint64_t bits) {
    return make(ctype_narrow(type, bits), type->kind == CKIND_UINT32 || type->kind == CKIND_UINT64, type->size == 8);
}

// An enumerator is an `int` if it fits one, whatever the type of its enum.
static CConstant named_constant(const CType *type, uint64_t bits) {
    if (!type->is_enum) {
        return convert(type, bits);
    }
    if (bits == ctype_extend(bits, 32, true)) {
        return make(bits, false, false);
    }
    return make(bits, bits <= UINT32_MAX || type->kind == CKIND_UINT64, bits > UINT32_MAX);
}

static void convert_to_common_type(CConstant *left, CConstant *right) {
    bool is_wide = left->is_wide || right->is_wide;
    bool is_unsigned =
        (left->is_unsigned && left->is_wide == is_wide) || (right->is_unsigned && right->is_wide == is_wide);
    *left = make(left->bits, is_unsigned, is_wide);
    *right = make(right->bits, is_unsigned, is_wide);
}

static CConstant read_name(CParser *parser) {
    CToken name = parser->lexer.token;
    clexer_advance(&parser->lexer);
    for (const CField *field = parser->scope != NULL ? parser->scope->members : NULL; field != NULL;
         field = field->next) {
        if (field->kind == CFIELD_CONSTANT && clexer_token_is(&name, field->name)) {
            return named_constant(field->type, field->constant);
        }
    }
    const CSymbol *symbol = cdecl_find_symbol(parser->L, parser->state, name.text, name.length);
    if (symbol == NULL || symbol->kind != CSYMBOL_CONSTANT) {
        clexer_error_about(&parser->lexer, "unknown constant '%s'", &name);
    }
    return named_constant(symbol->type, symbol->constant);
}

// Reads a type name in parentheses if one is next; otherwise returns NULL.
static const CType *read_type_operand(CParser *parser) {
    if (parser->lexer.token.kind != '(') {
        return NULL;
    }
    CLexer ahead = parser->lexer;
    clexer_advance(&ahead);
    if (!cparser_starts_type(parser, &ahead.token)) {
        return NULL;
    }
    parser->lexer = ahead;
    const CType *type = cparser_type_name(parser);
    clexer_expect(&parser->lexer, ')');
    return type;
}

static CConstant read_unary(CParser *parser);

static CConstant read_measure(CParser *parser, bool is_size) {
    const CType *type = read_type_operand(parser);
    if (type == NULL) {
        parser->unevaluated++;
        type = parser->state->scalars[read_unary(parser).is_wide ? CKIND_INT64 : CKIND_INT32];
        parser->unevaluated--;
    }
    if (type->size == CTYPE_UNKNOWN) {
        clexer_error(&parser->lexer, "size of C type is unknown");
    }
    return make(is_size ? type->size : type->alignment, true, sizeof(size_t) == sizeof(uint64_t));
}

static CConstant read_parenthesized(CParser *parser) {
    const CType *type = read_type_operand(parser);
    if (type != NULL) {
        if ((!ctype_is_integer(type) && type->kind != CKIND_BOOL) || type->size == CTYPE_UNKNOWN) {
            clexer_error(&parser->lexer, "a constant can only be cast to an integer type");
        }
        return convert(type, read_unary(parser).bits);
    }
    clexer_advance(&parser->lexer);
    CConstant value = cparser_expression(parser);
    clexer_expect(&parser->lexer, ')');
    return value;
}

static CConstant read_prefixed(CParser *parser, int operation) {
    clexer_advance(&parser->lexer);
    if (operation == CTOKEN_SIZEOF || operation == CTOKEN_ALIGNOF) {
        return read_measure(parser, operation == CTOKEN_SIZEOF);
    }
    CConstant value = read_unary(parser);
    switch (operation) {
    case '-':
        return make(0 - value.bits, value.is_unsigned, value.is_wide);
    case '~':
        return make(~value.bits, value.is_unsigned, value.is_wide);
    case '!':
        return truth(value.bits == 0);
    default:
        return value;
    }
}

static CConstant read_unary(CParser *parser) {
    cparser_enter(parser);
    CConstant value = parser->lexer.token.constant;
    switch (parser->lexer.token.kind) {
    case CTOKEN_INTEGER:
        clexer_advance(&parser->lexer);
        break;
    case CTOKEN_NAME:
        value = read_name(parser);
        break;
    case '(':
        value = read_parenthesized(parser);
        break;
    case '+':
    case '-':
    case '~':
    case '!':
    case CTOKEN_SIZEOF:
    case CTOKEN_ALIGNOF:
    case CTOKEN_IGNORED:
        value = read_prefixed(parser, parser->lexer.token.kind);
        break;
    default:
        clexer_error(&parser->lexer, "integer constant expected");
    }
    cparser_leave(parser);
    return value;
}

// Returns 0 for a token that is not a binary operator.
static int precedence(int operation) {
    static const int levels[][4] = {
        {CTOKEN_OR},
        {CTOKEN_AND},
        {'|'},
        {'^'},
        {'&'},
        {CTOKEN_EQUAL, CTOKEN_NOT_EQUAL},
        {'<', '>', CTOKEN_LESS_EQUAL, CTOKEN_GREATER_EQUAL},
        {CTOKEN_SHIFT_LEFT, CTOKEN_SHIFT_RIGHT},
        {'+', '-'},
        {'*', '/', '%'},
    };
    for (int level = 0; level < (int)(sizeof levels / sizeof levels[0]); level++) {
        for (int i = 0; i < 4 && levels[level][i] != 0; i++) {
            if (levels[level][i] == operation) {
                return level + 1;
            }
        }
    }
    return 0;
}

// An operation without a result is an error only where its value is used.
static uint64_t undefined(const CParser *parser, const char *message) {
    if (parser->unevaluated == 0) {
        clexer_error(&parser->lexer, message);
    }
    return 0;
}

static uint64_t shift(const CParser *parser, int operation, CConstant value, uint64_t count) {
    if (count >= (value.is_wide ? 64U : 32U)) {
        return undefined(parser, "shift count is out of range");
    }
    if (operation == CTOKEN_SHIFT_LEFT) {
        return value.bits << count;
    }
    return cparser_is_negative(value) ? ~(~value.bits >> count) : value.bits >> count;
}

// Dividing magnitudes avoids the one signed division that overflows.
static uint64_t divide(const CParser *parser, int operation, CConstant left, CConstant right) {
    bool left_negative = cparser_is_negative(left), right_negative = cparser_is_negative(right);
    uint64_t dividend = left_negative ? 0 - left.bits : left.bits;
    uint64_t divisor = right_negative ? 0 - right.bits : right.bits;
    if (divisor == 0) {
        return undefined(parser, "division by zero");
    }
    uint64_t magnitude = operation == '/' ? dividend / divisor : dividend % divisor;
    bool is_negative = operation == '/' ? left_negative != right_negative : left_negative;
    return is_negative ? 0 - magnitude : magnitude;
}

static bool is_less(CConstant first, CConstant second) {
    return cparser_is_negative(first) != cparser_is_negative(second) ? cparser_is_negative(first)
                                                                     : first.bits < second.bits;
}

static CConstant apply(const CParser *parser, int operation, CConstant left, CConstant right) {
    if (operation == CTOKEN_SHIFT_LEFT || operation == CTOKEN_SHIFT_RIGHT) {
        return make(shift(parser, operation, left, right.bits), left.is_unsigned, left.is_wide);
    }
    convert_to_common_type(&left, &right);
    uint64_t bits = 0;
    switch (operation) {
    case CTOKEN_OR:
        return truth(left.bits != 0 || right.bits != 0);
    case CTOKEN_AND:
        return truth(left.bits != 0 && right.bits != 0);
    case CTOKEN_EQUAL:
        return truth(left.bits == right.bits);
    case CTOKEN_NOT_EQUAL:
        return truth(left.bits != right.bits);
    case '<':
        return truth(is_less(left, right));
    case '>':
        return truth(is_less(right, left));
    case CTOKEN_LESS_EQUAL:
        return truth(!is_less(right, left));
    case CTOKEN_GREATER_EQUAL:
        return truth(!is_less(left, right));
    case '|':
        bits = left.bits | right.bits;
        break;
    case '^':
        bits = left.bits ^ right.bits;
        break;
    case '&':
        bits = left.bits & right.bits;
        break;
    case '+':
        bits = left.bits + right.bits;
        break;
    case '-':
        bits = left.bits - right.bits;
        break;
    case '*':
        bits = left.bits * right.bits;
        break;
    default:
        bits = divide(parser, operation, left, right);
    }
    return make(bits, left.is_unsigned, left.is_wide);
}

// Reads operators that bind more tightly than `floor`.
static CConstant read_binary(CParser *parser, int floor) {
    CConstant left = read_unary(parser);
    for (;;) {
        int operation = parser->lexer.token.kind, level = precedence(operation);
        if (level <= floor) {
            return left;
        }
        clexer_advance(&parser->lexer);
        bool is_decided = (operation == CTOKEN_OR && left.bits != 0) || (operation == CTOKEN_AND && left.bits == 0);
        parser->unevaluated += is_decided;
        CConstant right = read_binary(parser, level);
        parser->unevaluated -= is_decided;
        left = apply(parser, operation, left, right);
    }
}

static CConstant read_branch(CParser *parser, bool is_taken) {
    cparser_enter(parser);
    parser->unevaluated += !is_taken;
    CConstant value = cparser_expression(parser);
    parser->unevaluated -= !is_taken;
    cparser_leave(parser);
    return value;
}

CConstant cparser_expression(CParser *parser) {
    CConstant condition = read_binary(parser, 0);
    if (!clexer_accept(&parser->lexer, '?')) {
        return condition;
    }
    CConstant when_true = read_branch(parser, condition.bits != 0);
    clexer_expect(&parser->lexer, ':');
    CConstant when_false = read_branch(parser, condition.bits == 0);
    convert_to_common_type(&when_true, &when_false);
    return condition.bits != 0 ? when_true : when_false;
}
