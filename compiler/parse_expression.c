#include "compiler/parser.h"

// How many items of a constructor wait in registers before they are stored.
enum { ITEMS_PER_STORE = 50 };

enum {
    LEVEL_NONE,
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_COMPARISON,
    LEVEL_BITWISE_OR,
    LEVEL_BITWISE_XOR,
    LEVEL_BITWISE_AND,
    LEVEL_SHIFT,
    LEVEL_CONCAT,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_UNARY,
    LEVEL_POWER
};

static const uint8_t binary_levels[TOKEN_COUNT] = {
    [TOKEN_OR] = LEVEL_OR,
    [TOKEN_AND] = LEVEL_AND,
    ['<'] = LEVEL_COMPARISON,
    ['>'] = LEVEL_COMPARISON,
    [TOKEN_LESS_EQUAL] = LEVEL_COMPARISON,
    [TOKEN_GREATER_EQUAL] = LEVEL_COMPARISON,
    [TOKEN_EQUAL] = LEVEL_COMPARISON,
    [TOKEN_NOT_EQUAL] = LEVEL_COMPARISON,
    ['|'] = LEVEL_BITWISE_OR,
    ['~'] = LEVEL_BITWISE_XOR,
    ['&'] = LEVEL_BITWISE_AND,
    [TOKEN_SHIFT_LEFT] = LEVEL_SHIFT,
    [TOKEN_SHIFT_RIGHT] = LEVEL_SHIFT,
    [TOKEN_CONCAT] = LEVEL_CONCAT,
    ['+'] = LEVEL_SUM,
    ['-'] = LEVEL_SUM,
    ['*'] = LEVEL_PRODUCT,
    ['/'] = LEVEL_PRODUCT,
    ['%'] = LEVEL_PRODUCT,
    [TOKEN_FLOOR_DIVIDE] = LEVEL_PRODUCT,
    ['^'] = LEVEL_POWER,
};

void expect_closing(Compiler *compiler, int closer, int opener, int line) {
    Lexer *lexer = &compiler->lexer;
    if (current_token(compiler) != closer && line != lexer->line) {
        lexer_fail_near(lexer, "%s expected (to close %s at line %d)", lexer_spelling(lexer, closer),
                        lexer_spelling(lexer, opener), line);
    }
    expect(compiler, closer);
}

String *expect_name(Compiler *compiler) {
    String *name = compiler->lexer.token.value.as.string;
    expect(compiler, TOKEN_NAME);
    return name;
}

static void parse_bracketed_key(Compiler *compiler, Expression *table) {
    Expression key;
    expression_begin_index(compiler, table);
    lexer_advance(&compiler->lexer);
    parse_expression(compiler, &key);
    expression_evaluate(compiler, &key);
    expect(compiler, ']');
    expression_index(compiler, table, &key);
}

static void parse_keyed_field(Compiler *compiler, unsigned table) {
    const unsigned next_register = compiler->function->next_register;
    Expression field;
    expression_set(&field, EXPRESSION_REGISTER, (int32_t)table);
    if (current_token(compiler) == '[') {
        parse_bracketed_key(compiler, &field);
    } else {
        expression_index_by_name(compiler, &field, expect_name(compiler));
    }
    expect(compiler, '=');
    Expression value;
    parse_expression(compiler, &value);
    expression_store(compiler, &field, &value);
    compiler->function->next_register = next_register;
}

typedef struct Constructor {
    unsigned table;
    int32_t stored;   // items
    unsigned waiting; // items in registers
} Constructor;

static void store_items(Compiler *compiler, Constructor *constructor, bool open) {
    if (constructor->stored > PROTO_MAX_COUNT - ITEMS_PER_STORE) {
        function_fail_limit(compiler, compiler->function, "items in a constructor", PROTO_MAX_COUNT);
    }
    emit(compiler, OP_SETLIST, constructor->table, open ? LIST_OPEN : constructor->waiting + 1, constructor->stored);
    constructor->stored += (int32_t)constructor->waiting;
    constructor->waiting = 0;
    compiler->function->next_register = constructor->table + 1;
}

// Only the last item may give several values, so each waits until it is known whether another field follows.
static void parse_constructor(Compiler *compiler, Expression *result) {
    const int line = compiler->lexer.line;
    Constructor constructor = {.table = registers_take(compiler, 1)};
    const int32_t creation = emit(compiler, OP_NEWTABLE, constructor.table, 0, 0);
    size_t keyed_count = 0;
    Expression item;
    bool has_item = false;
    expect(compiler, '{');
    while (current_token(compiler) != '}') {
        if (has_item) {
            expression_push(compiler, &item);
            if (++constructor.waiting == ITEMS_PER_STORE) {
                store_items(compiler, &constructor, false);
            }
        }
        const int first = current_token(compiler);
        has_item = first != '[' && (first != TOKEN_NAME || lexer_peek(&compiler->lexer) != '=');
        if (has_item) {
            parse_expression(compiler, &item);
        } else {
            parse_keyed_field(compiler, constructor.table);
            keyed_count++;
        }
        if (!accept(compiler, ',') && !accept(compiler, ';')) {
            break;
        }
    }
    expect_closing(compiler, '}', '{', line);
    const bool open = has_item && expression_is_list(&item);
    if (open) {
        expression_set_count(compiler, &item, LUA_MULTRET);
    } else if (has_item) {
        expression_push(compiler, &item);
        constructor.waiting++;
    }
    if (open || constructor.waiting > 0) {
        store_items(compiler, &constructor, open);
    }
    instruction_at(compiler, creation)->b = (uint16_t)smaller_size(keyed_count, UINT16_MAX);
    instruction_at(compiler, creation)->c = constructor.stored;
    expression_set(result, EXPRESSION_REGISTER, (int32_t)constructor.table);
}

static void parse_parameters(Compiler *compiler) {
    Function *function = compiler->function;
    if (current_token(compiler) != ')') {
        do {
            if (accept(compiler, TOKEN_ELLIPSIS)) {
                function->is_vararg = true;
            } else if (current_token(compiler) == TOKEN_NAME) {
                variable_declare(compiler, expect_name(compiler));
            } else {
                lexer_fail_near(&compiler->lexer, "<name> or '...' expected");
            }
        } while (!function->is_vararg && accept(compiler, ','));
    }
    function->parameter_count = (unsigned)(compiler->variables.count - function->first_variable);
    variables_activate(compiler, function->parameter_count);
    registers_take(compiler, function->parameter_count);
}

void parse_function(Compiler *compiler, Expression *result, bool is_method, int line) {
    Function function;
    Block block;
    function_open(compiler, &function, &block, line);
    expect(compiler, '(');
    if (is_method) {
        variable_declare(compiler, string_from_text(compiler->L, "self"));
    }
    parse_parameters(compiler);
    expect(compiler, ')');
    parse_statements(compiler);
    const int last_line = compiler->lexer.line;
    expect_closing(compiler, TOKEN_END, TOKEN_FUNCTION, line);
    Proto *proto = function_close(compiler, last_line);
    const size_t index = compiler->children.count - compiler->function->first_child;
    if (index == PROTO_MAX_COUNT) {
        function_fail_limit(compiler, compiler->function, "functions", PROTO_MAX_COUNT);
    }
    *VECTOR_PUSH(compiler->L, compiler->children) = proto;
    const unsigned target = registers_take(compiler, 1);
    emit(compiler, OP_CLOSURE, target, 0, (int32_t)index);
    expression_set(result, EXPRESSION_REGISTER, (int32_t)target);
}

unsigned parse_expression_list(Compiler *compiler, Expression *last) {
    unsigned count = 1;
    for (parse_expression(compiler, last); accept(compiler, ','); count++) {
        expression_push(compiler, last);
        parse_expression(compiler, last);
    }
    return count;
}

static void parse_literal(Compiler *compiler, Expression *result) {
    expression_set_constant(result, &compiler->lexer.token.value);
    lexer_advance(&compiler->lexer);
}

// Parses the arguments of a call to the function in register `callee`.
static void parse_call(Compiler *compiler, unsigned callee, Expression *result) {
    const int line = compiler->lexer.line;
    bool has_last = true;
    if (accept(compiler, '(')) {
        has_last = current_token(compiler) != ')';
        if (has_last) {
            parse_expression_list(compiler, result);
        }
        expect_closing(compiler, ')', '(', line);
    } else if (current_token(compiler) == '{') {
        parse_constructor(compiler, result);
    } else if (current_token(compiler) == TOKEN_STRING) {
        parse_literal(compiler, result);
    } else {
        lexer_fail_near(&compiler->lexer, "function arguments expected");
    }
    const bool open = has_last && expression_is_list(result);
    if (open) {
        expression_set_count(compiler, result, LUA_MULTRET);
    } else if (has_last) {
        expression_push(compiler, result);
    }
    const unsigned arguments = open ? LIST_OPEN : compiler->function->next_register - callee;
    expression_set(result, EXPRESSION_CALL, emit(compiler, OP_CALL, callee, arguments, 2));
    emit_set_line(compiler, line);
    compiler->function->next_register = callee + 1;
}

static void parse_method_call(Compiler *compiler, Expression *result) {
    const Value name = object_value(expect_name(compiler));
    const unsigned receiver = expression_in_register(compiler, result);
    expression_release(compiler, result);
    const unsigned callee = registers_take(compiler, 2);
    emit(compiler, OP_SELF, callee, receiver, constant_index(compiler, &name));
    parse_call(compiler, callee, result);
}

void parse_suffixed(Compiler *compiler, Expression *result) {
    const int line = compiler->lexer.line;
    if (current_token(compiler) == TOKEN_NAME) {
        variable_resolve(compiler, expect_name(compiler), result);
    } else if (accept(compiler, '(')) {
        parse_expression(compiler, result);
        expect_closing(compiler, ')', '(', line);
        expression_evaluate(compiler, result);
    } else {
        lexer_fail_near(&compiler->lexer, "unexpected symbol");
    }
    for (;;) {
        switch (current_token(compiler)) {
        case '.':
            expression_begin_index(compiler, result);
            lexer_advance(&compiler->lexer);
            expression_index_by_name(compiler, result, expect_name(compiler));
            break;
        case '[':
            parse_bracketed_key(compiler, result);
            break;
        case ':':
            lexer_advance(&compiler->lexer);
            parse_method_call(compiler, result);
            break;
        case '(':
        case '{':
        case TOKEN_STRING:
            parse_call(compiler, expression_push(compiler, result), result);
            break;
        default:
            return;
        }
    }
}

static void parse_operand(Compiler *compiler, Expression *result) {
    const int kind = current_token(compiler);
    switch (kind) {
    case TOKEN_NIL:
    case TOKEN_FALSE:
    case TOKEN_TRUE:
        compiler->lexer.token.value.tag = kind == TOKEN_NIL ? TAG_NIL : kind == TOKEN_FALSE ? TAG_FALSE : TAG_TRUE;
        parse_literal(compiler, result);
        break;
    case TOKEN_NUMBER:
    case TOKEN_STRING:
        parse_literal(compiler, result);
        break;
    case TOKEN_ELLIPSIS:
        if (!compiler->function->is_vararg) {
            lexer_fail_near(&compiler->lexer, "cannot use '...' outside a vararg function");
        }
        expression_set(result, EXPRESSION_VARARG, emit(compiler, OP_VARARG, 0, 0, 2));
        lexer_advance(&compiler->lexer);
        break;
    case '{':
        parse_constructor(compiler, result);
        break;
    case TOKEN_FUNCTION:
        lexer_advance(&compiler->lexer);
        parse_function(compiler, result, false, compiler->lexer.line);
        break;
    default:
        parse_suffixed(compiler, result);
        break;
    }
}

static void parse_above(Compiler *compiler, Expression *result, int level);

// The first `..` has been consumed.
static void parse_concatenation(Compiler *compiler, Expression *result, int line) {
    const unsigned first = expression_push(compiler, result);
    for (bool more = true; more;) {
        parse_above(compiler, result, LEVEL_CONCAT);
        more = accept(compiler, TOKEN_CONCAT);
        expression_push(compiler, result);
    }
    const int32_t count = (int32_t)(compiler->function->next_register - first);
    compiler->function->next_register = first;
    expression_set(result, EXPRESSION_RESULT, emit(compiler, OP_CONCAT, 0, first, count));
    emit_set_line(compiler, line);
}

// Parses an expression whose binary operators all bind more tightly than `level`.
static void parse_above(Compiler *compiler, Expression *result, int level) {
    enter_level(compiler);
    int token = current_token(compiler);
    int line = compiler->lexer.line;
    if (token == TOKEN_NOT || token == '-' || token == '~' || token == '#') {
        lexer_advance(&compiler->lexer);
        parse_above(compiler, result, LEVEL_UNARY);
        operator_unary(compiler, token, result, line);
    } else {
        parse_operand(compiler, result);
    }
    for (token = current_token(compiler); binary_levels[token] > level; token = current_token(compiler)) {
        line = compiler->lexer.line;
        lexer_advance(&compiler->lexer);
        if (token == TOKEN_CONCAT) {
            parse_concatenation(compiler, result, line);
            continue;
        }
        operator_begin_binary(compiler, token, result);
        Expression right;
        parse_above(compiler, &right, token == '^' ? LEVEL_UNARY : binary_levels[token]);
        operator_binary(compiler, token, result, &right, line);
    }
    leave_level(compiler);
}

void parse_expression(Compiler *compiler, Expression *result) {
    parse_above(compiler, result, LEVEL_NONE);
}
