#include "compiler/scope.h"

#include "compiler/expression.h"

enum { MOST_VARIABLES = 200, MOST_LABELS = INT16_MAX, LABELS_SEARCHED_PER_STEP = 16 };

Variable *variable_declare(Compiler *compiler, String *name) {
    const Function *function = compiler->function;
    if (compiler->variables.count - function->first_variable == MOST_VARIABLES) {
        function_fail_limit(compiler, function, "local variables", MOST_VARIABLES);
    }
    Variable *variable = VECTOR_PUSH(compiler->L, compiler->variables);
    *variable = (Variable){.name = name};
    return variable;
}

void variables_activate(Compiler *compiler, size_t count) {
    Function *function = compiler->function;
    for (; count > 0; count--) {
        Variable *variable = &compiler->variables.items[function->variables_in_scope++];
        variable->index = (uint8_t)function->local_registers;
        if (variable->is_constant) {
            continue;
        }
        if (compiler->locals.count == PROTO_MAX_COUNT) {
            function_fail_limit(compiler, function, "local variables", PROTO_MAX_COUNT);
        }
        function->local_registers++;
        variable->debug_index = (uint32_t)compiler->locals.count;
        *VECTOR_PUSH(compiler->L, compiler->locals) =
            (LocalInfo){.name = variable->name, .start = (uint32_t)next_position(compiler)};
    }
}

unsigned scope_register_level(const Compiler *compiler, size_t first_variable) {
    const Function *function = compiler->function;
    return first_variable < function->variables_in_scope ? compiler->variables.items[first_variable].index
                                                         : function->local_registers;
}

static bool find_variable(const Compiler *compiler, const Function *function, const String *name, bool captured,
                          Expression *result) {
    for (size_t index = function->variables_in_scope; index-- > function->first_variable;) {
        const Variable *variable = &compiler->variables.items[index];
        if (!string_equal(variable->name, name)) {
            continue;
        }
        expression_set(result, variable->is_constant ? EXPRESSION_NAMED_CONSTANT : EXPRESSION_LOCAL, variable->index);
        result->read_only_name = variable->read_only ? name : NULL;
        result->constant = variable->constant;
        if (captured && !variable->is_constant) {
            Block *block = function->block;
            while (block->first_variable > index) {
                block = block->outer;
            }
            block->must_close = true;
        }
        return true;
    }
    return false;
}

// Finds a name as `function` sees it, which gains an upvalue if it belongs to an outer one.
static bool find_name(Compiler *compiler, Function *function, String *name, bool captured, Expression *result) {
    if (find_variable(compiler, function, name, captured, result)) {
        return true;
    }
    Capture *captures = function_captures(compiler, function);
    unsigned index = 0;
    while (index < function->capture_count && !string_equal(captures[index].info.name, name)) {
        index++;
    }
    if (index == function->capture_count) {
        if (function->outer == NULL || !find_name(compiler, function->outer, name, true, result)) {
            return false;
        }
        if (result->kind == EXPRESSION_NAMED_CONSTANT) {
            return true;
        }
        if (index == PROTO_MAX_UPVALUES) {
            function_fail_limit(compiler, function, "upvalues", PROTO_MAX_UPVALUES);
        }
        captures[function->capture_count++] =
            (Capture){{name, result->kind == EXPRESSION_LOCAL, (uint8_t)result->place}, result->read_only_name != NULL};
    }
    expression_set(result, EXPRESSION_UPVALUE, (int32_t)index);
    result->read_only_name = captures[index].read_only ? name : NULL;
    return true;
}

void variable_resolve(Compiler *compiler, String *name, Expression *result) {
    if (!find_name(compiler, compiler->function, name, false, result)) {
        find_name(compiler, compiler->function, compiler->environment_name, false, result);
        expression_index_by_name(compiler, result, name);
    }
}

void block_open(Compiler *compiler, Block *block, bool is_loop) {
    Function *function = compiler->function;
    *block = (Block){
        .outer = function->block,
        .first_variable = function->variables_in_scope,
        .first_label = compiler->labels.count,
        .first_goto = compiler->gotos.count,
        .breaks = NO_JUMPS,
        .is_loop = is_loop,
        .delays_return = function->block != NULL && function->block->delays_return,
    };
    function->block = block;
}

void block_add_closing_variable(Compiler *compiler) {
    compiler->function->block->must_close = compiler->function->block->delays_return = true;
}

static void fail_on_stray_jumps(Compiler *compiler, const Block *block) {
    const Label *stray = block->first_goto < compiler->gotos.count ? &compiler->gotos.items[block->first_goto] : NULL;
    const int break_line = compiler->function->stray_break_line;
    if (break_line != 0 && (stray == NULL || break_line <= stray->line)) {
        lexer_fail(&compiler->lexer, "break outside loop at line %d", break_line);
    }
    if (stray != NULL) {
        lexer_fail(&compiler->lexer, "no visible label '%s' for <goto> at line %d", stray->name->bytes, stray->line);
    }
}

// Whether a block has captured variables is known only at its end. So a jump out of it does not close them; the place
// where the jump lands does.
void block_close(Compiler *compiler) {
    Function *function = compiler->function;
    const Block *block = function->block;
    const unsigned level = scope_register_level(compiler, block->first_variable);
    for (size_t index = block->first_variable; index < function->variables_in_scope; index++) {
        const Variable *variable = &compiler->variables.items[index];
        if (!variable->is_constant) {
            compiler->locals.items[variable->debug_index].end = (uint32_t)next_position(compiler);
        }
    }
    compiler->variables.count = function->variables_in_scope = block->first_variable;
    function->next_register = function->local_registers = level;
    compiler->labels.count = block->first_label;
    function->block = block->outer;
    if (block->outer == NULL) {
        fail_on_stray_jumps(compiler, block);
        return;
    }
    const bool breaks_must_close = block->breaks_must_close || (block->must_close && block->breaks != NO_JUMPS);
    if (block->is_loop) {
        jumps_land(compiler, block->breaks);
    } else {
        jumps_add(compiler, &block->outer->breaks, block->breaks);
        block->outer->breaks_must_close |= breaks_must_close;
    }
    if (block->must_close || (block->is_loop && breaks_must_close)) {
        emit(compiler, OP_CLOSE, level, 0, 0);
    }
    for (size_t index = block->first_goto; index < compiler->gotos.count; index++) {
        Label *pending = &compiler->gotos.items[index];
        pending->must_close |= block->must_close && pending->variable_count > block->first_variable;
        pending->variable_count = block->first_variable;
    }
}

void scope_break(Compiler *compiler, JumpList jumps, int line) {
    Function *function = compiler->function;
    const Block *loop = function->block;
    while (loop != NULL && !loop->is_loop) {
        loop = loop->outer;
    }
    if (loop == NULL && function->stray_break_line == 0) {
        function->stray_break_line = line;
    }
    jumps_add(compiler, &function->block->breaks, jumps);
}

static const Label *find_label(Compiler *compiler, const String *name) {
    const size_t first = compiler->function->first_label;
    compiler->lexer.spend(compiler->L, (compiler->labels.count - first) / LABELS_SEARCHED_PER_STEP);
    for (size_t index = first; index < compiler->labels.count; index++) {
        if (string_equal(compiler->labels.items[index].name, name)) {
            return &compiler->labels.items[index];
        }
    }
    return NULL;
}

static void check_label_count(Compiler *compiler, size_t count) {
    if (count == MOST_LABELS) {
        function_fail_limit(compiler, compiler->function, "labels/gotos", MOST_LABELS);
    }
}

void scope_goto(Compiler *compiler, String *name, int line) {
    const Label *label = find_label(compiler, name);
    if (label == NULL) {
        check_label_count(compiler, compiler->gotos.count);
        const JumpList jump = emit_jump(compiler, OP_JUMP, 0, 0);
        *VECTOR_PUSH(compiler->L, compiler->gotos) =
            (Label){name, jump, line, compiler->function->variables_in_scope, false};
        return;
    }
    // Code that follows may still capture the variables that this jump leaves.
    const unsigned level = scope_register_level(compiler, label->variable_count);
    if (level < compiler->function->local_registers) {
        emit(compiler, OP_CLOSE, level, 0, 0);
    }
    jumps_aim(compiler, emit_jump(compiler, OP_JUMP, 0, 0), label->position);
}

void scope_label(Compiler *compiler, String *name, int line, bool ends_block) {
    const Function *function = compiler->function;
    const Label *same = find_label(compiler, name);
    if (same != NULL) {
        lexer_fail(&compiler->lexer, "label '%s' already defined on line %d", name->bytes, same->line);
    }
    check_label_count(compiler, compiler->labels.count);
    const Label label = {name, mark_target(compiler), line,
                         ends_block ? function->block->first_variable : function->variables_in_scope, false};
    *VECTOR_PUSH(compiler->L, compiler->labels) = label;
    bool must_close = false;
    size_t kept = function->block->first_goto;
    compiler->lexer.spend(compiler->L, (compiler->gotos.count - kept) / LABELS_SEARCHED_PER_STEP);
    for (size_t index = kept; index < compiler->gotos.count; index++) {
        const Label pending = compiler->gotos.items[index];
        if (!string_equal(pending.name, name)) {
            compiler->gotos.items[kept++] = pending;
        } else if (pending.variable_count < label.variable_count) {
            lexer_fail(&compiler->lexer, "<goto %s> at line %d jumps into the scope of local '%s'", name->bytes,
                       pending.line, compiler->variables.items[pending.variable_count].name->bytes);
        } else {
            must_close |= pending.must_close;
            jumps_aim(compiler, pending.position, label.position);
        }
    }
    compiler->gotos.count = kept;
    if (must_close) {
        emit(compiler, OP_CLOSE, scope_register_level(compiler, label.variable_count), 0, 0);
    }
}
