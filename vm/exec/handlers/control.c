// Handlers for `pcall`, `xpcall` and coroutine switches. Each pushes the frame that its library function would have, so
// that tracebacks are the same, but stays in the interpreter.
#include "vm/exec/builtin.h"
#include "vm/exec/call.h"
#include "vm/exec/coroutine.h"
#include "vm/exec/interpreter.h"
#include "vm/exec/steps/call.h"
#include "vm/exec/steps/loop.h"

// Deeper calls go through C, and soon meet its limit. Each level can lengthen an error's message, so a stack full of
// them would take quadratic time to unwind.
enum { MOST_PROTECTED_FRAMES = 1000 };

// Leaves the interpreter, which comes back to the same op under a driver.
#define REQUIRE_DRIVER()                                                                                               \
    do {                                                                                                               \
        if (UNLIKELY(!interpreter_is_driven(L->global))) {                                                             \
            L->frame->ip = ip;                                                                                         \
            return false;                                                                                              \
        }                                                                                                              \
    } while (false)

static ALWAYS_INLINE Frame *push_builtin_frame(lua_State *L, Op *ip, Value *callee, size_t count) {
    L->frame->ip = ip;
    L->top = callee + 1 + count;
    Frame *frame = call_push_c_frame(L, callee, ip->x.link);
    frame->continuation = NULL;
    return frame;
}

// The handler goes below the function, whose arguments are then in place.
static ALWAYS_INLINE Op *begin_protected(lua_State *L, Op *ip, Value *callee, size_t count, bool has_handler) {
    callee = push_builtin_frame(L, ip, callee, count)->base;
    if (has_handler) {
        const Value function = snapshot(callee);
        copy_value(callee, callee + 1);
        copy_value(++callee, &function);
    }
    interpreter_protect_frame(L, callee, has_handler ? stack_index(L, callee - 1) : 0);
    return call_begin_quickly(L, callee, link_for(FINISH_PROTECTED, LUA_MULTRET));
}

HANDLER(builtin_pcall) {
    Value *call = REGISTER(a);
    if (UNLIKELY(!builtin_is_called(ip, call))) {
        CONTINUE_IN(call_other);
    }
    const size_t count = argument_count(L, ip, call);
    if (UNLIKELY(count < 1 || L->protection.depth >= MOST_PROTECTED_FRAMES)) {
        CONTINUE_IN(call_c);
    }
    REQUIRE_DRIVER();
    RESUME_AT(begin_protected(L, ip, call, count, false));
}

HANDLER(builtin_xpcall) {
    Value *call = REGISTER(a);
    if (UNLIKELY(!builtin_is_called(ip, call))) {
        CONTINUE_IN(call_other);
    }
    const size_t count = argument_count(L, ip, call);
    if (UNLIKELY(count < 2 || !is_function(&call[2]) || L->protection.depth >= MOST_PROTECTED_FRAMES)) {
        CONTINUE_IN(call_c);
    }
    REQUIRE_DRIVER();
    RESUME_AT(begin_protected(L, ip, call, count, true));
}

static inline bool can_resume(const lua_State *L, const Value *thread, size_t argument_count) {
    return LIKELY(thread->tag == TAG_THREAD) && LIKELY(coroutine_can_switch_to(thread->as.thread, argument_count)) &&
           LIKELY(L->hook_mask == 0);
}

// Resumes `thread` with the arguments of the call at `call`, less the first `skipped`.
#define SWITCH_TO(thread, call, count, skipped)                                                                        \
    do {                                                                                                               \
        REQUIRE_DRIVER();                                                                                              \
        lua_State *const next_ = (thread);                                                                             \
        ip = coroutine_switch_to(L, next_, push_builtin_frame(L, ip, call, count)->base + (skipped));                  \
        L = next_;                                                                                                     \
        RESUME_AT(ip);                                                                                                 \
    } while (false)

HANDLER(builtin_resume) {
    Value *call = REGISTER(a);
    if (UNLIKELY(!builtin_is_called(ip, call))) {
        CONTINUE_IN(call_other);
    }
    const size_t count = argument_count(L, ip, call);
    if (UNLIKELY(count < 1 || !can_resume(L, &call[1], count - 1))) {
        CONTINUE_IN(call_c);
    }
    SWITCH_TO(call[1].as.thread, call, count, 1);
}

HANDLER(builtin_wrapped) {
    Value *call = REGISTER(a);
    if (UNLIKELY(call->tag != TAG_C_CLOSURE || call->as.c_closure->function != ip->y.function)) {
        CONTINUE_IN(call_other);
    }
    const size_t count = argument_count(L, ip, call);
    const Value *thread = &call->as.c_closure->upvalues[0];
    if (UNLIKELY(!can_resume(L, thread, count))) {
        CONTINUE_IN(call_c);
    }
    SWITCH_TO(thread->as.thread, call, count, 0);
}

// A generic `for` whose iterator, already copied to where it is called, is a wrapped coroutine.
HANDLER(iterate_wrapped) {
    Value *call = REGISTER(a) + LOOP_KEY;
    const Value *thread = &call->as.c_closure->upvalues[0];
    if (UNLIKELY(!can_resume(L, thread, 2))) {
        CONTINUE_IN(general);
    }
    SWITCH_TO(thread->as.thread, call, 2, 0);
}

HANDLER(builtin_yield) {
    Value *call = REGISTER(a);
    if (UNLIKELY(!builtin_is_called(ip, call))) {
        CONTINUE_IN(call_other);
    }
    // With C frames between here and the resume, only the library function's jump can get there.
    const Global *g = L->global;
    if (UNLIKELY(L->non_yieldable != 0 || !interpreter_is_driven(g) || L->driver != g->catcher || L->hook_mask != 0)) {
        CONTINUE_IN(call_c);
    }
    const size_t count = argument_count(L, ip, call);
    push_builtin_frame(L, ip, call, count);
    L->status = LUA_YIELD;
    L->yield_count = (int)count;
    lua_State *resumer = L->resumer;
    if (resumer == NULL) {
        g->catcher->status = LUA_YIELD;
        return false;
    }
    ip = coroutine_return_to_resumer(L, LUA_YIELD);
    L = resumer;
    RESUME_AT(ip);
}
