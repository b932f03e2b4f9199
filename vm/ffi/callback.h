// Lua functions that C can call. A callback's code stays valid until the state closes: freeing one only lets go of its
// Lua function and offers the code for reuse, so a late call from C is a Lua error and not a crash.
#ifndef PERIGEE_FFI_CALLBACK_H
#define PERIGEE_FFI_CALLBACK_H

#include "vm/ffi/type.h"

// Sets up the state, which is on top of the stack, to run callbacks and to free them when it closes.
void ccallback_open(lua_State *L, CState *state);
// Returns the code of a new callback of the type `function`, which calls the Lua function at the absolute `index`.
void *ccallback_new(lua_State *L, const CType *function, int index);
// Likewise for an argument of a call. The script has no handle to free it by, so each Lua function gets only one.
void *ccallback_share(lua_State *L, const CType *function, int index);
// Pushes the method of function pointers that the key at `index` names, or returns false.
bool ccallback_push_method(lua_State *L, int index);

#endif
