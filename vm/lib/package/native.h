// Loads shared libraries. Each stays loaded until its state closes, since any value may point into its code.
#ifndef PERIGEE_LIB_PACKAGE_NATIVE_H
#define PERIGEE_LIB_PACKAGE_NATIVE_H

#include "lua.h"

typedef enum { NATIVE_FOUND, NATIVE_NO_LIBRARY, NATIVE_NO_FUNCTION } NativeResult;

// Makes the state's list of libraries. Finalizers run newest first, so this must come before any script runs: the
// libraries are then unloaded after every finalizer that could call them.
void native_prepare(lua_State *L);

// Pushes the C function `symbol` of a library, or else the loader's message. The symbol "*" only links the library,
// for other libraries to use, and pushes true.
NativeResult native_push_function(lua_State *L, const char *path, const char *symbol);

// Is `native_push_function` for the function that opens `module`. It may leave other values under the result.
NativeResult native_push_opener(lua_State *L, const char *path, const char *module);

#endif
