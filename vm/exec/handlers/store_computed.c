// The second tier of stores whose key is not a constant name. The finger of a SETTABLE is in x.
#include "vm/exec/learn.h"
#include "vm/exec/steps/store_search.h"
#include "vm/object/dictionary.h"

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
