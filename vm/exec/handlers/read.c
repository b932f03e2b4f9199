// Handlers that read tables.
#include "vm/exec/steps/read.h"
#include "vm/exec/call.h"
#include "vm/exec/learn.h"
#include "vm/exec/lower.h"
#include "vm/exec/steps/call.h"
#include "vm/object/dictionary.h"

GET_KINDS(STEP_HANDLER)

HANDLER(read_learn) {
    learn_read(L, ip, base);
    CONTINUE_IN(general);
}

// Every case of a constant key but the errors and the chains that end in a function.
static ALWAYS_INLINE Step read_name(lua_State *L, Cursor *at, ReadMode mode) {
    Global *g = L->global;
    const Value *receiver = read_receiver(at, mode);
    String *key = at->ip->y.key;
    if (is_table(receiver)) {
        const Value *own = table_get_name(receiver->as.table, key);
        if (!is_nil(own) || table_lacks(receiver->as.table, EVENT_INDEX)) {
            return deliver_read(at, mode, receiver, own);
        }
    }
    const Table *metatable = metatable_of(g, receiver);
    if (UNLIKELY(metatable == NULL)) {
        return STEP_MISSED;
    }
    const Value *handler = metatable_peek(metatable, EVENT_INDEX);
    if (handler == NULL || is_table(handler)) {
        const Value *found = inherited_cached(g, metatable, key);
        return found != NULL ? deliver_read(at, mode, receiver, found) : STEP_MISSED;
    }
    if (mode == READ_METHOD) {
        copy_value(OPERAND(a) + 1, receiver);
    }
    return index_event(L, at, metatable, receiver, name_value(key));
}

// Follows a short `__index` chain from a receiver that lacks the key, to a table that has it or to a function.
static ALWAYS_INLINE Step read_along_chain(lua_State *L, Cursor *at, const Value *link, Value key) {
    const Table *metatable = own_metatable(link);
    for (int depth = 0; metatable != NULL && depth < LONGEST_WALKED_CHAIN; depth++) {
        charge_for_link(L, depth);
        const Value *handler = or_absent(metatable_peek(metatable, EVENT_INDEX));
        if (!is_table(handler)) {
            return index_event(L, at, metatable, link, key);
        }
        link = handler;
        const Value *found = or_absent(table_find_plain(L->global, link->as.table, normal_key(&key)));
        if (!is_nil(found) || table_lacks(link->as.table, EVENT_INDEX)) {
            copy_value(OPERAND(a), found);
            return STEP_DONE;
        }
        metatable = link->as.table->metatable;
    }
    return STEP_MISSED;
}

// The receiver does not have the key itself, and no cache knows its chain.
static ALWAYS_INLINE Step read_by_walking(lua_State *L, Cursor *at, ReadMode mode) {
    const Value *receiver = read_receiver(at, mode);
    Table *metatable = metatable_of(L->global, receiver);
    if (metatable == NULL || !is_table(metatable_look_up(L->global, metatable, EVENT_INDEX))) {
        return STEP_MISSED;
    }
    const Value *found = inherited_walk(L->global, metatable, at->ip->y.key);
    if (found != NULL) {
        return deliver_read(at, mode, receiver, found);
    }
    if (mode == READ_METHOD) {
        copy_value(OPERAND(a) + 1, receiver);
    }
    return read_along_chain(L, at, receiver, name_value(at->ip->y.key));
}

// A field that is nil for the moment is no reason to learn again.
#define READ_SECOND_TIER(name, mode)                                                                                   \
    static HANDLER(name##_walk) {                                                                                      \
        Cursor at = cursor_at(ip, base);                                                                               \
        FOLLOW(read_by_walking(L, &at, mode), at);                                                                     \
        CONTINUE_IN(general);                                                                                          \
    }                                                                                                                  \
    HANDLER(name##_other) {                                                                                            \
        Cursor at = cursor_at(ip, base);                                                                               \
        FOLLOW(read_name(L, &at, mode), at);                                                                           \
        CONTINUE_IN(name##_walk);                                                                                      \
    }                                                                                                                  \
    static HANDLER(name##_renew) {                                                                                     \
        Cursor at = cursor_at(ip, base);                                                                               \
        const Value *receiver = read_receiver(&at, mode);                                                              \
        const Value *found = learn_chain_again(L->global, ip, receiver);                                               \
        FOLLOW(found != NULL ? deliver_read(&at, mode, receiver, found) : STEP_MISSED, at);                            \
        CONTINUE_IN(read_learn);                                                                                       \
    }                                                                                                                  \
    HANDLER(name##_missed) {                                                                                           \
        if (ip->kind != KIND_##name##_own) {                                                                           \
            CONTINUE_IN(name##_renew);                                                                                 \
        }                                                                                                              \
        Cursor at = cursor_at(ip, base);                                                                               \
        const Value *receiver = read_receiver(&at, mode);                                                              \
        if (!is_table(receiver) || receiver->as.table->shape != ip->x.shape) {                                         \
            CONTINUE_IN(read_learn);                                                                                   \
        }                                                                                                              \
        if (table_lacks(receiver->as.table, EVENT_INDEX) && !table_is_dictionary(receiver->as.table)) {                \
            FOLLOW(deliver_read(&at, mode, receiver, &absent_value), at);                                              \
        }                                                                                                              \
        CONTINUE_IN(name##_other);                                                                                     \
    }

READ_SECOND_TIER(field, READ_FIELD)
READ_SECOND_TIER(method, READ_METHOD)
READ_SECOND_TIER(global, READ_GLOBAL)

static ALWAYS_INLINE Step read_computed(lua_State *L, Cursor *at, Value key) {
    const Value *receiver = OPERAND(b);
    if (UNLIKELY(!is_table(receiver)) || UNLIKELY(key.tag == TAG_LONG_STRING)) {
        return STEP_MISSED;
    }
    const Value *found = or_absent(table_find_plain(L->global, receiver->as.table, normal_key(&key)));
    if (is_nil(found) && !table_lacks(receiver->as.table, EVENT_INDEX)) {
        return STEP_MISSED;
    }
    copy_value(OPERAND(a), found);
    return STEP_DONE;
}

// A raw read has declined, so a table lacks the key.
static ALWAYS_INLINE Step read_by_event(lua_State *L, Cursor *at, Value key) {
    return key.tag != TAG_LONG_STRING ? read_along_chain(L, at, OPERAND(b), key) : STEP_MISSED;
}

static HANDLER(get_table_event) {
    Cursor at = cursor_at(ip, base);
    FOLLOW(read_by_event(L, &at, snapshot(REGISTER(c))), at);
    CONTINUE_IN(general);
}

static HANDLER(get_table_learn) {
    op_install(L, ip, op_may_learn(ip) && REGISTER(c)->tag == TAG_SHORT_STRING ? KIND_get_table_name : KIND_get_table);
    CONTINUE_IN(general);
}

static ALWAYS_INLINE const Value *find_integer(const Global *g, const Table *table, int64_t key, uint64_t *finger) {
    if (key == 0) {
        return table_find_zero(table);
    }
    if (table_array_holds(table, key)) {
        return table_item(table, key);
    }
    if (!table_is_dictionary(table)) {
        return NULL;
    }
    const Value *found = dictionary_find_at_finger(table, key, finger);
    if (found == NULL && (found = table_find_hashed(g, table, (Payload){.integer = key}, TAG_INTEGER)) != NULL) {
        dictionary_move_finger(table, found, finger);
    }
    return found;
}

// For an object, or an integer. Neither needs to be made normal. The finger is y.
static ALWAYS_INLINE Step read_hashed(lua_State *L, Cursor *at, Value key) {
    const Value receiver = READ(b);
    if (UNLIKELY(!is_table(&receiver))) {
        return STEP_MISSED;
    }
    const Table *table = receiver.as.table;
    const Value *found = is_integer(&key) ? find_integer(L->global, table, key.as.integer, &at->ip->y.count)
                                          : table_find_hashed(L->global, table, key.as, key.tag);
    if (found != NULL && LIKELY(!is_nil(found))) {
        return produce(at, snapshot(found));
    }
    return table_lacks(table, EVENT_INDEX) ? produce(at, make_value((Payload){0}, TAG_NIL)) : STEP_MISSED;
}

static HANDLER(get_table_any) {
    Cursor at = cursor_at(ip, base);
    FOLLOW(read_computed(L, &at, snapshot(REGISTER(c))), at);
    CONTINUE_IN(get_table_event);
}

static HANDLER(get_table_object) {
    Cursor at = cursor_at(ip, base);
    const Value key = value_at(base, ip->c);
    if (key.tag < TAG_TABLE) {
        CONTINUE_IN(get_table_any);
    }
    FOLLOW(read_hashed(L, &at, key), at);
    CONTINUE_IN(get_table_event);
}

HANDLER(get_table_other) {
    if (UNLIKELY(ip->misses < MOST_MISSES)) {
        CONTINUE_IN(get_table_learn);
    }
    Cursor at = cursor_at(ip, base);
    const Value key = value_at(base, ip->c);
    if (!is_integer(&key)) {
        CONTINUE_IN(get_table_object);
    }
    FOLLOW(read_hashed(L, &at, key), at);
    CONTINUE_IN(get_table_event);
}

static HANDLER(get_index_event) {
    Cursor at = cursor_at(ip, base);
    FOLLOW(read_by_event(L, &at, integer_value(ip->x.constant.integer)), at);
    CONTINUE_IN(general);
}

HANDLER(get_index_other) {
    Cursor at = cursor_at(ip, base);
    FOLLOW(read_hashed(L, &at, integer_value(ip->x.constant.integer)), at);
    CONTINUE_IN(get_index_event);
}
