#include "vm/cli/perigee/footprint.h"

#include <sys/resource.h>

#ifdef __GLIBC__
#include <malloc.h>

enum { CHECKS_PER_CAP = 16 };

// Pages that are given back must be faulted in again, so only a process that has come near its cap pays for this.
static void *allocate_and_trim(void *data, void *block, size_t old_size, size_t new_size) {
    Footprint *footprint = data;
    const size_t held = block != NULL ? old_size : 0;
    const size_t growth = new_size > held ? new_size - held : 0;
    footprint->unchecked_bytes += growth;
    if (footprint->unchecked_bytes > footprint->cap / CHECKS_PER_CAP) {
        footprint->unchecked_bytes = 0;
        struct rusage usage;
        if (getrusage(RUSAGE_SELF, &usage) == 0 && (size_t)usage.ru_maxrss * 1024 + growth > footprint->cap) {
            malloc_trim(0);
        }
    }
    return footprint->allocate(footprint->allocator_data, block, old_size, new_size);
}
#endif

void footprint_watch(Footprint *footprint, lua_State *L, size_t cap) {
    *footprint = (Footprint){.cap = cap};
    footprint->allocate = lua_getallocf(L, &footprint->allocator_data);
#ifdef __GLIBC__
    lua_setallocf(L, allocate_and_trim, footprint);
#endif
}
