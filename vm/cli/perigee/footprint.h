// Keeps the process near its memory cap. The cap counts the blocks that the state holds, but `malloc` keeps freed ones
// resident, and a script can leave them in holes that no later block fits.
#ifndef PERIGEE_CLI_FOOTPRINT_H
#define PERIGEE_CLI_FOOTPRINT_H

#include <stddef.h>

#include "lua.h"

typedef struct {
    lua_Alloc allocate;
    void *allocator_data;
    size_t cap;
    size_t unchecked_bytes; // Allocated since the last look at the process.
} Footprint;

// Wraps the state's allocator, where the C library can give free memory back. `footprint` must outlive the state.
void footprint_watch(Footprint *footprint, lua_State *L, size_t cap);

#endif
