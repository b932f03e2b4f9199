// Handlers for the binary operators.
#include "vm/exec/steps/arithmetic.h"
#include "vm/exec/learn.h"

ARITHMETIC_KINDS(STEP_HANDLER)

HANDLER(binary_learn) {
    learn_binary(L, ip, base);
    CONTINUE_IN(general);
}

// For operands that the op's own step leaves: strings, and a first one that lacks the handler.
static ALWAYS_INLINE Step binary_either(lua_State *L, Cursor *at, BinaryForm form) {
    const Event event = (Event)at->ip->y.count;
    const Value variable = READ(b);
    const Value other = form == BINARY_REGISTERS ? READ(c) : binary_constant(at);
    if (is_number(&variable) && is_number(&other)) {
        return STEP_MISSED;
    }
    const Value left = snapshot(form == BINARY_CONSTANT_LEFT ? &other : &variable);
    const Value right = snapshot(form == BINARY_CONSTANT_LEFT ? &variable : &other);
    return enter_handler(L, at, answering_metatable(L->global, event, &left, &right), event, link_for(FINISH_STORE, 0),
                         &left, &right, NULL);
}

#define EITHER_HANDLER(name, form)                                                                                     \
    HANDLER(name##_either) {                                                                                           \
        Cursor at = cursor_at(ip, base);                                                                               \
        FOLLOW(binary_either(L, &at, form), at);                                                                       \
        CONTINUE_IN(binary_learn);                                                                                     \
    }

EITHER_HANDLER(binary_rr, BINARY_REGISTERS)
EITHER_HANDLER(binary_rk, BINARY_CONSTANT_RIGHT)
EITHER_HANDLER(binary_kr, BINARY_CONSTANT_LEFT)

// Code written for older versions of Lua computes its masks and shifts as floats.
static ALWAYS_INLINE Step bitwise_on_floats(Cursor *at, Event event, BinaryForm form) {
    const Value variable = READ(b);
    const Value other = form == BINARY_REGISTERS ? READ(c) : binary_constant(at);
    int64_t first = 0;
    int64_t second = 0;
    if (!number_to_integer(&variable, &first) || !number_to_integer(&other, &second)) {
        return STEP_MISSED;
    }
    return form == BINARY_CONSTANT_LEFT ? compute_integers(at, event, second, first)
                                        : compute_integers(at, event, first, second);
}

#define BINARY_SECOND_TIER(name, event, form)                                                                          \
    HANDLER(name##_other) {                                                                                            \
        if (UNLIKELY(ip->misses < MOST_MISSES)) {                                                                      \
            CONTINUE_IN(binary_learn);                                                                                 \
        }                                                                                                              \
        Cursor at = cursor_at(ip, base);                                                                               \
        FOLLOW(event_is_bitwise(event) ? bitwise_on_floats(&at, event, form) : binary_numbers(&at, event, form), at);  \
        CONTINUE_IN(general);                                                                                          \
    }

BINARY_OPERATIONS(EACH_BINARY_FORM, BINARY_SECOND_TIER)
