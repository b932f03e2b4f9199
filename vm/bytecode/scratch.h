// Working memory for one job, which is given back even when the job raises.
#ifndef PERIGEE_BYTECODE_SCRATCH_H
#define PERIGEE_BYTECODE_SCRATCH_H

#include "vm/object/raise.h"

typedef struct Scratch {
    void *bytes;
    size_t size;
} Scratch;

void scratch_grow(lua_State *L, Scratch *scratch, size_t count, size_t size);

// Returns room for `count` elements of `size` bytes. What the scratch held is kept, but may move.
static inline void *scratch_reserve(lua_State *L, Scratch *scratch, size_t count, size_t size) {
    if (UNLIKELY(count > scratch->size / size || scratch->bytes == NULL)) {
        scratch_grow(L, scratch, count, size);
    }
    return scratch->bytes;
}

// Runs `work`, frees the `count` scratches that it used, and then passes on any error.
void scratch_run(lua_State *L, ProtectedWork work, void *data, Scratch *scratches, size_t count);

#endif
