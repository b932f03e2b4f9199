// Shapes map the short-string keys of a table to slots. Tables that gained the same keys in the same order share a
// shape. A shape never changes once made, so a site that has seen it may remember a slot, or that a key has none.
#ifndef PERIGEE_OBJECT_SHAPE_H
#define PERIGEE_OBJECT_SHAPE_H

#include "vm/object/hash.h"

enum { SHAPE_MAX_KEYS = 32, SHAPE_BUCKETS = 64 };

// Positions count from 1, and 0 means none; the slot of a key is its position less one.
struct Shape {
    Object header;
    uint8_t count;
    // Where each event's handler ends, in bytes from the first slot; 0 if it has no slot. A dictionary's own shape
    // learns these one by one, so there 0 means unknown.
    uint16_t event_ends[EVENT_COUNT];
    uint8_t buckets[SHAPE_BUCKETS]; // positions, by open addressing on the key's hash
    uint32_t hash;                  // of the parent and the key that leads here
    Shape *parent;
    union {
        Shape *next_in_chain;
        Value *entries; // of the one dictionary that it stands for
    };
    String *keys[]; // by position; the first is null
};

static inline unsigned shape_bucket(const String *key) {
    return key->hash % SHAPE_BUCKETS;
}

// Returns the position of `key`, whose `shape_bucket` is `bucket`, or 0.
static inline unsigned shape_find_from(const Shape *shape, const String *key, unsigned bucket) {
    for (;; bucket = (bucket + 1) % SHAPE_BUCKETS) {
        const unsigned position = shape->buckets[bucket];
        if (LIKELY(shape->keys[position] == key) || LIKELY(position == 0)) {
            return position;
        }
    }
}

static inline unsigned shape_find(const Shape *shape, const String *key) {
    return shape_find_from(shape, key, shape_bucket(key));
}

static inline uint32_t shape_transition_hash(const Shape *parent, const String *key) {
    return parent->hash * 0x9e3779b1U + key->hash;
}

// Returns the shape that has the keys of `parent` and then `key`, if it exists. A dead shape may have outlived its
// parent or key, whose addresses may be in use again, so it never counts.
static inline Shape *shape_find_transition(const Global *g, const Shape *parent, const String *key) {
    Shape *shape = g->shapes.chains[shape_transition_hash(parent, key) & g->shapes.mask];
    for (; shape != NULL; shape = shape->next_in_chain) {
        if (shape->parent == parent && shape->keys[shape->count] == key &&
            (shape->header.marks & (g->heap.white ^ MARK_WHITES)) == 0) {
            break;
        }
    }
    return shape;
}

// Where a key comes from. Keys in program text are few; those computed at run time may be without end.
typedef enum { KEY_CONSTANT, KEY_COMPUTED } KeyOrigin;

// Finds or makes that shape. Returns null if the table should be a dictionary. Never collects or raises.
Shape *shape_add(Global *g, Shape *parent, String *key, KeyOrigin origin);

// Returns a shape with the same keys that no site has seen. Frozen tables that had one shape share the next.
Shape *shape_frozen(lua_State *L, Shape *shape);

// Returns a shape that stands for the present layout of one dictionary, or null. Never collects or raises.
Shape *shape_try_new_identity(Global *g);

// Lets computed keys make `count` more shapes.
void shape_allow_computed(Global *g, uint32_t count);

void shape_set_open(lua_State *L);
void shape_set_close(Global *g);
void shape_release(Global *g, const Shape *shape);

#endif
