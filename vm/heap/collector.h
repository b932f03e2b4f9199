// The collector: tri-color marking and lazy sweeping, in bounded steps. Its invariant is that no black object points
// to a white one, except for threads, which are traversed again when marking ends. In generational mode survivors stay
// black, so the same barrier records what old objects gain, and a minor cycle marks and sweeps only young ones.
#ifndef PERIGEE_HEAP_COLLECTOR_H
#define PERIGEE_HEAP_COLLECTOR_H

#include "vm/object/state.h"

static inline bool is_white(const void *object) {
    return (((const Object *)object)->marks & MARK_WHITES) != 0;
}

static inline bool is_black(const void *object) {
    return (((const Object *)object)->marks & MARK_BLACK) != 0;
}

// Tells whether an object was found unreachable and has not been swept yet.
static inline bool is_dead(const Global *g, const void *object) {
    return (((const Object *)object)->marks & (g->heap.white ^ MARK_WHITES)) != 0;
}

// Without the attribute, clang calls this through a register from loops, which looks like a failed tail call.
INTERNAL void collector_barrier_slowly(Global *g, Object *parent, Object *child);

// Tells whether storing `value` in `parent` needs `barrier_value`.
static inline bool needs_barrier(const void *parent, const Value *value) {
    return is_collectable(value) && UNLIKELY(is_black(parent)) && is_white(value->as.object);
}

// One of these follows every store of a reference in an object other than a thread.
static inline void barrier_value(Global *g, void *parent, const Value *value) {
    if (UNLIKELY(needs_barrier(parent, value))) {
        collector_barrier_slowly(g, parent, value->as.object);
    }
}

static inline void barrier_object(Global *g, void *parent, void *child) {
    if (UNLIKELY(is_black(parent) && is_white(child))) {
        collector_barrier_slowly(g, parent, child);
    }
}

// Comes before a table's values change places with no barrier, as one could pass behind the slice being traversed.
void collector_before_rearranging(Global *g, const Table *table);

bool collector_open(Global *g);
void collector_close(Global *g);

// Tells whether a safe point should call `collector_step` and run finalizers.
static inline bool collector_is_due(const Global *g) {
#ifdef PERIGEE_STRESS
    if (g->collector.next_unreachable < g->collector.unreachable.count) {
        return true;
    }
#endif
    return g->heap.debt > 0;
}

// The functions from here to `collector_full` may move any stack. They run no finalizers.

// Does the work that allocation has paid for.
void collector_step(lua_State *L);

// Does about `work` units, each some nanoseconds, and starts a cycle if none is under way. Returns true if it ends.
bool collector_work(lua_State *L, size_t work);

// The bytes of allocation between two steps.
size_t collector_step_bytes(const Global *g);

// The work that allocating `bytes` pays for.
size_t collector_work_for(const Global *g, size_t bytes);

void collector_set_generational(lua_State *L, bool generational);
void collector_full(lua_State *L);

// Collects everything it can without moving anything. Returns false if it may not run now.
bool collector_emergency(lua_State *L);

#ifdef PERIGEE_STRESS
// Validates the heap and collects, as if memory had run out.
void collector_stress(lua_State *L);
#else
static inline void collector_stress(lua_State *L) {
    (void)L;
}
#endif

// Returns a description of the first broken invariant of the heap, or null.
const char *collector_validate(Global *g);

// Makes sure that the next `finalizer_register` cannot fail.
void finalizer_reserve(lua_State *L);
void finalizer_register(lua_State *L, Object *object);

// Makes every finalizer due, for a state that is closing.
void finalizer_make_all_due(Global *g);

// Takes the next object whose finalizer is due, or returns null.
Object *finalizer_take(Global *g);

static inline size_t finalizer_due_count(const Global *g) {
    return g->collector.unreachable.count - g->collector.next_unreachable;
}

#endif
