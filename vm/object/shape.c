#include "vm/object/shape.h"

#include "vm/heap/collector.h"
#include "vm/object/raise.h"

enum { FIRST_SET_SIZE = 64, MOST_SHAPES = 1 << 16, MOST_COMPUTED_AT_ONCE = 512 };

static size_t shape_bytes(size_t count) {
    return sizeof(Shape) + (count + 1) * sizeof(String *);
}

static size_t set_bytes(const ShapeSet *set) {
    return ((size_t)set->mask + 1) * sizeof(Shape *);
}

static void set_link(ShapeSet *set, Shape *shape) {
    Shape **chain = &set->chains[shape->hash & set->mask];
    shape->next_in_chain = *chain;
    *chain = shape;
}

// With no memory to grow, the chains just get longer.
static void set_try_grow(Global *g) {
    ShapeSet *set = &g->shapes;
    Shape **old = set->chains;
    const size_t old_size = (size_t)set->mask + 1;
    Shape **chains = memory_try_resize(g, NULL, 0, set_bytes(set) * 2);
    if (chains == NULL) {
        return;
    }
    set->chains = chains;
    set->mask = set->mask * 2 + 1;
    memset(chains, 0, set_bytes(set));
    for (size_t index = 0; index < old_size; index++) {
        for (Shape *shape = old[index], *next = NULL; shape != NULL; shape = next) {
            next = shape->next_in_chain;
            set_link(set, shape);
        }
    }
    memory_free(g, old, old_size * sizeof(Shape *));
}

static void set_add(Global *g, Shape *shape) {
    if (g->shapes.count++ > g->shapes.mask) {
        set_try_grow(g);
    }
    shape->header.marks |= MARK_RELEASE;
    set_link(&g->shapes, shape);
}

void shape_release(Global *g, const Shape *shape) {
    Shape **link = &g->shapes.chains[shape->hash & g->shapes.mask];
    while (*link != shape) {
        link = &(*link)->next_in_chain;
    }
    *link = shape->next_in_chain;
    g->shapes.count--;
}

static void derive(Shape *shape, Shape *parent) {
    const Object header = shape->header;
    memcpy(shape, parent, shape_bytes(parent->count));
    shape->header = header;
    shape->parent = parent;
}

Shape *shape_add(Global *g, Shape *parent, String *key, KeyOrigin origin) {
    ShapeSet *set = &g->shapes;
    Shape *shape = shape_find_transition(g, parent, key);
    if (shape != NULL) {
        return shape;
    }
    if (parent->count == SHAPE_MAX_KEYS || set->count >= MOST_SHAPES ||
        (origin == KEY_COMPUTED && set->computed_allowance == 0)) {
        return NULL;
    }
    shape = heap_try_allocate(g, shape_bytes(parent->count + 1U), TAG_SHAPE);
    if (shape == NULL) {
        return NULL;
    }
    set->computed_allowance -= origin == KEY_COMPUTED;
    derive(shape, parent);
    shape->hash = shape_transition_hash(parent, key);
    const uint8_t position = ++shape->count;
    shape->keys[position] = key;
    unsigned bucket = shape_bucket(key);
    while (shape->buckets[bucket] != 0) {
        bucket = (bucket + 1) % SHAPE_BUCKETS;
    }
    shape->buckets[bucket] = position;
    if (key->event != EVENT_NONE) {
        shape->event_ends[key->event] = (uint16_t)(position * sizeof(Value));
    }
    set_add(g, shape);
    return shape;
}

// A frozen shape is the child that has as many keys as its parent. No transition leads to it, as the parent already
// has its last key.
Shape *shape_frozen(lua_State *L, Shape *shape) {
    Global *g = L->global;
    const uint32_t hash = ~shape->hash;
    for (Shape *child = g->shapes.chains[hash & g->shapes.mask]; child != NULL; child = child->next_in_chain) {
        if (child->parent == shape && !is_dead(g, child) && child->count == shape->count) {
            return child;
        }
    }
    Shape *frozen = heap_allocate(L, shape_bytes(shape->count), TAG_SHAPE);
    derive(frozen, shape);
    frozen->hash = hash;
    set_add(g, frozen);
    return frozen;
}

Shape *shape_try_new_identity(Global *g) {
    Shape *shape = heap_try_allocate(g, shape_bytes(0), TAG_SHAPE);
    if (shape != NULL) {
        *shape = (Shape){.header = shape->header};
        shape->keys[0] = NULL;
    }
    return shape;
}

void shape_allow_computed(Global *g, uint32_t count) {
    g->shapes.computed_allowance = (uint32_t)smaller_size(g->shapes.computed_allowance + count, MOST_COMPUTED_AT_ONCE);
}

void shape_set_open(lua_State *L) {
    Global *g = L->global;
    ShapeSet *set = &g->shapes;
    set->chains = memory_allocate(L, FIRST_SET_SIZE, sizeof(Shape *));
    set->mask = FIRST_SET_SIZE - 1;
    memset(set->chains, 0, set_bytes(set));
    set->computed_allowance = MOST_COMPUTED_AT_ONCE;
    set->empty = shape_try_new_identity(g);
    set->dictionary = shape_try_new_identity(g);
    if (set->empty == NULL || set->dictionary == NULL) {
        raise_memory_error(L);
    }
}

void shape_set_close(Global *g) {
    memory_free(g, g->shapes.chains, set_bytes(&g->shapes));
}
