// The heap validator. It follows references on its own, so that it can catch what marking misses.
#include "vm/heap/collector.h"

#include "vm/object/function.h"
#include "vm/object/table.h"
#include "vm/object/thread.h"
#include "vm/object/userdata.h"

static void report(Global *g, const char *fault) {
    if (g->collector.fault == NULL) {
        g->collector.fault = fault;
    }
}

// A table that is being traversed in slices, or is listed as weak, is black before its contents are marked.
static bool is_settled(const Global *g, const Object *object) {
    const Collector *collector = &g->collector;
    if (!is_black(object) || object->type == TAG_THREAD) {
        return false;
    }
    if (collector->phase != PHASE_MARK) {
        return g->heap.keeps_black;
    }
    for (size_t index = 0; index < collector->large.count; index++) {
        if (collector->large.items[index] == object) {
            return false;
        }
    }
    return (object->marks & MARK_WEAK) == 0 && object != (const Object *)collector->sliced;
}

static void check_object(Global *g, bool settled, const void *pointer) {
    const Object *object = pointer;
    if (object == NULL) {
        return;
    }
    if ((object->marks & MARK_FREE) || is_dead(g, object)) {
        report(g, "a live object refers to a dead one");
    } else if (settled && is_white(object)) {
        report(g, "a black object refers to a white one");
    }
}

static void check_values(Global *g, bool settled, const Value *values, size_t count) {
    for (size_t index = 0; index < count; index++) {
        if (is_collectable(&values[index])) {
            check_object(g, settled, values[index].as.object);
            if (values[index].as.object->type != values[index].tag) {
                report(g, "a value's tag is not its object's type");
            }
        }
    }
}

static void check_table(Global *g, bool settled, Table *table) {
    check_object(g, settled, table->shape);
    check_object(g, settled, table->metatable);
    if ((table->flags & TABLE_ARRAY_OUTSIDE) && storage_is_block(table_array_bytes(table))) {
        check_object(g, settled, storage_block(table->array));
    }
    if ((table->flags & TABLE_SLOTS_OUTSIDE) && storage_is_block(table_slot_bytes(table))) {
        check_object(g, settled, storage_block(table_slot_storage(table)));
    }
    check_values(g, settled, table->array, table->array_size);
    for (size_t index = 0; index < table_field_count(table); index++) {
        const Value *field = table_field_at(table, index);
        const Value key = table_key_at(table, index);
        check_values(g, settled, field, 1);
        // A shape answers for its own keys, and may still be gray.
        check_values(g, settled && !is_nil(field) && table_is_dictionary(table), &key, 1);
        if (!is_nil(field) && key.tag == TAG_SHORT_STRING && key.as.string->event != EVENT_NONE &&
            event_is_absent(table, (Event)key.as.string->event)) {
            report(g, "an absence flag is set for an event that is present");
        }
    }
}

static void check_proto(Global *g, bool settled, const Proto *proto) {
    check_values(g, settled, proto->constants, proto->constant_count);
    for (size_t index = 0; index < proto->child_count; index++) {
        check_object(g, settled, proto->children[index]);
    }
    for (size_t index = 0; index < proto->cached_count; index++) {
        check_object(g, settled, proto->cached[index]);
    }
}

static void check_closure(Global *g, bool settled, const LuaClosure *closure) {
    check_object(g, settled, closure->proto);
    for (size_t index = 0; index < closure->upvalue_count; index++) {
        check_object(g, settled, closure->upvalues[index]);
    }
    // A prototype that no closure has may be what a failed load left half-built.
    check_proto(g, is_settled(g, &closure->proto->header), closure->proto);
}

static void check(Global *g, Object *object) {
    const bool settled = is_settled(g, object);
    switch ((Tag)object->type) {
    case TAG_TABLE:
        check_table(g, settled, (Table *)object);
        break;
    case TAG_LUA_CLOSURE:
        check_closure(g, settled, (LuaClosure *)object);
        break;
    case TAG_C_CLOSURE:
        check_values(g, settled, ((CClosure *)object)->upvalues, ((CClosure *)object)->upvalue_count);
        break;
    case TAG_USERDATA:
    case TAG_NULL_USERDATA:
        check_object(g, settled, ((Userdata *)object)->metatable);
        check_values(g, settled, ((Userdata *)object)->values, ((Userdata *)object)->value_count);
        break;
    case TAG_UPVALUE:
        check_values(g, settled && upvalue_is_closed((Upvalue *)object), ((Upvalue *)object)->location, 1);
        break;
    case TAG_SHAPE:
        check_object(g, settled, ((Shape *)object)->parent);
        check_object(g, settled, ((Shape *)object)->keys[((Shape *)object)->count]);
        break;
    case TAG_THREAD: {
        const lua_State *thread = (lua_State *)object;
        check_values(g, false, thread->stack, thread_stack_size(thread) + STACK_SPARE);
        break;
    }
    default:
        break;
    }
}

const char *collector_validate(Global *g) {
    g->collector.fault = NULL;
    heap_visit(g, check);
    return g->collector.fault;
}
