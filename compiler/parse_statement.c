#include "compiler/parser.h"

enum { NUMERIC_LOOP_STATE = 3, GENERIC_LOOP_STATE = 4, ITERATOR_CALL_REGISTERS = 3, MOST_TARGETS = 250 };

static void parse_statement(Compiler *compiler);

static bool at_block_end(const Compiler *compiler) {
    const int kind = current_token(compiler);
    return kind == TOKEN_END || kind == TOKEN_ELSE || kind == TOKEN_ELSEIF || kind == TOKEN_UNTIL || kind == TOKEN_EOF;
}

void parse_statements(Compiler *compiler) {
    for (bool returned = false; !returned && !at_block_end(compiler);) {
        returned = current_token(compiler) == TOKEN_RETURN;
        parse_statement(compiler);
    }
}

static void parse_block(Compiler *compiler) {
    Block block;
    block_open(compiler, &block, false);
    parse_statements(compiler);
    block_close(compiler);
}

// Leaves exactly `wanted` values in registers, given a list of `count` expressions of which `last` is still to push.
static void adjust_list(Compiler *compiler, unsigned wanted, unsigned count, Expression *last) {
    if (count > 0 && expression_is_list(last)) {
        expression_set_count(compiler, last, wanted >= count ? (int)(wanted - count + 1) : 0);
    } else {
        if (count > 0) {
            expression_push(compiler, last);
        }
        if (wanted > count) {
            emit_nils(compiler, compiler->function->next_register, wanted - count);
        }
    }
    if (wanted > count) {
        registers_take(compiler, wanted - count);
    } else {
        compiler->function->next_register -= count - wanted;
    }
}

static void check_assignable(Compiler *compiler, const Expression *target) {
    if (target->kind < EXPRESSION_NAMED_CONSTANT || target->kind > EXPRESSION_ENTRY) {
        lexer_fail_near(&compiler->lexer, "syntax error");
    }
    if (target->read_only_name != NULL) {
        lexer_fail(&compiler->lexer, "attempt to assign to const variable '%s'", target->read_only_name->bytes);
    }
}

// Targets are assigned last to first, so one that indexes with a variable that a later one assigns needs a copy of it.
static void protect_earlier_targets(Compiler *compiler, size_t first, const Expression *variable) {
    const int32_t copy = (int32_t)compiler->function->next_register;
    const bool is_local = variable->kind == EXPRESSION_LOCAL;
    bool needed = false;
    for (size_t index = first; index < compiler->targets.count; index++) {
        Expression *target = &compiler->targets.items[index];
        if (target->place == variable->place &&
            (is_local ? target->kind >= EXPRESSION_FIELD : target->kind == EXPRESSION_UPVALUE_FIELD)) {
            target->kind = is_local ? target->kind : EXPRESSION_FIELD;
            target->place = copy;
            needed = true;
        }
        if (is_local && target->kind == EXPRESSION_ENTRY && target->key == variable->place) {
            target->key = copy;
            needed = true;
        }
    }
    if (needed) {
        emit(compiler, is_local ? OP_MOVE : OP_GETUPVAL, registers_take(compiler, 1), (unsigned)variable->place, 0);
    }
}

static void parse_assignment(Compiler *compiler, Expression *expression) {
    const size_t first = compiler->targets.count;
    for (;;) {
        check_assignable(compiler, expression);
        if (expression->kind == EXPRESSION_LOCAL || expression->kind == EXPRESSION_UPVALUE) {
            protect_earlier_targets(compiler, first, expression);
        }
        if (compiler->targets.count - first == MOST_TARGETS) {
            function_fail_limit(compiler, compiler->function, "variables in an assignment", MOST_TARGETS);
        }
        *VECTOR_PUSH(compiler->L, compiler->targets) = *expression;
        if (!accept(compiler, ',')) {
            break;
        }
        parse_suffixed(compiler, expression);
    }
    expect(compiler, '=');
    const unsigned wanted = (unsigned)(compiler->targets.count - first);
    const unsigned count = parse_expression_list(compiler, expression);
    if (count == wanted) {
        expression_store(compiler, &compiler->targets.items[--compiler->targets.count], expression);
    } else {
        adjust_list(compiler, wanted, count, expression);
    }
    while (compiler->targets.count > first) {
        expression_set(expression, EXPRESSION_REGISTER, (int32_t)compiler->function->next_register - 1);
        expression_store(compiler, &compiler->targets.items[--compiler->targets.count], expression);
    }
}

static void parse_call_or_assignment(Compiler *compiler) {
    Expression expression;
    parse_suffixed(compiler, &expression);
    if (current_token(compiler) == '=' || current_token(compiler) == ',') {
        parse_assignment(compiler, &expression);
    } else if (expression.kind == EXPRESSION_CALL) {
        expression_set_count(compiler, &expression, 0);
    } else {
        lexer_fail_near(&compiler->lexer, "syntax error");
    }
}

// Returns true for `<close>`.
static bool parse_local_name(Compiler *compiler) {
    Variable *variable = variable_declare(compiler, expect_name(compiler));
    if (!accept(compiler, '<')) {
        return false;
    }
    const char *attribute = expect_name(compiler)->bytes;
    expect(compiler, '>');
    if (strcmp(attribute, "const") != 0 && strcmp(attribute, "close") != 0) {
        lexer_fail(&compiler->lexer, "unknown attribute '%s'", attribute);
    }
    variable->read_only = true;
    return strcmp(attribute, "close") == 0;
}

static void parse_local(Compiler *compiler) {
    const unsigned first_register = compiler->function->next_register;
    unsigned wanted = 0;
    unsigned closing = 0; // which variable is to be closed, from 1
    do {
        wanted++;
        if (parse_local_name(compiler)) {
            if (closing != 0) {
                lexer_fail(&compiler->lexer, "multiple to-be-closed variables in local list");
            }
            closing = wanted;
        }
    } while (accept(compiler, ','));
    Expression last;
    const unsigned count = accept(compiler, '=') ? parse_expression_list(compiler, &last) : 0;
    Variable *variable = &compiler->variables.items[compiler->variables.count - 1];
    if (count == wanted && variable->read_only && closing != wanted && expression_is_constant(&last)) {
        variable->is_constant = true;
        variable->constant = last.constant;
    } else {
        adjust_list(compiler, wanted, count, &last);
    }
    variables_activate(compiler, wanted);
    if (closing != 0) {
        block_add_closing_variable(compiler);
        emit(compiler, OP_TOCLOSE, first_register + closing - 1, 0, 0);
    }
}

static void parse_local_function(Compiler *compiler) {
    variable_declare(compiler, expect_name(compiler));
    variables_activate(compiler, 1);
    const size_t local = compiler->locals.count - 1;
    Expression closure;
    parse_function(compiler, &closure, false, compiler->lexer.line);
    // The body can see the variable, but a debugger should not until it has a value.
    compiler->locals.items[local].start = (uint32_t)next_position(compiler);
}

static void parse_function_statement(Compiler *compiler, int line) {
    Expression target;
    variable_resolve(compiler, expect_name(compiler), &target);
    bool is_method = false;
    while (!is_method && (current_token(compiler) == '.' || current_token(compiler) == ':')) {
        is_method = current_token(compiler) == ':';
        expression_begin_index(compiler, &target);
        lexer_advance(&compiler->lexer);
        expression_index_by_name(compiler, &target, expect_name(compiler));
    }
    Expression closure;
    parse_function(compiler, &closure, is_method, line);
    check_assignable(compiler, &target);
    expression_store(compiler, &target, &closure);
    emit_set_line(compiler, line);
}

static void parse_return(Compiler *compiler) {
    unsigned first = compiler->function->local_registers;
    unsigned list = 1;
    if (!at_block_end(compiler) && current_token(compiler) != ';') {
        Expression last;
        const unsigned count = parse_expression_list(compiler, &last);
        list = expression_is_list(&last) ? LIST_OPEN : count + 1;
        if (list == LIST_OPEN) {
            expression_set_count(compiler, &last, LUA_MULTRET);
            if (count == 1 && last.kind == EXPRESSION_CALL && !compiler->function->block->delays_return) {
                instruction_at(compiler, last.place)->opcode = OP_TAILCALL;
            }
        } else if (count == 1) {
            first = expression_in_register(compiler, &last);
        } else {
            expression_push(compiler, &last);
        }
    }
    emit(compiler, OP_RETURN, list == 1 ? 0 : first, list, 0);
    accept(compiler, ';');
}

// Returns the jumps taken when the condition is false.
static JumpList parse_condition(Compiler *compiler) {
    Expression condition;
    parse_expression(compiler, &condition);
    expression_branch(compiler, &condition, true);
    return condition.when_false;
}

// Parses `condition then block`, and adds the jump past the rest of the statement to `exits`.
static void parse_clause(Compiler *compiler, JumpList *exits) {
    Expression condition;
    parse_expression(compiler, &condition);
    expect(compiler, TOKEN_THEN);
    JumpList skip = NO_JUMPS;
    if (current_token(compiler) == TOKEN_BREAK) {
        // The test itself can leave the loop.
        expression_branch(compiler, &condition, false);
        scope_break(compiler, condition.when_true, compiler->lexer.line);
        do {
            lexer_advance(&compiler->lexer);
        } while (current_token(compiler) == ';');
        if (at_block_end(compiler)) {
            return;
        }
        skip = emit_jump(compiler, OP_JUMP, 0, 0);
    } else {
        expression_branch(compiler, &condition, true);
        skip = condition.when_false;
    }
    parse_block(compiler);
    if (current_token(compiler) == TOKEN_ELSE || current_token(compiler) == TOKEN_ELSEIF) {
        jumps_add(compiler, exits, emit_jump(compiler, OP_JUMP, 0, 0));
    }
    jumps_land(compiler, skip);
}

static void parse_if(Compiler *compiler, int line) {
    JumpList exits = NO_JUMPS;
    do {
        parse_clause(compiler, &exits);
    } while (accept(compiler, TOKEN_ELSEIF));
    if (accept(compiler, TOKEN_ELSE)) {
        parse_block(compiler);
    }
    expect_closing(compiler, TOKEN_END, TOKEN_IF, line);
    jumps_land(compiler, exits);
}

static void parse_while(Compiler *compiler, int line) {
    const int32_t start = mark_target(compiler);
    const JumpList exits = parse_condition(compiler);
    Block loop;
    block_open(compiler, &loop, true);
    expect(compiler, TOKEN_DO);
    parse_block(compiler);
    jumps_aim(compiler, emit_jump(compiler, OP_JUMP, 0, 0), start);
    expect_closing(compiler, TOKEN_END, TOKEN_WHILE, line);
    block_close(compiler);
    jumps_land(compiler, exits);
}

// The condition is inside the body's scope, so both ways out of it have that scope to close.
static void parse_repeat(Compiler *compiler, int line) {
    const int32_t start = mark_target(compiler);
    Block loop;
    Block body;
    block_open(compiler, &loop, true);
    block_open(compiler, &body, false);
    parse_statements(compiler);
    expect_closing(compiler, TOKEN_UNTIL, TOKEN_REPEAT, line);
    JumpList again = parse_condition(compiler);
    block_close(compiler);
    if (body.must_close) {
        const JumpList exit = emit_jump(compiler, OP_JUMP, 0, 0);
        jumps_land(compiler, again);
        emit(compiler, OP_CLOSE, compiler->function->local_registers, 0, 0);
        again = emit_jump(compiler, OP_JUMP, 0, 0);
        jumps_land(compiler, exit);
    }
    jumps_aim(compiler, again, start);
    block_close(compiler);
}

static void declare_loop_variables(Compiler *compiler, unsigned state_count, String *first_name) {
    if (compiler->loop_state_name == NULL) {
        compiler->loop_state_name = string_from_text(compiler->L, "(for state)");
    }
    for (unsigned index = 0; index < state_count; index++) {
        variable_declare(compiler, compiler->loop_state_name);
    }
    variable_declare(compiler, first_name);
}

// Emits the instruction that enters the loop, then the body with `count` variables. Returns the entry's position.
static int32_t parse_loop_body(Compiler *compiler, Opcode entry, unsigned state, unsigned count) {
    expect(compiler, TOKEN_DO);
    const JumpList position = emit_jump(compiler, entry, state, 0);
    mark_target(compiler);
    Block variables;
    block_open(compiler, &variables, false);
    variables_activate(compiler, count);
    registers_take(compiler, count);
    parse_block(compiler);
    block_close(compiler);
    return position;
}

static void push_expression(Compiler *compiler) {
    Expression expression;
    parse_expression(compiler, &expression);
    expression_push(compiler, &expression);
}

static void parse_numeric_for(Compiler *compiler, String *name, int line) {
    const unsigned state = compiler->function->next_register;
    declare_loop_variables(compiler, NUMERIC_LOOP_STATE, name);
    push_expression(compiler);
    expect(compiler, ',');
    push_expression(compiler);
    if (accept(compiler, ',')) {
        push_expression(compiler);
    } else {
        emit(compiler, OP_LOADINT, registers_take(compiler, 1), 0, 1);
    }
    variables_activate(compiler, NUMERIC_LOOP_STATE);
    const int32_t entry = parse_loop_body(compiler, OP_FORPREP, state, 1);
    jumps_aim(compiler, emit_jump(compiler, OP_FORLOOP, state, 0), entry + 1);
    emit_set_line(compiler, line);
    jumps_land(compiler, entry);
}

static void parse_generic_for(Compiler *compiler, String *first_name) {
    const unsigned state = compiler->function->next_register;
    declare_loop_variables(compiler, GENERIC_LOOP_STATE, first_name);
    unsigned count = 1;
    for (; accept(compiler, ','); count++) {
        variable_declare(compiler, expect_name(compiler));
    }
    expect(compiler, TOKEN_IN);
    const int line = compiler->lexer.line;
    Expression last;
    const unsigned given = parse_expression_list(compiler, &last);
    adjust_list(compiler, GENERIC_LOOP_STATE, given, &last);
    variables_activate(compiler, GENERIC_LOOP_STATE);
    block_add_closing_variable(compiler);
    registers_require(compiler, ITERATOR_CALL_REGISTERS);
    const int32_t entry = parse_loop_body(compiler, OP_TFORPREP, state, count);
    jumps_land(compiler, entry);
    emit(compiler, OP_TFORCALL, state, count, 0);
    emit_set_line(compiler, line);
    jumps_aim(compiler, emit_jump(compiler, OP_TFORLOOP, state, 0), entry + 1);
    emit_set_line(compiler, line);
}

static void parse_for(Compiler *compiler, int line) {
    Block loop;
    block_open(compiler, &loop, true);
    String *name = expect_name(compiler);
    if (accept(compiler, '=')) {
        parse_numeric_for(compiler, name, line);
    } else if (current_token(compiler) == ',' || current_token(compiler) == TOKEN_IN) {
        parse_generic_for(compiler, name);
    } else {
        lexer_fail_near(&compiler->lexer, "'=' or 'in' expected");
    }
    expect_closing(compiler, TOKEN_END, TOKEN_FOR, line);
    block_close(compiler);
}

// A label ends its block if only empty statements and labels follow it.
static void parse_label(Compiler *compiler, int line) {
    String *name = expect_name(compiler);
    expect(compiler, TOKEN_LABEL_MARK);
    while (current_token(compiler) == ';' || current_token(compiler) == TOKEN_LABEL_MARK) {
        parse_statement(compiler);
    }
    scope_label(compiler, name, line, at_block_end(compiler) && current_token(compiler) != TOKEN_UNTIL);
}

static void parse_statement(Compiler *compiler) {
    const int line = compiler->lexer.line;
    enter_level(compiler);
    if (accept(compiler, TOKEN_LOCAL)) {
        (accept(compiler, TOKEN_FUNCTION) ? parse_local_function : parse_local)(compiler);
    } else if (accept(compiler, TOKEN_IF)) {
        parse_if(compiler, line);
    } else if (accept(compiler, TOKEN_RETURN)) {
        parse_return(compiler);
    } else if (accept(compiler, TOKEN_FUNCTION)) {
        parse_function_statement(compiler, line);
    } else if (accept(compiler, TOKEN_FOR)) {
        parse_for(compiler, line);
    } else if (accept(compiler, TOKEN_WHILE)) {
        parse_while(compiler, line);
    } else if (accept(compiler, TOKEN_REPEAT)) {
        parse_repeat(compiler, line);
    } else if (accept(compiler, TOKEN_DO)) {
        parse_block(compiler);
        expect_closing(compiler, TOKEN_END, TOKEN_DO, line);
    } else if (accept(compiler, TOKEN_BREAK)) {
        scope_break(compiler, emit_jump(compiler, OP_JUMP, 0, 0), line);
    } else if (accept(compiler, TOKEN_GOTO)) {
        const int name_line = compiler->lexer.line;
        scope_goto(compiler, expect_name(compiler), name_line);
    } else if (accept(compiler, TOKEN_LABEL_MARK)) {
        parse_label(compiler, line);
    } else if (!accept(compiler, ';')) {
        parse_call_or_assignment(compiler);
    }
    compiler->function->next_register = compiler->function->local_registers;
    leave_level(compiler);
}
