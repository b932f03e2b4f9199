#include "vm/heap/memory.h"

#include "vm/heap/collector.h"
#include "vm/object/raise.h"

// Taking a block costs a step for this many bytes, so that limits see the time that filling it takes.
enum { BYTES_PER_STEP = 256 };

bool memory_has_room(const Global *g, size_t growth) {
    return growth <= g->heap.cap && g->heap.taken <= g->heap.cap - growth;
}

void *memory_take(Global *g, void *block, size_t old_bytes, size_t new_bytes) {
    Heap *heap = &g->heap;
    if (new_bytes > old_bytes && !memory_has_room(g, new_bytes - old_bytes)) {
        return NULL;
    }
    void *resized = heap->allocator(heap->allocator_data, block, old_bytes, new_bytes);
    if (resized != NULL) {
        heap->taken += new_bytes - old_bytes;
    }
    return resized;
}

void memory_give_back(Global *g, void *block, size_t bytes) {
    Heap *heap = &g->heap;
    heap->taken -= bytes;
    heap->allocator(heap->allocator_data, block, bytes, 0);
}

void *memory_try_resize(Global *g, void *block, size_t old_bytes, size_t new_bytes) {
    INVARIANT(new_bytes > 0);
    void *resized = memory_take(g, block, old_bytes, new_bytes);
    if (resized != NULL) {
        g->heap.live += new_bytes - old_bytes;
        if (new_bytes > old_bytes) {
            g->heap.debt += (int64_t)(new_bytes - old_bytes);
            charge_steps(g, (new_bytes - old_bytes) / BYTES_PER_STEP);
        }
    }
    return resized;
}

void memory_free(Global *g, void *block, size_t bytes) {
    if (block != NULL) {
        g->heap.live -= bytes;
        memory_give_back(g, block, bytes);
    }
}

void *memory_resize_or_null(lua_State *L, void *block, size_t old_bytes, size_t new_bytes) {
    collector_stress(L);
    void *resized = memory_try_resize(L->global, block, old_bytes, new_bytes);
    if (resized == NULL && collector_emergency(L)) {
        resized = memory_try_resize(L->global, block, old_bytes, new_bytes);
    }
    return resized;
}

void *memory_resize(lua_State *L, void *array, size_t old_count, size_t new_count, size_t size) {
    if (new_count == 0) {
        memory_free(L->global, array, old_count * size);
        return NULL;
    }
    size_t bytes = 0;
    void *resized = NULL;
    if (!__builtin_mul_overflow(new_count, size, &bytes)) {
        resized = memory_resize_or_null(L, array, old_count * size, bytes);
    }
    if (resized == NULL) {
        raise_memory_error(L);
    }
    return resized;
}

void *memory_allocate(lua_State *L, size_t count, size_t size) {
    return memory_resize(L, NULL, 0, count, size);
}

bool object_list_reserve(Global *g, ObjectList *list, size_t capacity) {
    if (capacity <= list->capacity) {
        return true;
    }
    capacity = larger_size(capacity, larger_size(list->capacity * 2, 16));
    Object **items = memory_try_resize(g, list->items, list->capacity * sizeof(Object *), capacity * sizeof(Object *));
    if (items == NULL) {
        return false;
    }
    list->items = items;
    list->capacity = capacity;
    return true;
}

void object_list_trim(Global *g, ObjectList *list, size_t needed) {
    const size_t capacity = larger_size(needed * 2, 256);
    if (list->capacity <= capacity * 2) {
        return;
    }
    Object **items = memory_try_resize(g, list->items, list->capacity * sizeof(Object *), capacity * sizeof(Object *));
    if (items != NULL) {
        list->items = items;
        list->capacity = capacity;
    }
}

void object_list_free(Global *g, ObjectList *list) {
    memory_free(g, list->items, list->capacity * sizeof(Object *));
    *list = (ObjectList){0};
}
