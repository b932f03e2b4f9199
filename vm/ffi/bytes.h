// `ffi.string`, `ffi.copy` and `ffi.fill`. They stay inside any object whose size is known. Each has the state as its
// upvalue.
#ifndef PERIGEE_FFI_BYTES_H
#define PERIGEE_FFI_BYTES_H

#include "lua.h"

int cbytes_string(lua_State *L);
int cbytes_copy(lua_State *L);
int cbytes_fill(lua_State *L);

#endif
