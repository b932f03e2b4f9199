// Handlers that store to tables.
#include "vm/exec/steps/store.h"
#include "vm/exec/learn.h"
#include "vm/exec/steps/call.h"
#include "vm/object/dictionary.h"

SET_KINDS(STEP_HANDLER)

HANDLER(store_learn) {
    learn_store(L, ip, base);
    CONTINUE_IN(general);
}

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

static ALWAYS_INLINE Step store_computed(lua_State *L, Cursor *at, StoreMode mode, Value key) {
    if (key.tag == TAG_SHORT_STRING) {
        return key.as.string->event == EVENT_NONE ? store_name(L, at, mode, key.as.string) : STEP_MISSED;
    }
    const Value *receiver = OPERAND(a);
    if (UNLIKELY(key.tag == TAG_LONG_STRING)) {
        return STEP_MISSED;
    }
    if (LIKELY(is_table(receiver))) {
        const Table *table = receiver->as.table;
        Value *place = table_find_plain(L->global, table, normal_key(&key));
        if (place != NULL && !is_nil(place)) {
            return table_is_frozen(table) ? STEP_MISSED : put(table, place, stored_value(at, mode));
        }
        if (table_lacks(table, EVENT_NEWINDEX)) {
            return STEP_MISSED;
        }
    }
    return store_along_chain(L, at, mode, own_metatable(receiver), key);
}

// A raw store that may allocate, without decoding the instruction again.
static NO_INLINE bool store_raw(lua_State *L, Op *ip, Value *base, StoreMode mode, bool is_index) {
    const Value *receiver = REGISTER(a);
    if (!is_table(receiver) || !table_lacks(receiver->as.table, EVENT_NEWINDEX)) {
        return false;
    }
    const Value key = is_index ? integer_value(ip->x.constant.integer) : snapshot(REGISTER(c));
    const Value value = stored_value(&(Cursor){.ip = ip, .base = base}, mode);
    save_state(L, ip, base);
    raw_set(L, receiver->as.table, &key, &value, KEY_COMPUTED);
    return true;
}

// Returns the place for an integer, an object, or a name that is not an event's, if the store is raw and allocates
// nothing. A dictionary gains the key, so the caller must store a value there, and apply the barrier to both.
// The finger may be null.
static ALWAYS_INLINE Value *quick_place(const Global *g, Table *table, Value key, bool is_removal, uint64_t *finger) {
    if (is_integer(&key) && table_array_holds(table, key.as.integer)) {
        Value *item = table_item(table, key.as.integer);
        return !is_nil(item) || table_lacks(table, EVENT_NEWINDEX) ? item : NULL;
    }
    if (!table_is_dictionary(table)) {
        return NULL;
    }
    Value *place = !is_integer(&key)     ? NULL
                   : key.as.integer == 0 ? table_find_zero(table)
                   : finger != NULL      ? dictionary_find_at_finger(table, key.as.integer, finger)
                                         : NULL;
    if (place != NULL && !is_nil(place)) {
        return place;
    }
    const uint32_t hash = key.tag == TAG_SHORT_STRING ? key.as.string->hash : hash_bits(g, key.as.bits);
    place = dictionary_find(table, key.as, key.tag, hash);
    if (place != NULL && !is_nil(place)) {
        if (finger != NULL) {
            dictionary_move_finger(table, place, finger);
        }
        return place;
    }
    if (is_removal || !table_lacks(table, EVENT_NEWINDEX) || UNLIKELY(table->flags & TABLE_WATCHED)) {
        return NULL;
    }
    if (place != NULL) {
        table_dictionary(table)->first_present = 0;
        return place;
    }
    const bool may_append =
        dictionary_has_room(table) && !(is_integer(&key) && table_may_extend_to(table, key.as.integer));
    return may_append ? dictionary_append_hashed(table, key, hash) : NULL;
}

// Ends the handler if `quick_place` has a place.
#define TRY_QUICK_STORE(name, mode, key, finger)                                                                       \
    do {                                                                                                               \
        const Value receiver = value_at(base, ip->a);                                                                  \
        if (UNLIKELY(!is_table(&receiver)) || UNLIKELY(table_is_frozen(receiver.as.table))) {                          \
            break;                                                                                                     \
        }                                                                                                              \
        const Cursor at = cursor_at(ip, base);                                                                         \
        Value *place = quick_place(L->global, receiver.as.table, key, stored_value(&at, mode).tag == TAG_NIL, finger); \
        if (place != NULL) {                                                                                           \
            const Value value = stored_value(&at, mode);                                                               \
            copy_value(place, &value);                                                                                 \
            if (needs_barrier(receiver.as.table, &value) || needs_barrier(receiver.as.table, &(key))) {                \
                CONTINUE_IN(name##_barrier);                                                                           \
            }                                                                                                          \
            NEXT();                                                                                                    \
        }                                                                                                              \
    } while (false)

#define COMPUTED_SLOW_HANDLERS(name, mode, is_index)                                                                   \
    static HANDLER(name##_barrier) {                                                                                   \
        const Cursor at = cursor_at(ip, base);                                                                         \
        const Value value = stored_value(&at, mode);                                                                   \
        barrier_value(L->global, REGISTER(a)->as.table, &value);                                                       \
        if (!(is_index)) {                                                                                             \
            barrier_value(L->global, REGISTER(a)->as.table, REGISTER(c));                                              \
        }                                                                                                              \
        NEXT();                                                                                                        \
    }                                                                                                                  \
    static HANDLER(name##_raw) {                                                                                       \
        if (store_raw(L, ip, base, mode, is_index)) {                                                                  \
            NEXT();                                                                                                    \
        }                                                                                                              \
        CONTINUE_IN(general);                                                                                          \
    }                                                                                                                  \
    static HANDLER(name##_any) {                                                                                       \
        Cursor at = cursor_at(ip, base);                                                                               \
        FOLLOW(                                                                                                        \
            store_computed(L, &at, mode, (is_index) ? integer_value(ip->x.constant.integer) : snapshot(REGISTER(c))),  \
            at);                                                                                                       \
        CONTINUE_IN(name##_raw);                                                                                       \
    }

#define INDEX_SECOND_TIER(name, mode)                                                                                  \
    COMPUTED_SLOW_HANDLERS(name, mode, true)                                                                           \
    HANDLER(name##_other) {                                                                                            \
        const Value key = integer_value(ip->x.constant.integer);                                                       \
        TRY_QUICK_STORE(name, mode, key, NULL);                                                                        \
        CONTINUE_IN(name##_any);                                                                                       \
    }

static HANDLER(set_table_learn);

#define COMPUTED_SECOND_TIER(name, mode)                                                                               \
    COMPUTED_SLOW_HANDLERS(name, mode, false)                                                                          \
    static HANDLER(name##_object) {                                                                                    \
        const Value key = value_at(base, ip->c);                                                                       \
        if (key.tag == TAG_SHORT_STRING ? key.as.string->event == EVENT_NONE : key.tag >= TAG_TABLE) {                 \
            TRY_QUICK_STORE(name, mode, key, NULL);                                                                    \
        }                                                                                                              \
        CONTINUE_IN(name##_any);                                                                                       \
    }                                                                                                                  \
    HANDLER(name##_other) {                                                                                            \
        if ((mode) == STORE_REGISTER && UNLIKELY(ip->misses < MOST_MISSES)) {                                          \
            CONTINUE_IN(set_table_learn);                                                                              \
        }                                                                                                              \
        const Value key = value_at(base, ip->c);                                                                       \
        if (!is_integer(&key)) {                                                                                       \
            CONTINUE_IN(name##_object);                                                                                \
        }                                                                                                              \
        TRY_QUICK_STORE(name, mode, key, &ip->x.count);                                                                \
        CONTINUE_IN(name##_any);                                                                                       \
    }

COMPUTED_SECOND_TIER(set_table, STORE_REGISTER)
COMPUTED_SECOND_TIER(set_table_constant, STORE_CONSTANT)
INDEX_SECOND_TIER(set_index, STORE_REGISTER)
INDEX_SECOND_TIER(set_index_constant, STORE_CONSTANT)

static HANDLER(set_table_learn) {
    learn_computed_store(L, ip, base);
    CONTINUE_IN(set_table_any);
}
