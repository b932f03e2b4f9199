// Steps for the binary operators. The register operands are b and c. A constant is in x, and as a float in y; its tag
// is in c. The steps that call a metamethod have their event in y instead.
#ifndef PERIGEE_EXEC_STEPS_ARITHMETIC_H
#define PERIGEE_EXEC_STEPS_ARITHMETIC_H

#include "vm/exec/steps/call.h"
#include "vm/object/number.h"

static ALWAYS_INLINE Step compute_floats(Cursor *at, Event event, double left, double right) {
    return event_is_bitwise(event) ? STEP_MISSED : produce(at, float_value(float_arithmetic(event, left, right)));
}

static ALWAYS_INLINE Step compute_integers(Cursor *at, Event event, int64_t left, int64_t right) {
    if (event == EVENT_DIV || event == EVENT_POW) {
        return compute_floats(at, event, (double)left, (double)right);
    }
    if ((event == EVENT_MOD || event == EVENT_IDIV) && UNLIKELY(right == 0)) {
        return STEP_MISSED;
    }
    return produce(at, integer_value(integer_arithmetic(event, left, right)));
}

static ALWAYS_INLINE Value binary_constant(const Cursor *at) {
    return make_value(at->ip->x.constant, (uint8_t)at->ip->c);
}

// With a constant, this is only for one that is an integer.
static ALWAYS_INLINE Step binary_integers(Cursor *at, Event event, BinaryForm form) {
    const Value variable = READ(b);
    if (UNLIKELY(!is_integer(&variable))) {
        return STEP_MISSED;
    }
    const Value other = form == BINARY_REGISTERS ? READ(c) : integer_value(at->ip->x.constant.integer);
    if (UNLIKELY(!is_integer(&other))) {
        return STEP_MISSED;
    }
    // A division takes a dozen cycles, and constant divisors are often powers of two.
    if (form == BINARY_CONSTANT_RIGHT && (event == EVENT_MOD || event == EVENT_IDIV) && other.as.integer > 0 &&
        (other.as.bits & (other.as.bits - 1)) == 0) {
        return produce(at, integer_value(event == EVENT_MOD
                                             ? variable.as.integer & (other.as.integer - 1)
                                             : integer_halve(variable.as.integer, __builtin_ctzll(other.as.bits))));
    }
    return form == BINARY_CONSTANT_LEFT ? compute_integers(at, event, other.as.integer, variable.as.integer)
                                        : compute_integers(at, event, variable.as.integer, other.as.integer);
}

// Any two numbers of which one is a float. Programs mix them freely, and start sums from an integer 0.
static ALWAYS_INLINE Step binary_floats(Cursor *at, Event event, BinaryForm form) {
    const bool is_constant = form != BINARY_REGISTERS;
    double number = 0;
    double other = 0;
    if (LIKELY(READ(b).tag == TAG_FLOAT)) {
        number = READ_FLOAT(b);
        if (is_constant || LIKELY(READ(c).tag == TAG_FLOAT)) {
            other = is_constant ? at->ip->y.constant.number : READ_FLOAT(c);
        } else if (READ(c).tag == TAG_INTEGER) {
            other = (double)READ(c).as.integer;
        } else {
            return STEP_MISSED;
        }
    } else if (READ(b).tag == TAG_INTEGER && (is_constant ? at->ip->c : READ(c).tag) == TAG_FLOAT) {
        number = (double)READ(b).as.integer;
        other = is_constant ? at->ip->y.constant.number : READ_FLOAT(c);
    } else {
        return STEP_MISSED;
    }
    return form == BINARY_CONSTANT_LEFT ? compute_floats(at, event, other, number)
                                        : compute_floats(at, event, number, other);
}

// Any two numbers.
static ALWAYS_INLINE Step binary_numbers(Cursor *at, Event event, BinaryForm form) {
    if (is_integer(OPERAND(b)) && (form == BINARY_REGISTERS ? OPERAND(c)->tag : at->ip->c) == TAG_INTEGER) {
        return binary_integers(at, event, form);
    }
    return binary_floats(at, event, form);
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
