#include "compiler/expression.h"

static bool is_small_integer(const Value *constant) {
    return is_integer(constant) && constant->as.integer >= INT32_MIN && constant->as.integer <= INT32_MAX;
}

// These keep the expression's jumps.
static void become(Expression *expression, ExpressionKind kind, int32_t place) {
    expression->kind = kind;
    expression->place = place;
    expression->read_only_name = NULL;
}

static void become_result(Compiler *compiler, Expression *expression, Opcode opcode, int32_t c) {
    become(expression, EXPRESSION_RESULT, emit(compiler, opcode, 0, (unsigned)expression->place, c));
}

void expression_evaluate(Compiler *compiler, Expression *expression) {
    switch (expression->kind) {
    case EXPRESSION_NAMED_CONSTANT:
        become(expression, EXPRESSION_CONSTANT, 0);
        break;
    case EXPRESSION_LOCAL:
        become(expression, EXPRESSION_REGISTER, expression->place);
        break;
    case EXPRESSION_UPVALUE:
        become_result(compiler, expression, OP_GETUPVAL, 0);
        break;
    case EXPRESSION_UPVALUE_FIELD:
        become_result(compiler, expression, OP_GETTABUP, expression->key);
        break;
    case EXPRESSION_FIELD:
    case EXPRESSION_ITEM:
        register_free(compiler, expression->place);
        become_result(compiler, expression, expression->kind == EXPRESSION_FIELD ? OP_GETFIELD : OP_GETINDEX,
                      expression->key);
        break;
    case EXPRESSION_ENTRY:
        register_free(compiler, expression->place);
        register_free(compiler, expression->key);
        become_result(compiler, expression, OP_GETTABLE, expression->key);
        break;
    case EXPRESSION_CALL:
        become(expression, EXPRESSION_REGISTER, instruction_at(compiler, expression->place)->a);
        break;
    case EXPRESSION_VARARG:
        become(expression, EXPRESSION_RESULT, expression->place);
        break;
    default:
        break;
    }
}

static void load_constant(Compiler *compiler, const Value *constant, unsigned target) {
    if (is_nil(constant)) {
        emit_nils(compiler, target, 1);
    } else if (constant->tag <= TAG_TRUE) {
        emit(compiler, constant->tag == TAG_TRUE ? OP_LOADTRUE : OP_LOADFALSE, target, 0, 0);
    } else if (is_small_integer(constant)) {
        emit(compiler, OP_LOADINT, target, 0, (int32_t)constant->as.integer);
    } else {
        emit(compiler, OP_LOADK, target, 0, constant_index(compiler, constant));
    }
}

// Puts the value that an evaluated expression has when none of its jumps is taken in `target`.
static void load(Compiler *compiler, Expression *expression, unsigned target) {
    if (expression->kind == EXPRESSION_CONSTANT) {
        load_constant(compiler, &expression->constant, target);
    } else if (expression->kind == EXPRESSION_RESULT) {
        instruction_at(compiler, expression->place)->a = (uint8_t)target;
    } else if ((unsigned)expression->place != target) {
        emit(compiler, OP_MOVE, target, (unsigned)expression->place, 0);
    }
    become(expression, EXPRESSION_REGISTER, (int32_t)target);
}

// Makes every way out of an evaluated expression leave its value in `target`.
static void deliver(Compiler *compiler, Expression *expression, unsigned target) {
    const bool is_test = expression->kind == EXPRESSION_TEST;
    if (is_test) {
        jumps_add(compiler, &expression->when_true, expression->place);
    } else {
        load(compiler, expression, target);
    }
    if (expression_has_jumps(expression)) {
        int32_t load_false = 0;
        if (jumps_need_boolean(compiler, expression->when_true) ||
            jumps_need_boolean(compiler, expression->when_false)) {
            if (!is_test) {
                emit(compiler, OP_JUMP, 0, 0, 2);
            }
            load_false = emit(compiler, OP_JLOADFALSE, target, 0, 1);
            emit(compiler, OP_LOADTRUE, target, 0, 0);
        }
        const int32_t done = mark_target(compiler);
        jumps_deliver(compiler, expression->when_false, target, done, load_false);
        jumps_deliver(compiler, expression->when_true, target, done, load_false + 1);
    }
    expression_set(expression, EXPRESSION_REGISTER, (int32_t)target);
}

unsigned expression_push(Compiler *compiler, Expression *expression) {
    expression_evaluate(compiler, expression);
    expression_release(compiler, expression);
    const unsigned target = registers_take(compiler, 1);
    deliver(compiler, expression, target);
    return target;
}

unsigned expression_in_register(Compiler *compiler, Expression *expression) {
    expression_evaluate(compiler, expression);
    if (expression->kind == EXPRESSION_REGISTER && !expression_has_jumps(expression)) {
        return (unsigned)expression->place;
    }
    return expression_push(compiler, expression);
}

int32_t expression_short_constant(Compiler *compiler, const Expression *expression) {
    if (!expression_is_constant(expression)) {
        return -1;
    }
    const int32_t index = constant_index(compiler, &expression->constant);
    return index <= UINT16_MAX ? index : -1;
}

void expression_set_count(Compiler *compiler, const Expression *expression, int count) {
    instruction_at(compiler, expression->place)->c = count + 1;
    if (expression->kind == EXPRESSION_VARARG) {
        const unsigned first = registers_take(compiler, 1);
        instruction_at(compiler, expression->place)->a = (uint8_t)first;
    }
}

void expression_begin_index(Compiler *compiler, Expression *table) {
    if (table->kind != EXPRESSION_UPVALUE || expression_has_jumps(table)) {
        expression_in_register(compiler, table);
    }
}

void expression_index(Compiler *compiler, Expression *table, Expression *key) {
    const bool by_name = expression_is_constant(key) && is_string(&key->constant);
    if (by_name && table->kind == EXPRESSION_UPVALUE) {
        become(table, EXPRESSION_UPVALUE_FIELD, table->place);
        table->key = constant_index(compiler, &key->constant);
        return;
    }
    // The key's code must be complete before an upvalue is loaded after it.
    expression_evaluate(compiler, key);
    if (expression_has_jumps(key) || key->kind == EXPRESSION_TEST) {
        expression_push(compiler, key);
    }
    const int32_t place = (int32_t)expression_in_register(compiler, table);
    if (by_name) {
        become(table, EXPRESSION_FIELD, place);
        table->key = constant_index(compiler, &key->constant);
    } else if (expression_is_constant(key) && is_small_integer(&key->constant)) {
        become(table, EXPRESSION_ITEM, place);
        table->key = (int32_t)key->constant.as.integer;
    } else {
        become(table, EXPRESSION_ENTRY, place);
        table->key = (int32_t)expression_in_register(compiler, key);
    }
}

void expression_index_by_name(Compiler *compiler, Expression *table, String *name) {
    const Value constant = object_value(name);
    Expression key;
    expression_set_constant(&key, &constant);
    expression_begin_index(compiler, table);
    expression_index(compiler, table, &key);
}

void expression_store(Compiler *compiler, const Expression *target, Expression *value) {
    const unsigned place = (unsigned)target->place;
    if (target->kind == EXPRESSION_LOCAL) {
        expression_evaluate(compiler, value);
        expression_release(compiler, value);
        deliver(compiler, value, place);
        return;
    }
    if (target->kind == EXPRESSION_UPVALUE) {
        emit(compiler, OP_SETUPVAL, expression_in_register(compiler, value), place, 0);
    } else if (target->kind == EXPRESSION_UPVALUE_FIELD) {
        emit(compiler, OP_SETTABUP, expression_in_register(compiler, value), place, target->key);
    } else {
        const Opcode opcode = target->kind == EXPRESSION_FIELD  ? OP_SETFIELD
                              : target->kind == EXPRESSION_ITEM ? OP_SETINDEX
                                                                : OP_SETTABLE;
        const int32_t constant = expression_short_constant(compiler, value);
        if (constant >= 0) {
            emit(compiler, (Opcode)(opcode + 1), place, (unsigned)constant, target->key); // the form that ends in K
        } else {
            emit(compiler, opcode, place, expression_in_register(compiler, value), target->key);
        }
    }
    expression_release(compiler, value);
}

// Emits a jump that is taken if the truth of an evaluated expression is `truth`.
static JumpList jump_if(Compiler *compiler, Expression *expression, bool truth) {
    if (expression->kind == EXPRESSION_TEST) {
        Instruction *jump = instruction_at(compiler, expression->place);
        jump->opcode = truth ? jump->opcode : (uint8_t)opcode_negated((Opcode)jump->opcode);
        return expression->place;
    }
    if (expression->kind == EXPRESSION_RESULT && instruction_at(compiler, expression->place)->opcode == OP_NOT) {
        const unsigned operand = instruction_at(compiler, expression->place)->b;
        emit_take_back(compiler);
        return emit_jump(compiler, truth ? OP_JFALSE : OP_JTRUE, operand, 0);
    }
    if (expression->kind != EXPRESSION_REGISTER) {
        load(compiler, expression, registers_take(compiler, 1));
    }
    expression_release(compiler, expression);
    return emit_jump(compiler, truth ? OP_JTRUESET : OP_JFALSESET, 0, (unsigned)expression->place);
}

void expression_branch(Compiler *compiler, Expression *expression, bool truth) {
    expression_evaluate(compiler, expression);
    if (expression->kind != EXPRESSION_CONSTANT || is_falsy(&expression->constant) == truth) {
        const JumpList exit = jump_if(compiler, expression, !truth);
        jumps_add(compiler, truth ? &expression->when_false : &expression->when_true, exit);
    }
    JumpList *going_on = truth ? &expression->when_true : &expression->when_false;
    jumps_land(compiler, *going_on);
    *going_on = NO_JUMPS;
}
