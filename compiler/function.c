// The start and the end of a function.
#include "compiler/scope.h"

void function_fail_limit(Compiler *compiler, const Function *function, const char *what, int limit) {
    if (function->outer == NULL) {
        lexer_fail_near(&compiler->lexer, "too many %s (limit is %d) in main function", what, limit);
    }
    lexer_fail_near(&compiler->lexer, "too many %s (limit is %d) in function at line %d", what, limit,
                    function->first_line);
}

void function_open(Compiler *compiler, Function *function, Block *block, int line) {
    *function = (Function){
        .outer = compiler->function,
        .first_instruction = compiler->code.count,
        .first_constant = compiler->constants.count,
        .first_child = compiler->children.count,
        .first_local = compiler->locals.count,
        .first_variable = compiler->variables.count,
        .variables_in_scope = compiler->variables.count,
        .first_label = compiler->labels.count,
        .first_line = line,
        .depth = compiler->function != NULL ? compiler->function->depth + 1 : 0,
    };
    compiler->captures.count = function->depth * PROTO_MAX_UPVALUES;
    VECTOR_RESERVE(compiler->L, compiler->captures, PROTO_MAX_UPVALUES);
    compiler->function = function;
    block_open(compiler, block, false);
}

// Returns a copy of the elements from `first` to `end`.
static void *copy_out(lua_State *L, const void *items, size_t first, size_t end, size_t size) {
    void *copy = memory_allocate(L, end - first, size);
    if (copy != NULL) {
        memcpy(copy, (const char *)items + first * size, (end - first) * size);
    }
    return copy;
}

#define COPY_OUT(L, vector, first) copy_out(L, (vector).items, first, (vector).count, sizeof *(vector).items)

Proto *function_close(Compiler *compiler, int last_line) {
    lua_State *L = compiler->L;
    const Function *function = compiler->function;
    emit(compiler, OP_RETURN, 0, 1, 0);
    block_close(compiler);
    jumps_shorten(compiler);

    Proto *proto = proto_new(L);
    proto->source = compiler->lexer.source;
    proto->first_line = function->first_line;
    proto->last_line = last_line;
    proto->parameter_count = (uint8_t)function->parameter_count;
    proto->register_count = (uint8_t)function->register_count;
    proto->is_vararg = function->is_vararg;
    proto->code_count = (uint32_t)next_position(compiler);
    proto->constant_count = (uint32_t)(compiler->constants.count - function->first_constant);
    proto->child_count = (uint32_t)(compiler->children.count - function->first_child);
    proto->local_count = (uint32_t)(compiler->locals.count - function->first_local);
    proto->upvalue_count = (uint8_t)function->capture_count;
    proto->code = COPY_OUT(L, compiler->code, function->first_instruction);
    proto->lines = COPY_OUT(L, compiler->lines, function->first_instruction);
    proto->constants = COPY_OUT(L, compiler->constants, function->first_constant);
    proto->children = COPY_OUT(L, compiler->children, function->first_child);
    proto->locals = COPY_OUT(L, compiler->locals, function->first_local);
    proto->upvalues = memory_allocate(L, function->capture_count, sizeof(UpvalueInfo));
    for (size_t index = 0; index < function->capture_count; index++) {
        proto->upvalues[index] = function_captures(compiler, function)[index].info;
    }

    if (function->outer != NULL) {
        constants_pop(compiler);
    }
    compiler->code.count = compiler->lines.count = function->first_instruction;
    compiler->children.count = function->first_child;
    compiler->locals.count = function->first_local;
    compiler->function = function->outer;
    return proto;
}
