// Marking: the roots, and what each kind of object refers to.
#include "vm/heap/mark.h"

#include "vm/object/function.h"
#include "vm/object/raise.h"
#include "vm/object/table.h"
#include "vm/object/thread.h"
#include "vm/object/userdata.h"

// Visiting an object costs about as much as this many values, as it is likely to miss the cache.
enum { OBJECT_COST = 6 };

static void mark_values(Global *g, const Value *values, size_t count) {
    for (size_t index = 0; index < count; index++) {
        mark_value(g, &values[index]);
    }
}

static void mark_storage(void *storage, size_t bytes) {
    if (storage_is_block(bytes)) {
        make_black(storage_block(storage));
    }
}

static inline void mark_structure(Global *g, Table *table) {
    mark_object(g, table->shape);
    mark_if_present(g, table->metatable);
    if (table->flags & TABLE_ARRAY_OUTSIDE) {
        mark_storage(table->array, table_array_bytes(table));
    }
    if (table->flags & TABLE_SLOTS_OUTSIDE) {
        mark_storage(table_slot_storage(table), table_slot_bytes(table));
    }
}

static bool holds_unmarked_removed_key(const Entry *entry) {
    return is_nil(&entry->value) && tag_is_collectable(entry->value.key_tag) && is_white(entry->key.object);
}

static void bury_removed_keys(Entry *entries, size_t count) {
    for (size_t index = 0; index < count; index++) {
        if (holds_unmarked_removed_key(&entries[index])) {
            entries[index].value.key_tag = TAG_DEAD_KEY;
        }
    }
}

// A removed key is not marked. Returns true if there is one that nothing else has marked so far.
static bool mark_entries(Global *g, const Entry *entries, size_t count) {
    bool unmarked_removed_key = false;
    for (size_t index = 0; index < count; index++) {
        const Entry *entry = &entries[index];
        if (is_nil(&entry->value)) {
            unmarked_removed_key |= holds_unmarked_removed_key(entry);
            continue;
        }
        if (tag_is_collectable(entry->value.key_tag)) {
            mark_object(g, entry->key.object);
        }
        mark_value(g, &entry->value);
    }
    return unmarked_removed_key;
}

static size_t traverse_table(Global *g, Table *table) {
    Collector *collector = &g->collector;
    table->header.marks &= (uint8_t)~MARK_WEAK;
    make_black(&table->header);
    mark_structure(g, table);
    const size_t field_count = table_field_count(table);
    const size_t size = table->array_size + field_count;
    if (table->metatable != NULL && !event_is_absent(table->metatable, EVENT_MODE) && weak_traverse(g, table)) {
        return OBJECT_COST + size;
    }
    if (size > MARK_SLICE && object_list_push(g, &collector->large, &table->header)) {
        return OBJECT_COST;
    }
    mark_values(g, table->array, table->array_size);
    if (!table_is_dictionary(table)) {
        mark_values(g, table->slots, field_count);
    } else if (mark_entries(g, table_entries(table), field_count) &&
               !object_list_push(g, &collector->emptied, &table->header)) {
        // Otherwise this waits for the end of marking, so that a key that is still in use keeps its place.
        bury_removed_keys(table_entries(table), field_count);
    }
    return OBJECT_COST + size;
}

static size_t traverse_slice(Global *g) {
    Collector *collector = &g->collector;
    Table *table = collector->sliced;
    if (collector->slice_field < table_field_count(table)) {
        const size_t count = smaller_size(table_field_count(table) - collector->slice_field, MARK_SLICE);
        if (!table_is_dictionary(table)) {
            mark_values(g, table->slots + collector->slice_field, count);
        } else if (mark_entries(g, table_entries(table) + collector->slice_field, count)) {
            bury_removed_keys(table_entries(table) + collector->slice_field, count);
        }
        collector->slice_field += count;
        return count * 2;
    }
    if (collector->slice_item < table->array_size) {
        const size_t count = smaller_size(table->array_size - collector->slice_item, MARK_SLICE);
        mark_values(g, table->array + collector->slice_item, count);
        collector->slice_item += count;
        return count;
    }
    collector->sliced = NULL;
    return 1;
}

void collector_before_rearranging(Global *g, const Table *table) {
    while (g->collector.sliced != NULL && g->collector.sliced == table) {
        traverse_slice(g);
    }
}

static size_t traverse_proto(Global *g, const Proto *proto) {
    mark_if_present(g, proto->source);
    mark_values(g, proto->constants, proto->constant_count);
    for (size_t index = 0; index < proto->child_count; index++) {
        mark_object(g, proto->children[index]);
    }
    for (size_t index = 0; index < proto->upvalue_count; index++) {
        mark_if_present(g, proto->upvalues[index].name);
    }
    for (size_t index = 0; index < proto->local_count; index++) {
        mark_if_present(g, proto->locals[index].name);
    }
    for (size_t index = 0; index < proto->cached_count; index++) {
        mark_object(g, proto->cached[index]);
    }
    return (size_t)proto->constant_count + proto->child_count + proto->local_count + proto->cached_count;
}

static size_t traverse_thread(Global *g, lua_State *thread) {
    const size_t used = (size_t)(thread->top - thread->stack);
    mark_values(g, thread->stack, used);
    for (Upvalue *upvalue = thread->open_upvalues; upvalue != NULL; upvalue = upvalue->next_open) {
        mark_object(g, upvalue);
    }
    mark_if_present(g, thread->resumer);
    mark_if_present(g, thread->sliced);
    if (g->collector.atomic) {
        if (!g->collector.emergency) {
            thread_shrink(thread);
        }
        for (Value *slot = thread->top; slot < thread->stack_limit + STACK_SPARE; slot++) {
            set_nil(slot);
        }
    }
    return used;
}

// Upvalues are too many and too small to be worth a trip through the gray list.
static size_t traverse_closure(Global *g, const LuaClosure *closure) {
    mark_object(g, closure->proto);
    for (size_t index = 0; index < closure->upvalue_count; index++) {
        Upvalue *upvalue = closure->upvalues[index];
        if (upvalue != NULL && is_white(upvalue)) {
            make_black(&upvalue->header);
            mark_value(g, upvalue->location);
        }
    }
    return (size_t)closure->upvalue_count * 2;
}

static size_t traverse(Global *g, Object *object) {
    if (UNLIKELY(object->marks & MARK_AWAITED)) {
        weak_key_reached(g, object);
    }
    if (object->type == TAG_TABLE) {
        return traverse_table(g, (Table *)object);
    }
    make_black(object);
    switch ((Tag)object->type) {
    case TAG_LUA_CLOSURE:
        return OBJECT_COST + traverse_closure(g, (LuaClosure *)object);
    case TAG_C_CLOSURE: {
        const CClosure *closure = (CClosure *)object;
        mark_values(g, closure->upvalues, closure->upvalue_count);
        return (size_t)OBJECT_COST + closure->upvalue_count;
    }
    case TAG_USERDATA:
    case TAG_NULL_USERDATA: {
        const Userdata *userdata = (Userdata *)object;
        mark_if_present(g, userdata->metatable);
        mark_values(g, userdata->values, userdata->value_count);
        return (size_t)OBJECT_COST + userdata->value_count;
    }
    case TAG_UPVALUE:
        mark_value(g, ((Upvalue *)object)->location);
        return OBJECT_COST;
    case TAG_SHAPE: {
        const Shape *shape = (Shape *)object;
        mark_if_present(g, shape->parent); // which marks the other keys
        mark_if_present(g, shape->keys[shape->count]);
        return OBJECT_COST;
    }
    case TAG_PROTO:
        return OBJECT_COST + traverse_proto(g, (Proto *)object);
    default:
        INVARIANT(object->type == TAG_THREAD);
        return OBJECT_COST + traverse_thread(g, (lua_State *)object);
    }
}

static void traverse_if_lost(Global *g, Object *object) {
    if ((object->marks & MARK_COLORS) == 0) {
        traverse(g, object);
        while (g->collector.gray.count > 0) {
            traverse(g, g->collector.gray.items[--g->collector.gray.count]);
        }
    }
}

bool mark_propagate(Global *g, size_t budget) {
    Collector *collector = &g->collector;
    for (size_t spent = 0; spent < budget;) {
        if (collector->gray.count > 0) {
            spent += traverse(g, collector->gray.items[--collector->gray.count]);
        } else if (collector->sliced != NULL) {
            spent += traverse_slice(g);
        } else if (collector->large.count > 0) {
            collector->sliced = (Table *)collector->large.items[--collector->large.count];
            collector->slice_field = collector->slice_item = 0;
        } else if (collector->overflowed) {
            collector->overflowed = false;
            heap_visit(g, traverse_if_lost);
        } else {
            return true;
        }
    }
    return false;
}

void mark_roots(lua_State *L) {
    Global *g = L->global;
    mark_value(g, &g->registry);
    mark_object(g, g->main_thread);
    mark_object(g, L);
    for (const Catcher *catcher = g->catcher; catcher != NULL; catcher = catcher->outer) {
        mark_object(g, catcher->thread);
    }
    for (size_t type = 0; type < LUA_NUMTYPES; type++) {
        mark_if_present(g, g->type_metatables[type]);
        mark_object(g, g->type_names[type]);
    }
    for (size_t event = 0; event < EVENT_COUNT; event++) {
        mark_object(g, g->event_keys[event]);
    }
    mark_object(g, g->memory_message);
    mark_object(g, g->shapes.empty);
    mark_object(g, g->shapes.dictionary);
    mark_if_present(g, g->limits.stop_message);
    mark_if_present(g, g->limits.stop_trace);
    const Collector *collector = &g->collector;
    for (size_t index = collector->next_unreachable; index < collector->unreachable.count; index++) {
        mark_object(g, collector->unreachable.items[index]);
    }
}

static void mark_characters(Global *g) {
    for (size_t byte = 0; byte <= UINT8_MAX; byte++) {
        mark_if_present(g, g->characters[byte]);
    }
}

// What these caches hold depends on addresses. Were they to keep strings alive, so would the collector's pace, and
// with it where a step limit falls.
static void forget_dead_names(Global *g) {
    for (size_t index = 0; index < RECENT_NAME_COUNT; index++) {
        if (g->recent_names[index] != NULL && is_white(g->recent_names[index])) {
            g->recent_names[index] = NULL;
        }
    }
    for (size_t index = 0; index < INHERITED_CACHE_SIZE; index++) {
        if (g->inherited[index].epoch == g->epoch && is_white(g->inherited[index].key)) {
            g->inherited[index].epoch = 0;
        }
    }
}

// Stores to a stack have no barrier. A thread that is not marked may still have changed a variable that a marked
// closure shares.
static void mark_threads_again(Global *g) {
    for (lua_State *thread = g->threads; thread != NULL; thread = thread->next_thread) {
        if (is_black(thread)) {
            traverse_thread(g, thread);
        } else if (is_white(thread)) {
            for (const Upvalue *upvalue = thread->open_upvalues; upvalue != NULL; upvalue = upvalue->next_open) {
                if (!is_white(upvalue)) {
                    mark_value(g, upvalue->location);
                }
            }
        }
    }
}

static void forget_dead_threads(Global *g) {
    for (lua_State **link = &g->threads; *link != NULL;) {
        lua_State *thread = *link;
        if (!is_white(thread)) {
            link = &thread->next_thread;
            continue;
        }
        *link = thread->next_thread;
        while (thread->open_upvalues != NULL) {
            upvalue_close_first(thread);
        }
    }
}

void mark_finish(lua_State *L) {
    Global *g = L->global;
    Collector *collector = &g->collector;
    collector->atomic = true;
    mark_roots(L);
    mark_characters(g);
    mark_threads_again(g);
    weak_converge(g);
    // An object that only its finalizer can reach leaves weak values now, but stays as a weak key.
    weak_clear_values(g);
    if (finalizer_separate(g)) {
        weak_converge(g);
        weak_clear_values(g);
    }
    weak_clear_keys(g);
    while (collector->emptied.count > 0) {
        Table *table = (Table *)collector->emptied.items[--collector->emptied.count];
        bury_removed_keys(table_entries(table), table_field_count(table));
    }
    forget_dead_names(g);
    forget_dead_threads(g);
    collector->atomic = false;
}

void mark_abandon(Global *g) {
    Collector *collector = &g->collector;
    collector->gray.count = collector->large.count = collector->weak.count = collector->emptied.count = 0;
    collector->sliced = NULL;
    collector->overflowed = false;
}
