// Non-local exits. An error travels as a status, with its value on top of the stack of the thread that raised it.
#ifndef PERIGEE_OBJECT_RAISE_H
#define PERIGEE_OBJECT_RAISE_H

#include <setjmp.h>

#include "vm/object/state.h"

// A place on the C stack that errors and yields jump to.
typedef struct Catcher {
    struct Catcher *outer;
    lua_State *volatile thread; // the thread that is running under this catcher
    volatile int status;
    uint32_t c_depth;
    bool drives; // it can resume the interpreter at a protected frame, and switch coroutines
    sigjmp_buf jump;
} Catcher;

// Plain setjmp saves the signal mask on some systems, which takes a system call.
#define CATCHER_SET(catcher) sigsetjmp((catcher)->jump, 0)
#define CATCHER_JUMP(catcher) siglongjmp((catcher)->jump, 1)

// Makes `catcher` the innermost. CATCHER_SET follows at once.
static inline void catcher_open(Global *g, Catcher *catcher, lua_State *L, bool drives) {
    catcher->outer = g->catcher;
    catcher->thread = L;
    catcher->status = LUA_OK;
    catcher->c_depth = g->c_depth;
    catcher->drives = drives;
    g->catcher = catcher;
}

// Jumps to the innermost catcher, or panics if there is none. No message handler runs.
_Noreturn void raise_status(lua_State *L, int status);

// Raises `message` with no message handler.
_Noreturn void raise_message(lua_State *L, int status, String *message);

_Noreturn void raise_memory_error(lua_State *L);

typedef void (*ProtectedWork)(lua_State *L, void *data);

// Runs `work`, and returns LUA_OK or the status that it raised. The stack and the frames stay as the error left them.
int raise_catch(lua_State *L, ProtectedWork work, void *data);

#endif
