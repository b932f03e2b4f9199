// Handlers for the binary operators.
#include "vm/exec/steps/arithmetic.h"
#include "vm/exec/learn.h"

ARITHMETIC_KINDS(STEP_HANDLER)

HANDLER(binary_learn) {
    learn_binary(L, ip, base);
    CONTINUE_IN(general);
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

#define BINARY_SECOND_TIER(name, event, form)                                                                          \
    HANDLER(name##_other) {                                                                                            \
        if (UNLIKELY(ip->misses < MOST_MISSES)) {                                                                      \
            CONTINUE_IN(binary_learn);                                                                                 \
        }                                                                                                              \
        Cursor at = {ip, base};                                                                                        \
        FOLLOW(binary_numbers(&at, event, form), at);                                                                  \
        CONTINUE_IN(general);                                                                                          \
    }

BINARY_OPERATIONS(EACH_BINARY_FORM, BINARY_SECOND_TIER)
