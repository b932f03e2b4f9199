// The objects that have finalizers, and the queue of those whose finalizer is due. The queue always has room for all
// of them, so that a collection never needs memory to make one due.
#include "vm/heap/mark.h"

#include "vm/object/raise.h"

static bool try_reserve(Global *g) {
    Collector *collector = &g->collector;
    const size_t count = collector->finalizable.count + 1;
    return object_list_reserve(g, &collector->finalizable, count) &&
           object_list_reserve(g, &collector->unreachable, count + finalizer_due_count(g));
}

void finalizer_reserve(lua_State *L) {
    if (!try_reserve(L->global) && !(collector_emergency(L) && try_reserve(L->global))) {
        raise_memory_error(L);
    }
}

void finalizer_register(lua_State *L, Object *object) {
    if ((object->marks & MARK_FINALIZER) || L->global->closing) {
        return;
    }
    finalizer_reserve(L);
    ObjectList *finalizable = &L->global->collector.finalizable;
    finalizable->items[finalizable->count++] = object;
    object->marks |= MARK_FINALIZER;
}

// Queues the objects from `first` on, newest first: all of them, or the white ones.
static void make_due(Global *g, size_t first, bool all) {
    Collector *collector = &g->collector;
    ObjectList *finalizable = &collector->finalizable;
    ObjectList *queue = &collector->unreachable;
    if (collector->next_unreachable > 0) {
        queue->count = finalizer_due_count(g);
        memmove(queue->items, queue->items + collector->next_unreachable, queue->count * sizeof(Object *));
        collector->next_unreachable = 0;
    }
    for (size_t index = finalizable->count; index-- > first;) {
        if (all || is_white(finalizable->items[index])) {
            queue->items[queue->count++] = finalizable->items[index];
            finalizable->items[index] = NULL;
        }
    }
    size_t kept = first;
    for (size_t index = first; index < finalizable->count; index++) {
        if (finalizable->items[index] != NULL) {
            finalizable->items[kept++] = finalizable->items[index];
        }
    }
    collector->old_finalizable = finalizable->count = kept;
}

bool finalizer_separate(Global *g) {
    Collector *collector = &g->collector;
    const size_t already_due = finalizer_due_count(g);
    make_due(g, collector->minor ? collector->old_finalizable : 0, false);
    for (size_t index = already_due; index < collector->unreachable.count; index++) {
        mark_object(g, collector->unreachable.items[index]);
    }
    return collector->unreachable.count > already_due;
}

void finalizer_make_all_due(Global *g) {
    make_due(g, 0, true);
}

Object *finalizer_take(Global *g) {
    if (finalizer_due_count(g) == 0) {
        return NULL;
    }
    Object *object = g->collector.unreachable.items[g->collector.next_unreachable++];
    object->marks &= (uint8_t)~MARK_FINALIZER;
    return object;
}
