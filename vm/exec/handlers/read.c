// Handlers that read tables.
#include "vm/exec/steps/read.h"
#include "vm/exec/call.h"
#include "vm/exec/learn.h"
#include "vm/exec/lower.h"
#include "vm/exec/steps/call.h"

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

// The receiver does not have the key itself, and no cache knows its chain.
static ALWAYS_INLINE Step read_by_walking(lua_State *L, Cursor *at, ReadMode mode) {
    const Value *receiver = read_receiver(at, mode);
    Table *metatable = metatable_of(L->global, receiver);
    if (metatable == NULL || !is_table(metatable_look_up(L->global, metatable, EVENT_INDEX))) {
        return STEP_MISSED;
    }
    const Value *found = inherited_walk(L->global, metatable, at->ip->y.key);
    return found != NULL ? deliver_read(at, mode, receiver, found) : STEP_MISSED;
}

// A field that is nil for the moment is no reason to learn again.
#define READ_SECOND_TIER(name, mode)                                                                                   \
    static HANDLER(name##_walk) {                                                                                      \
        Cursor at = {ip, base};                                                                                        \
        FOLLOW(read_by_walking(L, &at, mode), at);                                                                     \
        CONTINUE_IN(general);                                                                                          \
    }                                                                                                                  \
    HANDLER(name##_other) {                                                                                            \
        Cursor at = {ip, base};                                                                                        \
        FOLLOW(read_name(L, &at, mode), at);                                                                           \
        CONTINUE_IN(name##_walk);                                                                                      \
    }                                                                                                                  \
    HANDLER(name##_missed) {                                                                                           \
        Cursor at = {ip, base};                                                                                        \
        const Value *receiver = read_receiver(&at, mode);                                                              \
        if (ip->kind != KIND_##name##_own || !is_table(receiver) || receiver->as.table->shape != ip->x.shape) {        \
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

// Any key that equals only itself, in a table with no `__index` or with a Lua function for one.
static ALWAYS_INLINE Step read_computed(lua_State *L, Cursor *at, Value key) {
    const Value *receiver = OPERAND(b);
    if (UNLIKELY(!is_table(receiver))) {
        return STEP_MISSED;
    }
    const Table *table = receiver->as.table;
    const Value *found = NULL;
    if (key.tag == TAG_SHORT_STRING) {
        found = table_find_name(table, key.as.string);
    } else if (is_integer(&key)) {
        found = table_find_integer(L->global, table, key.as.integer);
    } else if (key.tag >= TAG_TABLE) {
        found = table_find_hashed(L->global, table, key.as, key.tag);
    } else {
        return STEP_MISSED;
    }
    if (found != NULL && !is_nil(found)) {
        copy_value(OPERAND(a), found);
        return STEP_DONE;
    }
    if (table_lacks(table, EVENT_INDEX)) {
        set_nil(OPERAND(a));
        return STEP_DONE;
    }
    return STEP_MISSED;
}

// `read_computed` has declined, so a table lacks any key that it takes.
static ALWAYS_INLINE Step read_by_event(lua_State *L, Cursor *at, Value key) {
    const Value *receiver = OPERAND(b);
    if (is_table(receiver) && key.tag < TAG_TABLE && key.tag != TAG_SHORT_STRING && !is_integer(&key)) {
        return STEP_MISSED;
    }
    return index_event(L, at, own_metatable(receiver), receiver, key);
}

static HANDLER(get_table_event) {
    Cursor at = {ip, base};
    FOLLOW(read_by_event(L, &at, snapshot(REGISTER(c))), at);
    CONTINUE_IN(general);
}

static HANDLER(get_table_learn) {
    op_install(L, ip, op_may_learn(ip) && REGISTER(c)->tag == TAG_SHORT_STRING ? KIND_get_table_name : KIND_get_table);
    CONTINUE_IN(general);
}

HANDLER(get_table_other) {
    if (UNLIKELY(ip->misses < MOST_MISSES)) {
        CONTINUE_IN(get_table_learn);
    }
    Cursor at = {ip, base};
    FOLLOW(read_computed(L, &at, snapshot(REGISTER(c))), at);
    CONTINUE_IN(get_table_event);
}

static HANDLER(get_index_event) {
    Cursor at = {ip, base};
    FOLLOW(read_by_event(L, &at, integer_value(ip->x.constant.integer)), at);
    CONTINUE_IN(general);
}

HANDLER(get_index_other) {
    Cursor at = {ip, base};
    FOLLOW(read_computed(L, &at, integer_value(ip->x.constant.integer)), at);
    CONTINUE_IN(get_index_event);
}
