// Code for expressions: putting them in registers, branching on them, storing to them, and applying operators.
#ifndef PERIGEE_COMPILER_EXPRESSION_H
#define PERIGEE_COMPILER_EXPRESSION_H

#include "compiler/builder.h"

static inline void expression_set(Expression *expression, ExpressionKind kind, int32_t place) {
    expression->kind = kind;
    expression->place = place;
    expression->when_true = expression->when_false = NO_JUMPS;
    expression->read_only_name = NULL;
}

static inline void expression_set_constant(Expression *expression, const Value *constant) {
    expression_set(expression, EXPRESSION_CONSTANT, 0);
    copy_value(&expression->constant, constant);
}

static inline bool expression_has_jumps(const Expression *expression) {
    return expression->when_true != NO_JUMPS || expression->when_false != NO_JUMPS;
}

static inline bool expression_is_constant(const Expression *expression) {
    return expression->kind <= EXPRESSION_NAMED_CONSTANT && !expression_has_jumps(expression);
}

static inline bool expression_is_number(const Expression *expression) {
    return expression_is_constant(expression) && is_number(&expression->constant);
}

static inline bool expression_is_list(const Expression *expression) {
    return expression->kind == EXPRESSION_CALL || expression->kind == EXPRESSION_VARARG;
}

// Emits what reads a variable or field, and cuts a list to one value.
void expression_evaluate(Compiler *compiler, Expression *expression);

// Frees the register of an evaluated expression, if it has a temporary one.
static inline void expression_release(Compiler *compiler, const Expression *expression) {
    if (expression->kind == EXPRESSION_REGISTER) {
        register_free(compiler, expression->place);
    }
}

// Puts the value in a newly taken register.
unsigned expression_push(Compiler *compiler, Expression *expression);

// Returns a register that holds the value: a variable's own, or a temporary.
unsigned expression_in_register(Compiler *compiler, Expression *expression);

// Returns the index of a constant that fits operand b, or -1 if the expression is not one.
int32_t expression_short_constant(Compiler *compiler, const Expression *expression);

// Makes a call or `...` give `count` values, or LUA_MULTRET. Only the first register is taken.
void expression_set_count(Compiler *compiler, const Expression *expression, int count);

// Readies an expression to be indexed, before its key is parsed.
void expression_begin_index(Compiler *compiler, Expression *table);
void expression_index(Compiler *compiler, Expression *table, Expression *key);
void expression_index_by_name(Compiler *compiler, Expression *table, String *name);

// Assigns to a variable or field. It frees the value's register, not the target's.
void expression_store(Compiler *compiler, const Expression *target, Expression *value);

// Emits code that goes on if the expression's truth is `truth`. The jumps that it takes otherwise are left in the
// expression's opposite list.
void expression_branch(Compiler *compiler, Expression *expression, bool truth);

// Operators, by token.
void operator_unary(Compiler *compiler, int token, Expression *operand, int line);

// Comes between the left operand and the parsing of the right.
void operator_begin_binary(Compiler *compiler, int token, Expression *left);
void operator_binary(Compiler *compiler, int token, Expression *left, Expression *right, int line);

#endif
