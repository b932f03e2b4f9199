// Second-tier stores, which search for the key's place. Sites with constant and with computed keys share them.
#ifndef PERIGEE_EXEC_STEPS_STORE_SEARCH_H
#define PERIGEE_EXEC_STEPS_STORE_SEARCH_H

#include "vm/exec/steps/store.h"

// For a receiver that lacks the key: replaces the value in a table further along a short `__newindex` chain, or calls
// the receiver's own handler. The key is neither a long string nor an event's.
static ALWAYS_INLINE Step store_along_chain(lua_State *L, Cursor *at, StoreMode mode, const Table *metatable,
                                            Value key) {
    for (int depth = 0; metatable != NULL && depth < LONGEST_WALKED_CHAIN; depth++) {
        charge_for_link(L, depth);
        const Value *handler = or_absent(metatable_peek(metatable, EVENT_NEWINDEX));
        if (!is_table(handler)) {
            return depth == 0 ? newindex_event(L, at, mode, metatable, key) : STEP_MISSED;
        }
        const Table *link = handler->as.table;
        Value *place = table_find_plain(L->global, link, normal_key(&key));
        if (place != NULL && !is_nil(place)) {
            return table_is_frozen(link) ? STEP_MISSED : put(link, place, stored_value(at, mode));
        }
        metatable = link->metatable;
    }
    return STEP_MISSED;
}

// Stores a name that is not an event's, when that allocates nothing; or calls a `__newindex` that is a function.
static ALWAYS_INLINE Step store_name(lua_State *L, Cursor *at, StoreMode mode, String *key) {
    const Value *receiver = store_receiver(at, mode);
    if (LIKELY(is_table(receiver))) {
        Table *table = receiver->as.table;
        if (UNLIKELY(table_is_frozen(table))) {
            return STEP_MISSED;
        }
        Value *place = table_find_name(table, key);
        if (place != NULL && (!is_nil(place) || can_fill(table))) {
            return put(table, place, stored_value(at, mode));
        }
        if (table_lacks(table, EVENT_NEWINDEX)) {
            const Shape *shape =
                place == NULL && can_fill(table) ? shape_find_transition(L->global, table->shape, key) : NULL;
            return shape != NULL ? extend(table, shape, stored_value(at, mode)) : STEP_MISSED;
        }
    }
    return store_along_chain(L, at, mode, own_metatable(receiver), name_value(key));
}

#endif
