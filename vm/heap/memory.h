// Memory that is not collected: every byte that a state takes from the host's allocator passes through here, and
// counts against its cap. A request that fails is retried after an emergency collection, which frees unreachable
// objects but moves nothing and runs no finalizer. So whatever the caller still needs must be reachable.
#ifndef PERIGEE_HEAP_MEMORY_H
#define PERIGEE_HEAP_MEMORY_H

#include "vm/object/value.h"

// Returns room for `count` elements of `size` bytes, or null if `count` is 0. Raises a memory error.
void *memory_allocate(lua_State *L, size_t count, size_t size);

// Resizes an array. After a memory error the old array is as it was.
void *memory_resize(lua_State *L, void *array, size_t old_count, size_t new_count, size_t size);

// Frees `bytes` bytes at `block`, which may be null.
void memory_free(Global *g, void *block, size_t bytes);

// Resizes a block, or returns null. Never collects or raises.
void *memory_try_resize(Global *g, void *block, size_t old_bytes, size_t new_bytes);

// The same, but collects and retries before it returns null.
void *memory_resize_or_null(lua_State *L, void *block, size_t old_bytes, size_t new_bytes);

// Tells whether the cap allows taking so many more bytes.
bool memory_has_room(const Global *g, size_t growth);

// As `memory_try_resize` and `memory_free`, for the heap's own pages, whose cells are counted one by one.
void *memory_take(Global *g, void *block, size_t old_bytes, size_t new_bytes);
void memory_give_back(Global *g, void *block, size_t bytes);

// A list of objects that grows without raising.
typedef struct ObjectList {
    Object **items;
    size_t count, capacity;
} ObjectList;

// Makes room for at least `capacity` items, or returns false.
bool object_list_reserve(Global *g, ObjectList *list, size_t capacity);
// Gives memory back if the list has far more room than `needed` items take.
void object_list_trim(Global *g, ObjectList *list, size_t needed);
void object_list_free(Global *g, ObjectList *list);

static inline bool object_list_push(Global *g, ObjectList *list, Object *object) {
    if (UNLIKELY(list->count == list->capacity) && !object_list_reserve(g, list, list->count + 1)) {
        return false;
    }
    list->items[list->count++] = object;
    return true;
}

#endif
