// The recursive-descent parser, in two halves that call each other: expressions and statements.
#ifndef PERIGEE_COMPILER_PARSER_H
#define PERIGEE_COMPILER_PARSER_H

#include "compiler/expression.h"
#include "compiler/scope.h"
#include "vm/object/state.h"

enum { MOST_SYNTAX_LEVELS = 200 };

static inline int current_token(const Compiler *compiler) {
    return compiler->lexer.token.kind;
}

static inline bool accept(Compiler *compiler, int kind) {
    if (current_token(compiler) != kind) {
        return false;
    }
    lexer_advance(&compiler->lexer);
    return true;
}

static inline _Noreturn void fail_expecting(Compiler *compiler, int kind) {
    lexer_fail_near(&compiler->lexer, "%s expected", lexer_spelling(&compiler->lexer, kind));
}

static inline void expect(Compiler *compiler, int kind) {
    if (!accept(compiler, kind)) {
        fail_expecting(compiler, kind);
    }
}

// Expects the token that closes what `opener` opened on `line`.
void expect_closing(Compiler *compiler, int closer, int opener, int line);

String *expect_name(Compiler *compiler);

// The parser recurses on the C stack, so it shares the limit of nested C calls.
static inline void enter_level(Compiler *compiler) {
    if (++compiler->L->global->c_depth > MOST_SYNTAX_LEVELS) {
        lexer_fail_near(&compiler->lexer, "C stack overflow: too many nested syntax levels (limit is %d)",
                        MOST_SYNTAX_LEVELS);
    }
}

static inline void leave_level(Compiler *compiler) {
    compiler->L->global->c_depth--;
}

void parse_expression(Compiler *compiler, Expression *result);

// Pushes all but the last of a list of expressions, and returns how many there are.
unsigned parse_expression_list(Compiler *compiler, Expression *last);

// A name or a parenthesized expression, with its fields, indices and calls.
void parse_suffixed(Compiler *compiler, Expression *result);

// Parameters and body; the closure goes to a new register.
void parse_function(Compiler *compiler, Expression *result, bool is_method, int line);

// Statements up to the end of a block.
void parse_statements(Compiler *compiler);

#endif
