// Unary and binary operators, with constant folding and constant operands. Concatenation is the parser's, as it takes
// any number of operands.
#include "compiler/expression.h"

#include "vm/object/number.h"

static Event arithmetic_event(int token) {
    switch (token) {
    case '+':
        return EVENT_ADD;
    case '-':
        return EVENT_SUB;
    case '*':
        return EVENT_MUL;
    case '%':
        return EVENT_MOD;
    case '^':
        return EVENT_POW;
    case '/':
        return EVENT_DIV;
    case TOKEN_FLOOR_DIVIDE:
        return EVENT_IDIV;
    case '&':
        return EVENT_BAND;
    case '|':
        return EVENT_BOR;
    case '~':
        return EVENT_BXOR;
    case TOKEN_SHIFT_LEFT:
        return EVENT_SHL;
    case TOKEN_SHIFT_RIGHT:
        return EVENT_SHR;
    default:
        return EVENT_NONE;
    }
}

// What would raise an error is left for run time. So is NaN, whose sign depends on the machine that makes it.
static bool fold(Event event, Expression *left, const Expression *right) {
    Value result;
    if (!expression_is_number(left) || !expression_is_number(right) ||
        !number_arithmetic(event, &left->constant, &right->constant, &result) || isnan(as_float(&result))) {
        return false;
    }
    expression_set_constant(left, &result);
    return true;
}

static void emit_result(Compiler *compiler, Expression *result, Opcode opcode, unsigned b, int32_t c, int line) {
    expression_set(result, EXPRESSION_RESULT, emit(compiler, opcode, 0, b, c));
    emit_set_line(compiler, line);
}

static void negate(Compiler *compiler, Expression *operand) {
    const JumpList when_true = operand->when_false;
    const JumpList when_false = operand->when_true;
    operand->when_true = operand->when_false = NO_JUMPS;
    if (operand->kind == EXPRESSION_CONSTANT) {
        set_boolean(&operand->constant, is_falsy(&operand->constant));
    } else if (operand->kind == EXPRESSION_TEST) {
        Instruction *jump = instruction_at(compiler, operand->place);
        jump->opcode = (uint8_t)opcode_negated((Opcode)jump->opcode);
    } else {
        const unsigned source = expression_in_register(compiler, operand);
        expression_release(compiler, operand);
        expression_set(operand, EXPRESSION_RESULT, emit(compiler, OP_NOT, 0, source, 0));
    }
    jumps_drop_values(compiler, operand->when_true = when_true);
    jumps_drop_values(compiler, operand->when_false = when_false);
}

void operator_unary(Compiler *compiler, int token, Expression *operand, int line) {
    expression_evaluate(compiler, operand);
    if (token == TOKEN_NOT) {
        negate(compiler, operand);
        return;
    }
    const Opcode opcode = token == '-' ? OP_UNM : token == '~' ? OP_BNOT : OP_LEN;
    if (opcode == OP_LEN || !fold((Event)opcode_info[opcode].event, operand, operand)) {
        const unsigned source = expression_in_register(compiler, operand);
        expression_release(compiler, operand);
        emit_result(compiler, operand, opcode, source, 0, line);
    }
}

static bool is_equality(int token) {
    return token == TOKEN_EQUAL || token == TOKEN_NOT_EQUAL;
}

// Tells whether the operator has a form that takes the expression as a constant operand.
static bool suits_as_constant(int token, const Expression *operand) {
    return is_equality(token) ? expression_is_constant(operand) : expression_is_number(operand);
}

void operator_begin_binary(Compiler *compiler, int token, Expression *left) {
    if (token == TOKEN_AND || token == TOKEN_OR) {
        expression_branch(compiler, left, token == TOKEN_AND);
    } else if (!suits_as_constant(token, left)) {
        expression_in_register(compiler, left);
    }
}

static void arithmetic(Compiler *compiler, Event event, Expression *left, Expression *right, int line) {
    if (fold(event, left, right)) {
        return;
    }
    BinaryForm form = BINARY_REGISTERS;
    unsigned b = 0;
    int32_t c = 0;
    if (expression_is_number(right)) {
        form = BINARY_CONSTANT_RIGHT;
        b = expression_in_register(compiler, left);
        c = constant_index(compiler, &right->constant);
    } else if (expression_is_number(left)) {
        form = BINARY_CONSTANT_LEFT;
        b = expression_in_register(compiler, right);
        c = constant_index(compiler, &left->constant);
    } else {
        b = (unsigned)left->place;
        c = (int32_t)expression_in_register(compiler, right);
    }
    expression_release(compiler, left);
    expression_release(compiler, right);
    emit_result(compiler, left, opcode_for_binary(event, form), b, c, line);
}

// The jump for `variable OPERATOR constant`, or for `constant OPERATOR variable` if `mirrored`.
static Opcode constant_comparison(int token, bool mirrored) {
    switch (token) {
    case TOKEN_EQUAL:
        return OP_JEQK;
    case TOKEN_NOT_EQUAL:
        return OP_JNEQK;
    case '<':
        return mirrored ? OP_JGTK : OP_JLTK;
    case '>':
        return mirrored ? OP_JLTK : OP_JGTK;
    case TOKEN_LESS_EQUAL:
        return mirrored ? OP_JGEK : OP_JLEK;
    default:
        return mirrored ? OP_JLEK : OP_JGEK;
    }
}

static JumpList compare(Compiler *compiler, int token, Expression *left, Expression *right) {
    for (int mirrored = 0; mirrored <= 1; mirrored++) {
        const Expression *constant = mirrored ? left : right;
        const int32_t index = suits_as_constant(token, constant) ? expression_short_constant(compiler, constant) : -1;
        if (index >= 0) {
            const unsigned variable = expression_in_register(compiler, mirrored ? right : left);
            return emit_jump(compiler, constant_comparison(token, mirrored), variable, (unsigned)index);
        }
    }
    const unsigned second = expression_in_register(compiler, right);
    const unsigned first = expression_in_register(compiler, left);
    if (is_equality(token)) {
        return emit_jump(compiler, token == TOKEN_EQUAL ? OP_JEQ : OP_JNEQ, first, second);
    }
    const Opcode opcode = token == '<' || token == '>' ? OP_JLT : OP_JLE;
    const bool swapped = token == '>' || token == TOKEN_GREATER_EQUAL;
    return emit_jump(compiler, opcode, swapped ? second : first, swapped ? first : second);
}

void operator_binary(Compiler *compiler, int token, Expression *left, Expression *right, int line) {
    expression_evaluate(compiler, right);
    if (token == TOKEN_AND || token == TOKEN_OR) {
        jumps_add(compiler, &left->when_true, right->when_true);
        jumps_add(compiler, &left->when_false, right->when_false);
        right->when_true = left->when_true;
        right->when_false = left->when_false;
        *left = *right;
    } else if (arithmetic_event(token) != EVENT_NONE) {
        arithmetic(compiler, arithmetic_event(token), left, right, line);
    } else {
        const JumpList jump = compare(compiler, token, left, right);
        expression_release(compiler, left);
        expression_release(compiler, right);
        expression_set(left, EXPRESSION_TEST, jump);
    }
}
