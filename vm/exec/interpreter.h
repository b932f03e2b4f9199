// Entering the interpreter from C, and recovering from errors.
//
// `pcall`, `resume` and `yield` normally stay inside the interpreter, with no C frame and no setjmp of their own. They
// need a *driver*: a catcher directly beneath the handlers, which an entry to the interpreter sets up the first time
// that one of them asks. An error jumps to the driver, which finds the protected frame and runs on from there. The
// driver also continues the C functions whose frames a yield or an error has taken off the C stack.
#ifndef PERIGEE_EXEC_INTERPRETER_H
#define PERIGEE_EXEC_INTERPRETER_H

#include "vm/exec/op.h"
#include "vm/object/raise.h"

enum { MOST_C_CALLS = 200 };

// Calls the value at `callee` with the arguments up to the top, and leaves its results there.
void interpreter_call(lua_State *L, Value *callee, int wanted);
void interpreter_call_no_yield(lua_State *L, Value *callee, int wanted);

// Runs `work` and catches any error. It then closes what is above the stack index `level`, and leaves the error there.
int interpreter_protect(lua_State *L, ProtectedWork work, void *data, uint32_t level, uint32_t message_handler);

// Closes everything from the stack index `level` up for an outcome of `status`, whose error is on top. Leaves the final
// error, if there is one, at `level`, and returns the final status.
int interpreter_close_protected(lua_State *L, uint32_t level, int status);

// Makes the running C frame catch errors for the call at `callee`, through its continuation.
static inline void interpreter_protect_frame(lua_State *L, const Value *callee, uint32_t message_handler) {
    Frame *frame = L->frame;
    frame->link.flags |= FRAME_PROTECTED;
    frame->pending = stack_index(L, callee);
    frame->outer = L->protection;
    L->protection = (Protection){message_handler, frame->outer.depth + 1};
}

static inline void interpreter_unprotect_frame(lua_State *L) {
    L->frame->link.flags &= (uint8_t)~FRAME_PROTECTED;
    L->protection = L->frame->outer;
}

static inline bool interpreter_is_driven(const Global *g) {
    return g->catcher != NULL && g->catcher->drives && g->catcher->c_depth == g->c_depth;
}

// Runs a coroutine under a driver of its own, from the op that `start` returns, and returns its status.
typedef Op *(*InterpreterStart)(lua_State *L, void *data);
int interpreter_drive_coroutine(lua_State *L, InterpreterStart start, void *data);

// Ends a C function that was waiting for a call or a yield, through its continuation.
Op *interpreter_continue_c(lua_State *L, int status);

#endif
