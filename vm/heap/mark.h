// What the parts of the collector share. Nothing outside vm/heap includes this.
#ifndef PERIGEE_HEAP_MARK_H
#define PERIGEE_HEAP_MARK_H

#include "vm/heap/collector.h"

// A table with more values than this is traversed in slices of this size, and never traversed again for one store.
enum { MARK_SLICE = 512 };

static inline void make_black(Object *object) {
    object->marks = (uint8_t)((object->marks & ~MARK_WHITES) | MARK_BLACK);
}

// Makes an object gray, and queues it to be traversed.
static inline void make_gray(Global *g, Object *object) {
    object->marks &= (uint8_t)~MARK_COLORS;
    if (!object_list_push(g, &g->collector.gray, object)) {
        g->collector.overflowed = true;
    }
}

static inline void mark_object(Global *g, void *pointer) {
    Object *object = pointer;
    if (!is_white(object)) {
        return;
    }
    if (object->type <= TAG_LONG_STRING || object->type == TAG_BLOCK) {
        make_black(object);
    } else {
        make_gray(g, object);
    }
}

static inline void mark_if_present(Global *g, void *object) {
    if (object != NULL) {
        mark_object(g, object);
    }
}

static inline void mark_value(Global *g, const Value *value) {
    if (is_collectable(value)) {
        mark_object(g, value->as.object);
    }
}

void mark_roots(lua_State *L);

// Traverses gray objects for about `budget` units of work. Returns true when none is left.
bool mark_propagate(Global *g, size_t budget);

// Ends marking: looks again at what changes with no barrier, settles weak tables, and finds what to finalize.
void mark_finish(lua_State *L);

// Forgets a marking that will not be finished.
void mark_abandon(Global *g);

// If the table is weak, marks its strong parts, leaves it for `weak_converge`, and returns true.
bool weak_traverse(Global *g, Table *table);

// Marks until every ephemeron's value is marked whose key is.
void weak_converge(Global *g);

// Marks the values that wait for a key with MARK_AWAITED.
void weak_key_reached(Global *g, Object *key);

void weak_clear_values(Global *g);

// Clears the entries with dead keys, and is the last use of the weak tables in a cycle.
void weak_clear_keys(Global *g);

// Makes the finalizers of unmarked objects due, and marks those objects. Returns false if there are none.
bool finalizer_separate(Global *g);

#endif
