// What the files of the string library share: their entry points, and the meaning of string positions.
#ifndef PERIGEE_LIB_STRING_LIBRARY_H
#define PERIGEE_LIB_STRING_LIBRARY_H

#include <limits.h>
#include <stddef.h>

#include "lua.h"

// The longest result of `string.rep`, and the largest size in a `string.pack` format.
#define STRLIB_MAX_SIZE ((size_t)INT_MAX)

// Each of these adds its functions to the table on top of the stack.
void strlib_add_basic(lua_State *L);
void strlib_add_format(lua_State *L);
void strlib_add_matching(lua_State *L);
void strlib_add_packing(lua_State *L);
void strlib_add_arithmetic(lua_State *L);

// Returns the offset at which a range that starts at `position` begins. It may lie past `length`.
static inline lua_Unsigned strlib_start_offset(lua_Integer position, size_t length) {
    if (position > 0) {
        return (lua_Unsigned)position - 1;
    }
    const lua_Unsigned from_end = 0 - (lua_Unsigned)position;
    return from_end == 0 || from_end > length ? 0 : length - from_end;
}

// Returns the offset just past a range that ends at `position`, at most `length`.
static inline size_t strlib_end_offset(lua_Integer position, size_t length) {
    if (position >= 0) {
        return (lua_Unsigned)position < length ? (size_t)position : length;
    }
    const lua_Unsigned dropped = ~(lua_Unsigned)position;
    return dropped < length ? length - (size_t)dropped : 0;
}

#endif
