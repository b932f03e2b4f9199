// Handlers for the binary operators.
#include "vm/exec/steps/arithmetic.h"
#include "vm/exec/learn.h"

ARITHMETIC_KINDS(STEP_HANDLER)

HANDLER(binary_learn) {
    learn_binary(L, ip, base);
    CONTINUE_IN(general);
}

#define BINARY_SECOND_TIER(name, event, form)                                                                          \
    HANDLER(name##_other) {                                                                                            \
        if (UNLIKELY(ip->misses < MOST_MISSES)) {                                                                      \
            CONTINUE_IN(binary_learn);                                                                                 \
        }                                                                                                              \
        Cursor at = cursor_at(ip, base);                                                                               \
        FOLLOW(binary_numbers(&at, event, form), at);                                                                  \
        CONTINUE_IN(general);                                                                                          \
    }

BINARY_OPERATIONS(EACH_BINARY_FORM, BINARY_SECOND_TIER)
