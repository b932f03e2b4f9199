// Coroutines. One is resumed either from C, under a driver of its own, or by the `resume` and `wrap` builtins, which
// switch threads inside the interpreter and record the waiting thread as its resumer.
#ifndef PERIGEE_EXEC_COROUTINE_H
#define PERIGEE_EXEC_COROUTINE_H

#include "vm/exec/op.h"

// As `lua_resume` and `lua_closethread`.
int coroutine_resume(lua_State *L, int argument_count, int *result_count);
int coroutine_close(lua_State *L);

// Tells whether `coroutine_switch_to` can resume a thread with so many arguments.
bool coroutine_can_switch_to(const lua_State *thread, size_t argument_count);

// These two change the driver's thread, and return where that thread goes on.

// Resumes a thread with the values from `first` to the top, on behalf of the running C frame.
Op *coroutine_switch_to(lua_State *L, lua_State *thread, Value *first);

// Hands what a thread has yielded, returned or raised to its resumer.
Op *coroutine_return_to_resumer(lua_State *L, int status);

// Suspends the host's coroutine, with any that it has resumed, if every one of them can yield. Otherwise returns.
void coroutine_end_slice(lua_State *L);

#endif
