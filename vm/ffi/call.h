// Calling C. No Lua error ever unwinds through a C function: what a callback raises is held until the call returns.
#ifndef PERIGEE_FFI_CALL_H
#define PERIGEE_FFI_CALL_H

#include "lua.h"

// The `__call` of cdata.
int ccall_call(lua_State *L);

#endif
