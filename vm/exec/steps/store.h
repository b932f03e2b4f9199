// Steps that store to a table, and that make one. A site with a constant key is in one of six states. In the first
// four, x is a shape that has the key at byte offset c, and that no frozen table has:
//   own         the receiver has that shape, and the field is present;
//   fill        it has that shape, and the field is likely to be nil, as in a constructor;
//   fill_event  the same for the key of an event;
//   add         it has that shape's parent, and gains the key;
// In the other two, x is the key, and the site searches the receiver's shape starting at bucket c:
//   event       the receiver lacks the key, and has a function as its `__newindex`;
//   any         it may be any table.
// No step but fill_event stores the key of an event, and none adds to a table that a cached chain passes through.
#ifndef PERIGEE_EXEC_STEPS_STORE_H
#define PERIGEE_EXEC_STEPS_STORE_H

#include "vm/exec/steps/call.h"
#include "vm/exec/steps/read.h"

// SETFIELD, SETFIELDK or SETTABUP.
typedef enum { STORE_REGISTER, STORE_CONSTANT, STORE_GLOBAL } StoreMode;

static ALWAYS_INLINE const Value *store_receiver(const Cursor *at, StoreMode mode) {
    return mode == STORE_GLOBAL ? operand_upvalue(at)->location : OPERAND(a);
}

static ALWAYS_INLINE Value store_receiver_value(const Cursor *at, StoreMode mode) {
    return mode == STORE_GLOBAL ? snapshot(operand_upvalue(at)->location) : READ(a);
}

static ALWAYS_INLINE Value stored_value(const Cursor *at, StoreMode mode) {
    return mode == STORE_CONSTANT ? operand_constant(at) : mode == STORE_GLOBAL ? READ(a) : READ(b);
}

static ALWAYS_INLINE Step put(const Table *table, Value *place, Value value) {
    if (UNLIKELY(needs_barrier(table, &value))) {
        return STEP_MISSED;
    }
    copy_value(place, &value);
    return STEP_DONE;
}

// Tells whether a slot that holds nil can simply be written.
static ALWAYS_INLINE bool can_fill(const Table *table) {
    return LIKELY((table->flags & (TABLE_WATCHED | TABLE_DICTIONARY)) == 0) &&
           LIKELY(table_lacks(table, EVENT_NEWINDEX));
}

static ALWAYS_INLINE Step store_own(Cursor *at, StoreMode mode) {
    const Value receiver = store_receiver_value(at, mode);
    if (UNLIKELY(!is_table(&receiver)) || UNLIKELY(receiver.as.table->shape != at->ip->x.shape)) {
        return STEP_MISSED;
    }
    Value *slot = slot_at(receiver.as.table, at->ip->c);
    return UNLIKELY(is_nil(slot)) ? STEP_MISSED : put(receiver.as.table, slot, stored_value(at, mode));
}

static ALWAYS_INLINE Step store_fill(Cursor *at, StoreMode mode, bool is_event) {
    const Value receiver = store_receiver_value(at, mode);
    if (UNLIKELY(!is_table(&receiver))) {
        return STEP_MISSED;
    }
    Table *table = receiver.as.table;
    if (UNLIKELY(table->shape != at->ip->x.shape) || !can_fill(table)) {
        return STEP_MISSED;
    }
    if (is_event) {
        table->absent_events = 0;
    }
    return put(table, slot_at(table, at->ip->c), stored_value(at, mode));
}

static ALWAYS_INLINE Step extend(Table *table, const Shape *shape, Value value) {
    INVARIANT(table->slots != NULL);
    if (UNLIKELY(is_nil(&value))) {
        return STEP_DONE;
    }
    if (UNLIKELY(shape->count > table->slot_capacity) || UNLIKELY(is_black(table) && is_white(shape)) ||
        put(table, &table->slots[shape->count - 1], value) == STEP_MISSED) {
        return STEP_MISSED;
    }
    table->shape = (Shape *)shape;
    return STEP_DONE;
}

static ALWAYS_INLINE Step store_add(Cursor *at, StoreMode mode) {
    const Value receiver = store_receiver_value(at, mode);
    const Shape *shape = at->ip->x.shape;
    if (UNLIKELY(!is_table(&receiver)) || UNLIKELY(receiver.as.table->shape != shape->parent) ||
        !can_fill(receiver.as.table)) {
        return STEP_MISSED;
    }
    return extend(receiver.as.table, shape, stored_value(at, mode));
}

static ALWAYS_INLINE Step newindex_event(lua_State *L, Cursor *at, StoreMode mode, const Table *metatable, Value key) {
    const Value value = stored_value(at, mode);
    return enter_handler(L, at, metatable, EVENT_NEWINDEX, link_for(FINISH_DISCARD, 0), store_receiver(at, mode), &key,
                         &value);
}

static ALWAYS_INLINE Step store_event(lua_State *L, Cursor *at, StoreMode mode) {
    String *key = at->ip->x.key;
    return newindex_event(L, at, mode, metatable_if_lacking(store_receiver(at, mode), key, at->ip->c), name_value(key));
}

static ALWAYS_INLINE Step store_any(Cursor *at, StoreMode mode) {
    const Value receiver = store_receiver_value(at, mode);
    if (UNLIKELY(!is_table(&receiver)) || UNLIKELY(table_is_frozen(receiver.as.table))) {
        return STEP_MISSED;
    }
    const Table *table = receiver.as.table;
    const unsigned position = shape_find_from(table->shape, at->ip->x.key, at->ip->c);
    if (UNLIKELY(position == 0)) {
        return STEP_MISSED;
    }
    Value *slot = &table->slots[position - 1];
    return !is_nil(slot) || can_fill(table) ? put(table, slot, stored_value(at, mode)) : STEP_MISSED;
}

#define STORE_STEPS(name, mode)                                                                                        \
    STEP(name##_own) {                                                                                                 \
        return store_own(at, mode);                                                                                    \
    }                                                                                                                  \
    STEP(name##_fill) {                                                                                                \
        return store_fill(at, mode, false);                                                                            \
    }                                                                                                                  \
    STEP(name##_fill_event) {                                                                                          \
        return store_fill(at, mode, true);                                                                             \
    }                                                                                                                  \
    STEP(name##_add) {                                                                                                 \
        return store_add(at, mode);                                                                                    \
    }                                                                                                                  \
    STEP(name##_event) {                                                                                               \
        return store_event(L, at, mode);                                                                               \
    }                                                                                                                  \
    STEP(name##_any) {                                                                                                 \
        return store_any(at, mode);                                                                                    \
    }

STORE_STEPS(store, STORE_REGISTER)
STORE_STEPS(store_constant, STORE_CONSTANT)
STORE_STEPS(store_global, STORE_GLOBAL)

static ALWAYS_INLINE Step store_item(Cursor *at, StoreMode mode, int64_t key) {
    const Value receiver = READ(a);
    if (UNLIKELY(!is_table(&receiver))) {
        return STEP_MISSED;
    }
    const Table *table = receiver.as.table;
    if (UNLIKELY(!table_array_holds(table, key)) || UNLIKELY(table_is_frozen(table))) {
        return STEP_MISSED;
    }
    Value *item = table_item(table, key);
    if (UNLIKELY(table->metatable != NULL) && is_nil(item) && !event_is_absent(table->metatable, EVENT_NEWINDEX)) {
        return STEP_MISSED;
    }
    return put(table, item, stored_value(at, mode));
}

STEP(set_table) {
    const Value key = READ(c);
    return LIKELY(is_integer(&key)) ? store_item(at, STORE_REGISTER, key.as.integer) : STEP_MISSED;
}

// For a SETTABLE whose keys have been names that its tables had.
STEP(set_table_name) {
    const Value receiver = READ(a);
    const Value key = READ(c);
    if (UNLIKELY(key.tag != TAG_SHORT_STRING) || UNLIKELY(!is_table(&receiver)) ||
        UNLIKELY(table_is_frozen(receiver.as.table)) || UNLIKELY(key.as.string->event != EVENT_NONE)) {
        return STEP_MISSED;
    }
    Value *place = table_find_name(receiver.as.table, key.as.string);
    return place != NULL && !is_nil(place) ? put(receiver.as.table, place, stored_value(at, STORE_REGISTER))
                                           : STEP_MISSED;
}

STEP(set_table_constant) {
    const Value key = READ(c);
    return LIKELY(is_integer(&key)) ? store_item(at, STORE_CONSTANT, key.as.integer) : STEP_MISSED;
}

// For these two the key is in x.
STEP(set_index) {
    return store_item(at, STORE_REGISTER, at->ip->x.constant.integer);
}

STEP(set_index_constant) {
    return store_item(at, STORE_CONSTANT, at->ip->x.constant.integer);
}

// The table has shape x, b slots and c items, all in one cell of size class y.
STEP(new_table) {
    Heap *heap = &L->global->heap;
    const Op *ip = at->ip;
    const unsigned size_class = (unsigned)ip->y.count;
    if (UNLIKELY(!heap_has_cell(heap, size_class))) {
        return STEP_MISSED;
    }
    Table *table = heap_take_cell(heap, size_class, TAG_TABLE);
    table_initialize(table, (Shape *)ip->x.shape, ip->b, ip->c);
    const Value *end = table->array + table->array_size;
    for (Value *value = table->slots; value != end; value++) {
        set_nil(value);
    }
    return produce(at, make_value((Payload){.table = table}, TAG_TABLE));
}

// Stores b items after the first x.
STEP(set_list) {
    const Value *source = OPERAND(a);
    if (UNLIKELY(!is_table(source))) {
        return STEP_MISSED;
    }
    const Table *table = source->as.table;
    const size_t count = at->ip->b;
    if (UNLIKELY(count == OPEN_COUNT || at->ip->x.count + count > table->array_size || is_black(table) ||
                 table_is_frozen(table))) {
        return STEP_MISSED;
    }
    Value *items = table->array + at->ip->x.count;
    for (size_t index = 0; index < count; index++) {
        copy_value(&items[index], &source[index + 1]);
    }
    return STEP_DONE;
}

#endif
