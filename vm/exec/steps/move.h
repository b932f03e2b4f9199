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
    return produce(at, READ(b));
}

STEP(load) {
    return produce(at, operand_constant(at));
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
    return produce(at, snapshot(operand_upvalue(at)->location));
}

// An open upvalue's value is on a stack, which needs no barrier.
STEP(set_upvalue) {
    Upvalue *upvalue = operand_upvalue(at);
    const Value value = READ(a);
    if (UNLIKELY(needs_barrier(upvalue, &value)) && upvalue_is_closed(upvalue)) {
        return STEP_MISSED;
    }
    copy_value(upvalue->location, &value);
    return STEP_DONE;
}

STEP(negate) {
    const Value operand = READ(b);
    if (is_float(&operand)) {
        return produce(at, float_value(-operand.as.number));
    }
    return is_integer(&operand) ? produce(at, integer_value(wrapping_subtract(0, operand.as.integer))) : STEP_MISSED;
}

STEP(complement) {
    const Value operand = READ(b);
    return LIKELY(is_integer(&operand)) ? produce(at, integer_value(~operand.as.integer)) : STEP_MISSED;
}

STEP(invert) {
    set_boolean(OPERAND(a), is_falsy(OPERAND(b)));
    return STEP_DONE;
}

STEP(length) {
    const Value operand = READ(b);
    uint32_t length = 0;
    if (LIKELY(is_table(&operand))) {
        return LIKELY(table_lacks(operand.as.table, EVENT_LEN) && table_try_length(operand.as.table, &length))
                   ? produce(at, integer_value(length))
                   : STEP_MISSED;
    }
    return is_string(&operand) ? produce(at, integer_value((int64_t)operand.as.string->length)) : STEP_MISSED;
}

#endif
