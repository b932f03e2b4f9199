// Steps that move a value, and the unary operators.
#ifndef PERIGEE_EXEC_STEPS_MOVE_H
#define PERIGEE_EXEC_STEPS_MOVE_H

#include "vm/exec/op.h"
#include "vm/object/number.h"
#include "vm/object/table.h"

// Operand b is the upvalue's number.
static inline Upvalue *operand_upvalue(const Cursor *at) {
    return at->base[-1].as.closure->upvalues[at->ip->b];
}

// A constant operand has its payload in y and its tag in b.
static inline Value operand_constant(const Cursor *at) {
    return make_value(at->ip->y.constant, (uint8_t)at->ip->b);
}

STEP(move) {
    copy_value(OPERAND(a), OPERAND(b));
    return STEP_DONE;
}

STEP(load) {
    const Value constant = operand_constant(at);
    copy_value(OPERAND(a), &constant);
    return STEP_DONE;
}

// From register a up to register b.
STEP(load_nils) {
    const Value *end = OPERAND(b);
    for (Value *target = OPERAND(a); target < end; target++) {
        set_nil(target);
    }
    return STEP_DONE;
}

STEP(get_upvalue) {
    copy_value(OPERAND(a), operand_upvalue(at)->location);
    return STEP_DONE;
}

// An open upvalue's value is on a stack, which needs no barrier.
STEP(set_upvalue) {
    Upvalue *upvalue = operand_upvalue(at);
    const Value *value = OPERAND(a);
    if (UNLIKELY(needs_barrier(upvalue, value)) && upvalue_is_closed(upvalue)) {
        return STEP_MISSED;
    }
    copy_value(upvalue->location, value);
    return STEP_DONE;
}

STEP(negate) {
    const Value *operand = OPERAND(b);
    if (is_float(operand)) {
        set_float(OPERAND(a), -operand->as.number);
        return STEP_DONE;
    }
    if (is_integer(operand)) {
        set_integer(OPERAND(a), wrapping_subtract(0, operand->as.integer));
        return STEP_DONE;
    }
    return STEP_MISSED;
}

STEP(complement) {
    const Value *operand = OPERAND(b);
    if (UNLIKELY(!is_integer(operand))) {
        return STEP_MISSED;
    }
    set_integer(OPERAND(a), ~operand->as.integer);
    return STEP_DONE;
}

STEP(invert) {
    set_boolean(OPERAND(a), is_falsy(OPERAND(b)));
    return STEP_DONE;
}

STEP(length) {
    const Value *operand = OPERAND(b);
    uint32_t length = 0;
    if (LIKELY(is_table(operand) && table_lacks(operand->as.table, EVENT_LEN) &&
               table_try_length(operand->as.table, &length))) {
        set_integer(OPERAND(a), length);
        return STEP_DONE;
    }
    return STEP_MISSED;
}

#endif
