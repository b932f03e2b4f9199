#include "vm/bytecode/scratch.h"

#include "vm/heap/memory.h"
#include "vm/object/state.h"

enum { SCRATCH_MIN_SIZE = 256 };

void scratch_grow(lua_State *L, Scratch *scratch, size_t count, size_t size) {
    if (count > SIZE_MAX / 2 / size) {
        raise_memory_error(L);
    }
    const size_t wanted = larger_size(count * size, larger_size(scratch->size * 2, SCRATCH_MIN_SIZE));
    scratch->bytes = memory_resize(L, scratch->bytes, scratch->size, wanted, 1);
    scratch->size = wanted;
}

void scratch_run(lua_State *L, ProtectedWork work, void *data, Scratch *scratches, size_t count) {
    const int status = raise_catch(L, work, data);
    for (size_t i = 0; i < count; i++) {
        memory_free(L->global, scratches[i].bytes, scratches[i].size);
    }
    if (status != LUA_OK) {
        raise_status(L, status);
    }
}
