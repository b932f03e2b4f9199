// `ffi.C` and the libraries from `ffi.load`. A namespace's `__index` is a plain table that remembers functions and
// constants, so that only variables and first uses reach C code. A library is never unloaded: pointers into it may
// outlive every Lua reference to its namespace.
#ifndef PERIGEE_FFI_NAMESPACE_H
#define PERIGEE_FFI_NAMESPACE_H

#include "vm/ffi/state.h"

// Pushes the namespace of the library `name`, or that of the program and its global libraries if `name` is NULL.
void cnamespace_push(lua_State *L, CState *state, const char *name, bool is_global);

#endif
