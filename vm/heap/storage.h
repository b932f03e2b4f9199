// Storage that belongs to one table. A small piece is a block: a heap cell that is marked with its owner and swept like
// any other, so that a dead table needs no attention. A large piece is plain memory, freed with its owner.
#ifndef PERIGEE_HEAP_STORAGE_H
#define PERIGEE_HEAP_STORAGE_H

#include "vm/heap/collector.h"

enum { STORAGE_BLOCK_HEADER = 8 };

static inline bool storage_is_block(size_t bytes) {
    return bytes <= HEAP_MAX_CELL - STORAGE_BLOCK_HEADER;
}

static inline Object *storage_block(void *storage) {
    return (Object *)((char *)storage - STORAGE_BLOCK_HEADER);
}

// Returns storage that the reachable `owner` must point to before anything else is allocated.
static inline void *storage_new(lua_State *L, Object *owner, size_t bytes) {
    if (!storage_is_block(bytes)) {
        owner->marks |= MARK_RELEASE;
        return memory_allocate(L, bytes, 1);
    }
    char *block = heap_allocate(L, bytes + STORAGE_BLOCK_HEADER, TAG_BLOCK);
    barrier_object(L->global, owner, block);
    return block + STORAGE_BLOCK_HEADER;
}

static inline void storage_free(Global *g, void *storage, size_t bytes) {
    if (!storage_is_block(bytes)) {
        memory_free(g, storage, bytes);
    }
}

#endif
