// Entry points for callbacks whose arguments all arrive in registers, on x86-64 System V. A libffi closure classifies
// every argument again on every call, which costs about as much as running a short Lua function.
//
// A thunk pushes its own data pointer and calls an ordinary C function. That function's first six integer and eight
// floating-point parameters are then the caller's argument registers, and its next parameter is the pointer.
// Code is written once, before its page becomes executable; the pointers live in the next page, which never does.
#ifndef PERIGEE_FFI_THUNK_H
#define PERIGEE_FFI_THUNK_H

#include "vm/ffi/interface.h"

typedef CMixedPair (*CThunkHandler)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, double, double, double,
                                    double, double, double, double, double, void *data);

// Returns the code of a new thunk, or NULL if the system refuses executable memory or the target is another.
void *cthunk_new(CState *state, CThunkHandler handler, void *data);
void cthunk_free_all(CState *state);

#endif
