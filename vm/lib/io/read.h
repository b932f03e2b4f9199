// Reads values from a file by the formats of `file:read`.
#ifndef PERIGEE_LIB_IO_READ_H
#define PERIGEE_LIB_IO_READ_H

#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"

// Reads by the `count` formats from index `first` on, or a line if there are none. Returns the number of results that
// it pushed: the values up to the first that failed, or what `luaL_fileresult` gives after an error.
int read_values(lua_State *L, const luaL_Stream *handle, int first, int count);

// Pushes an iterator that reads from the handle at index 1 by the formats after it. It closes the handle at the end
// of the file if `owns_file` is true.
void read_push_iterator(lua_State *L, bool owns_file);

#endif
