// Growing arrays for the compiler's scratch data.
#ifndef PERIGEE_COMPILER_VECTOR_H
#define PERIGEE_COMPILER_VECTOR_H

#include "vm/heap/memory.h"

#define VECTOR(Type)                                                                                                   \
    struct {                                                                                                           \
        Type *items; /* NOLINT(bugprone-macro-parentheses): a type */                                                  \
        size_t count, capacity;                                                                                        \
    }

static inline void *vector_grow(lua_State *L, void *items, size_t *capacity, size_t needed, size_t size) {
    const size_t larger = larger_size(larger_size(*capacity * 2, needed), 32);
    items = memory_resize(L, items, *capacity, larger, size);
    *capacity = larger;
    return items;
}

#define VECTOR_RESERVE(L, vector, extra)                                                                               \
    (UNLIKELY((vector).capacity - (vector).count < (extra))                                                            \
         ? (void)((vector).items = vector_grow(L, (vector).items, &(vector).capacity, (vector).count + (extra),        \
                                               sizeof *(vector).items))                                                \
         : (void)0)

// Adds an element, and gives its address.
#define VECTOR_PUSH(L, vector) (VECTOR_RESERVE(L, vector, 1), &(vector).items[(vector).count++])

#define VECTOR_FREE(g, vector) memory_free(g, (vector).items, (vector).capacity * sizeof *(vector).items)

#endif
