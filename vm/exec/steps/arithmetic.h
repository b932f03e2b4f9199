// Steps for the binary operators. The register operands are b and c. A constant is in x, and as a float in y; its tag
// is in c. The steps that call a metamethod have their event in y instead.
#ifndef PERIGEE_EXEC_STEPS_ARITHMETIC_H
#define PERIGEE_EXEC_STEPS_ARITHMETIC_H

#include "vm/exec/steps/call.h"
#include "vm/object/number.h"

static ALWAYS_INLINE Step compute_floats(Value *result, Event event, double left, double right) {
    if (event_is_bitwise(event)) {
        return STEP_MISSED;
    }
    set_float(result, float_arithmetic(event, left, right));
    return STEP_DONE;
}

static ALWAYS_INLINE Step compute_integers(Value *result, Event event, int64_t left, int64_t right) {
    if (event == EVENT_DIV || event == EVENT_POW) {
        return compute_floats(result, event, (double)left, (double)right);
    }
    if ((event == EVENT_MOD || event == EVENT_IDIV) && UNLIKELY(right == 0)) {
        return STEP_MISSED;
    }
    set_integer(result, integer_arithmetic(event, left, right));
    return STEP_DONE;
}

// With a constant, this is only for one that is an integer.
static ALWAYS_INLINE Step binary_integers(Cursor *at, Event event, BinaryForm form) {
    const Value *variable = OPERAND(b);
    if (UNLIKELY(!is_integer(variable)) || (form == BINARY_REGISTERS && UNLIKELY(!is_integer(OPERAND(c))))) {
        return STEP_MISSED;
    }
    const int64_t other = form == BINARY_REGISTERS ? OPERAND(c)->as.integer : at->ip->x.constant.integer;
    return form == BINARY_CONSTANT_LEFT ? compute_integers(OPERAND(a), event, other, variable->as.integer)
                                        : compute_integers(OPERAND(a), event, variable->as.integer, other);
}

// An integer with a float constant is here too, as its result is always a float.
static ALWAYS_INLINE Step binary_floats(Cursor *at, Event event, BinaryForm form) {
    const Value *variable = OPERAND(b);
    double number = 0;
    if (LIKELY(is_float(variable)) && (form != BINARY_REGISTERS || LIKELY(is_float(OPERAND(c))))) {
        number = variable->as.number;
    } else if (form != BINARY_REGISTERS && is_integer(variable) && at->ip->c == TAG_FLOAT) {
        number = (double)variable->as.integer;
    } else {
        return STEP_MISSED;
    }
    const double other = form == BINARY_REGISTERS ? OPERAND(c)->as.number : at->ip->y.constant.number;
    return form == BINARY_CONSTANT_LEFT ? compute_floats(OPERAND(a), event, other, number)
                                        : compute_floats(OPERAND(a), event, number, other);
}

static ALWAYS_INLINE Value binary_constant(const Cursor *at) {
    return make_value(at->ip->x.constant, (uint8_t)at->ip->c);
}

// Any two numbers.
static ALWAYS_INLINE Step binary_numbers(Cursor *at, Event event, BinaryForm form) {
    const Value *variable = OPERAND(b);
    const Value other = form == BINARY_REGISTERS ? snapshot(OPERAND(c)) : binary_constant(at);
    if (UNLIKELY(!is_number(variable) || !is_number(&other))) {
        return STEP_MISSED;
    }
    if (is_integer(variable) && is_integer(&other)) {
        return binary_integers(at, event, form);
    }
    return form == BINARY_CONSTANT_LEFT ? compute_floats(OPERAND(a), event, as_float(&other), as_float(variable))
                                        : compute_floats(OPERAND(a), event, as_float(variable), as_float(&other));
}

// Takes a handler only from a table or userdata, and from the second operand only when numbers have no metatable.
static ALWAYS_INLINE Step binary_event(lua_State *L, Cursor *at, Event event, const Value *left, const Value *right,
                                       bool left_is_constant) {
    const bool from_right = left_is_constant || (UNLIKELY(!is_table(left)) && is_number(left));
    if (from_right && UNLIKELY(L->global->type_metatables[LUA_TNUMBER] != NULL)) {
        return STEP_MISSED;
    }
    const Table *metatable = from_right ? own_metatable(right) : own_metatable(left);
    return enter_handler(L, at, metatable, event, link_for(FINISH_STORE, 0), left, right, NULL);
}

static ALWAYS_INLINE Step binary_event_in_form(lua_State *L, Cursor *at, Event event, BinaryForm form) {
    if (form == BINARY_REGISTERS) {
        return binary_event(L, at, event, OPERAND(b), OPERAND(c), false);
    }
    const Value constant = binary_constant(at);
    return form == BINARY_CONSTANT_LEFT ? binary_event(L, at, event, &constant, OPERAND(b), true)
                                        : binary_event(L, at, event, OPERAND(b), &constant, false);
}

STEP(binary_rr_event) {
    return binary_event_in_form(L, at, (Event)at->ip->y.count, BINARY_REGISTERS);
}

STEP(binary_rk_event) {
    return binary_event_in_form(L, at, (Event)at->ip->y.count, BINARY_CONSTANT_RIGHT);
}

STEP(binary_kr_event) {
    return binary_event_in_form(L, at, (Event)at->ip->y.count, BINARY_CONSTANT_LEFT);
}

#define BINARY_FORM_STEPS(name, event, form)                                                                           \
    STEP(name##_integer) {                                                                                             \
        return binary_integers(at, event, form);                                                                       \
    }                                                                                                                  \
    STEP(name##_float) {                                                                                               \
        return binary_floats(at, event, form);                                                                         \
    }

// Applies FORM(name, event, form) to the three forms of an operation.
#define EACH_BINARY_FORM(FORM, name, event)                                                                            \
    FORM(name##_rr, EVENT_##event, BINARY_REGISTERS)                                                                   \
    FORM(name##_rk, EVENT_##event, BINARY_CONSTANT_RIGHT)                                                              \
    FORM(name##_kr, EVENT_##event, BINARY_CONSTANT_LEFT)

BINARY_OPERATIONS(EACH_BINARY_FORM, BINARY_FORM_STEPS)

#endif
