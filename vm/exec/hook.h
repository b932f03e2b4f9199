// Debug hooks. A thread with a hook runs a second execution form in which every op is `trace`, and which remembers
// nothing. Frames change form as they are entered or returned to, so other code pays nothing.
#ifndef PERIGEE_EXEC_HOOK_H
#define PERIGEE_EXEC_HOOK_H

#include "vm/exec/op.h"

static inline bool thread_is_traced(const lua_State *L) {
    return L->hook_mask != 0 && L->hooks_allowed;
}

// Moves a Lua frame to the traced form.
void hook_adopt(lua_State *L, Frame *frame);

// For the frame just pushed.
void hook_call(lua_State *L, size_t argument_count);

// For the frame about to be popped, whose results run from `first` to the top. Returns where they are then.
Value *hook_return(lua_State *L, Value *first);

// Runs the count and line hooks for the saved op of the running frame. Either may yield.
void hook_instruction(lua_State *L);

#endif
