// Steps that read a table. A site with a constant key has the key in y, and is in one of five states:
//   own        the receiver's shape is x, and has the key at byte offset c;
//   inherited  the receiver is a table that lacks the key, and the site record x says where its chain has it;
//   foreign    the same for a receiver that is not a table;
//   event      the receiver lacks the key, by a search from bucket c, and has a function as its `__index`;
//   any        it searches the receiver's shape, starting at bucket c, and then the state's cache of chains.
// A site remembers where a value is, never the value.
#ifndef PERIGEE_EXEC_STEPS_READ_H
#define PERIGEE_EXEC_STEPS_READ_H

#include "vm/exec/steps/call.h"
#include "vm/exec/steps/move.h"

// A longer chain goes the general way. Walking one counts against the limits at about the same rate as there.
enum { LONGEST_WALKED_CHAIN = 64, LINKS_PER_CHARGE = 8 };

static ALWAYS_INLINE void charge_for_link(lua_State *L, int depth) {
    if (UNLIKELY(depth % LINKS_PER_CHARGE == LINKS_PER_CHARGE - 1)) {
        charge_steps(L->global, 2);
    }
}

// GETFIELD, SELF or GETTABUP.
typedef enum { READ_FIELD, READ_METHOD, READ_GLOBAL } ReadMode;

static ALWAYS_INLINE const Value *read_receiver(const Cursor *at, ReadMode mode) {
    return mode == READ_GLOBAL ? operand_upvalue(at)->location : OPERAND(b);
}

static ALWAYS_INLINE Value read_receiver_value(const Cursor *at, ReadMode mode) {
    return mode == READ_GLOBAL ? snapshot(operand_upvalue(at)->location) : READ(b);
}

static ALWAYS_INLINE Step deliver_read(Cursor *at, ReadMode mode, const Value *receiver, const Value *found) {
    const Value result = snapshot(found);
    const Value self = snapshot(receiver);
    const size_t target = at->ip->a;
    produce(at, result);
    if (mode == READ_METHOD) {
        set_value_at(at->base + 1, target, self);
    }
    return STEP_DONE;
}

static ALWAYS_INLINE Value *slot_at(const Table *table, size_t offset) {
    return register_at(table->slots, offset);
}

// A dictionary's own shape knows where its entries are. Going by that, the read need not wait for the five loads that
// lead to the table. The volatile read hides from the compiler that the shapes are equal.
static ALWAYS_INLINE const Value *global_slot(const Op *ip) {
    const Shape *shape = *(const Shape *const volatile *)&ip->x.shape;
    return register_at(shape->entries, ip->c);
}

static ALWAYS_INLINE Step read_own(Cursor *at, ReadMode mode) {
    const Value receiver = read_receiver_value(at, mode);
    if (UNLIKELY(!is_table(&receiver)) || UNLIKELY(receiver.as.table->shape != at->ip->x.shape)) {
        return STEP_MISSED;
    }
    const Value *slot = mode == READ_GLOBAL && LIKELY(table_is_dictionary(receiver.as.table))
                            ? global_slot(at->ip)
                            : slot_at(receiver.as.table, at->ip->c);
    return UNLIKELY(is_nil(slot)) ? STEP_MISSED : deliver_read(at, mode, &receiver, slot);
}

static ALWAYS_INLINE Step read_through_site(lua_State *L, Cursor *at, ReadMode mode, const Value *receiver,
                                            const Table *metatable) {
    const Site *site = at->ip->x.site;
    if (UNLIKELY(metatable != site->metatable) || UNLIKELY(site->epoch != L->global->epoch) ||
        !is_cached_result(site->slot)) {
        return STEP_MISSED;
    }
    return deliver_read(at, mode, receiver, site->slot);
}

static ALWAYS_INLINE Step read_inherited(lua_State *L, Cursor *at, ReadMode mode) {
    const Value receiver = read_receiver_value(at, mode);
    if (UNLIKELY(!is_table(&receiver)) || UNLIKELY(receiver.as.table->shape != at->ip->x.site->shape)) {
        return STEP_MISSED;
    }
    return read_through_site(L, at, mode, &receiver, receiver.as.table->metatable);
}

static ALWAYS_INLINE Step read_foreign(lua_State *L, Cursor *at, ReadMode mode) {
    const Value receiver = read_receiver_value(at, mode);
    if (is_string(&receiver)) {
        return read_through_site(L, at, mode, &receiver, L->global->type_metatables[LUA_TSTRING]);
    }
    return is_userdata(&receiver) ? read_through_site(L, at, mode, &receiver, receiver.as.userdata->metatable)
                                  : STEP_MISSED;
}

// Returns the metatable of a userdata, or of a table whose shape has no slot for the key; otherwise null.
static ALWAYS_INLINE const Table *metatable_if_lacking(const Value *receiver, const String *key, unsigned bucket) {
    if (!is_table(receiver)) {
        return own_metatable(receiver);
    }
    const Table *table = receiver->as.table;
    return LIKELY(!table_is_dictionary(table)) && LIKELY(shape_find_from(table->shape, key, bucket) == 0)
               ? table->metatable
               : NULL;
}

static ALWAYS_INLINE Step index_event(lua_State *L, Cursor *at, const Table *metatable, const Value *receiver,
                                      Value key) {
    return enter_handler(L, at, metatable, EVENT_INDEX, link_for(FINISH_STORE, 0), receiver, &key, NULL);
}

// Copying the receiver first is harmless if the step then misses: every way of doing a SELF does the same.
static ALWAYS_INLINE Step read_event(lua_State *L, Cursor *at, ReadMode mode) {
    const Value *receiver = read_receiver(at, mode);
    if (mode == READ_METHOD) {
        copy_value(OPERAND(a) + 1, receiver);
    }
    String *key = at->ip->y.key;
    return index_event(L, at, metatable_if_lacking(receiver, key, at->ip->c), receiver, name_value(key));
}

static ALWAYS_INLINE Step read_any(lua_State *L, Cursor *at, ReadMode mode) {
    const Value receiver = read_receiver_value(at, mode);
    if (UNLIKELY(!is_table(&receiver))) {
        return STEP_MISSED;
    }
    const Table *table = receiver.as.table;
    const String *key = at->ip->y.key;
    const unsigned position = shape_find_from(table->shape, key, at->ip->c);
    if (position != 0) {
        const Value *slot = &table->slots[position - 1];
        if (LIKELY(!is_nil(slot))) {
            return deliver_read(at, mode, &receiver, slot);
        }
    } else if (UNLIKELY(table_is_dictionary(table))) {
        return STEP_MISSED;
    }
    if (table_lacks(table, EVENT_INDEX)) {
        return deliver_read(at, mode, &receiver, &absent_value);
    }
    const Value *inherited = inherited_cached(L->global, table->metatable, key);
    return LIKELY(inherited != NULL) ? deliver_read(at, mode, &receiver, inherited) : STEP_MISSED;
}

#define READ_STEPS(name, mode)                                                                                         \
    STEP(name##_own) {                                                                                                 \
        return read_own(at, mode);                                                                                     \
    }                                                                                                                  \
    STEP(name##_inherited) {                                                                                           \
        return read_inherited(L, at, mode);                                                                            \
    }                                                                                                                  \
    STEP(name##_foreign) {                                                                                             \
        return read_foreign(L, at, mode);                                                                              \
    }                                                                                                                  \
    STEP(name##_event) {                                                                                               \
        return read_event(L, at, mode);                                                                                \
    }                                                                                                                  \
    STEP(name##_any) {                                                                                                 \
        return read_any(L, at, mode);                                                                                  \
    }

READ_STEPS(field, READ_FIELD)
READ_STEPS(method, READ_METHOD)
READ_STEPS(global, READ_GLOBAL)

static ALWAYS_INLINE Step read_item(Cursor *at, int64_t key) {
    const Value receiver = READ(b);
    if (UNLIKELY(!is_table(&receiver)) || UNLIKELY(!table_array_holds(receiver.as.table, key))) {
        return STEP_MISSED;
    }
    const Value item = snapshot(table_item(receiver.as.table, key));
    return UNLIKELY(is_nil(&item)) ? STEP_MISSED : produce(at, item);
}

STEP(get_table) {
    const Value key = READ(c);
    return LIKELY(is_integer(&key)) ? read_item(at, key.as.integer) : STEP_MISSED;
}

// For a GETTABLE whose keys have been names.
STEP(get_table_name) {
    const Value receiver = READ(b);
    const Value key = READ(c);
    if (UNLIKELY(key.tag != TAG_SHORT_STRING) || UNLIKELY(!is_table(&receiver))) {
        return STEP_MISSED;
    }
    const Value *found = table_get_name(receiver.as.table, key.as.string);
    if (is_nil(found) && UNLIKELY(!table_lacks(receiver.as.table, EVENT_INDEX))) {
        return STEP_MISSED;
    }
    return produce(at, snapshot(found));
}

// The key is in x.
STEP(get_index) {
    return read_item(at, at->ip->x.constant.integer);
}

#endif
