// Handlers that store to tables, and the second tier of those whose key is a constant name.
#include "vm/exec/learn.h"
#include "vm/exec/steps/store_search.h"

SET_KINDS(STEP_HANDLER)

HANDLER(store_learn) {
    learn_store(L, ip, base);
    CONTINUE_IN(general);
}

// A site that has its shape has missed for a passing reason, such as a barrier, and need not learn again.
#define STORE_SECOND_TIER(name, mode)                                                                                  \
    HANDLER(name##_other) {                                                                                            \
        Cursor at = cursor_at(ip, base);                                                                               \
        FOLLOW(store_name(L, &at, mode, ip->x.key), at);                                                               \
        CONTINUE_IN(general);                                                                                          \
    }                                                                                                                  \
    HANDLER(name##_missed) {                                                                                           \
        Cursor at = cursor_at(ip, base);                                                                               \
        const Value *receiver = store_receiver(&at, mode);                                                             \
        if (!is_table(receiver)) {                                                                                     \
            CONTINUE_IN(store_learn);                                                                                  \
        }                                                                                                              \
        const Shape *shape = receiver->as.table->shape;                                                                \
        if (shape == ip->x.shape && ip->kind == KIND_##name##_add && ip->misses == 1) {                                \
            CONTINUE_IN(store_learn); /* it may have added the key just the once */                                    \
        }                                                                                                              \
        if (shape == ip->x.shape &&                                                                                    \
            !(table_is_dictionary(receiver->as.table) && is_nil(slot_at(receiver->as.table, ip->c)))) {                \
            TRY(name##_own);                                                                                           \
            TRY(name##_fill);                                                                                          \
            CONTINUE_IN(general);                                                                                      \
        }                                                                                                              \
        if (ip->kind == KIND_##name##_add && shape == ip->x.shape->parent) {                                           \
            CONTINUE_IN(general);                                                                                      \
        }                                                                                                              \
        CONTINUE_IN(store_learn);                                                                                      \
    }

STORE_SECOND_TIER(store, STORE_REGISTER)
STORE_SECOND_TIER(store_constant, STORE_CONSTANT)
STORE_SECOND_TIER(store_global, STORE_GLOBAL)
