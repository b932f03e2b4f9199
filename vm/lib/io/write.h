// Writes strings and numbers to a file.
#ifndef PERIGEE_LIB_IO_WRITE_H
#define PERIGEE_LIB_IO_WRITE_H

#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"

// Writes the arguments from `first` to `last`. Returns false, with the cause in `errno`, if the file refused any.
bool write_values(lua_State *L, const luaL_Stream *handle, int first, int last);

#endif
