// Appending to a `luaL_Buffer` without a call, while it has room.
#ifndef PERIGEE_LIB_BUFFER_H
#define PERIGEE_LIB_BUFFER_H

#include <stddef.h>
#include <string.h>

#include "lauxlib.h"

// Returns space for `count` more bytes. Commit those written with `luaL_addsize`.
static inline char *buffer_reserve(luaL_Buffer *buffer, size_t count) {
    return buffer->size - buffer->n >= count ? buffer->b + buffer->n : luaL_prepbuffsize(buffer, count);
}

static inline void buffer_add(luaL_Buffer *buffer, const char *bytes, size_t count) {
    char *target = buffer_reserve(buffer, count);
    if (count == 1) {
        *target = *bytes;
    } else if (count > 0) {
        memcpy(target, bytes, count);
    }
    luaL_addsize(buffer, count);
}

static inline void buffer_fill(luaL_Buffer *buffer, char byte, size_t count) {
    if (count > 0) {
        memset(buffer_reserve(buffer, count), byte, count);
        luaL_addsize(buffer, count);
    }
}

// Moves the string on top of the stack, whose contents are `bytes`, into the buffer.
static inline void buffer_add_top(luaL_Buffer *buffer, const char *bytes, size_t count) {
    if (buffer->size - buffer->n >= count) {
        buffer_add(buffer, bytes, count);
        lua_pop(buffer->L, 1);
    } else {
        luaL_addvalue(buffer);
    }
}

#endif
