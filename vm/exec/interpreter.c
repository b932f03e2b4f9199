#include "vm/exec/interpreter.h"

#include "vm/exec/call.h"
#include "vm/exec/coroutine.h"
#include "vm/exec/error.h"
#include "vm/exec/limits.h"
#include "vm/exec/metamethod.h"

// Message handlers may go this much deeper, to report the overflow.
enum { C_CALLS_FOR_HANDLERS = MOST_C_CALLS / 10 };

static inline void run(lua_State *L, Op *ip) {
#ifdef PERIGEE_TAIL_CALLS
    ip->handler(L, ip, L->frame->base);
#else
    const Global *g = L->global;
    for (bool more = ip->handler(L, ip, L->frame->base); more;) {
        more = g->next.handler(g->next.thread, g->next.ip, g->next.base);
    }
#endif
}

static bool is_stopped(const lua_State *L) {
    return L->global->limits.stop != PERIGEE_STOP_NONE;
}

// Stack space that was only for handling an overflow must go, or the next overflow would find none.
static void place_error(lua_State *L, uint32_t level) {
    copy_value(L->stack + level, L->top - 1);
    L->top = L->stack + level + 1;
    if (thread_stack_size(L) > STACK_MAX) {
        thread_shrink(L);
    }
}

// Whatever is above a variable is dead when it closes for an error, so the error moves down to just above it.
static Value *push_close_for_error(lua_State *L) {
    Value *variable = close_take(L);
    copy_value(variable + 1, L->top - 1);
    L->top = variable + 2;
    return resolve_close(L, variable, variable + 1);
}

Op *interpreter_continue_c(lua_State *L, int status) {
    Frame *frame = L->frame;
    if (frame->link.flags & FRAME_PROTECTED) {
        interpreter_unprotect_frame(L);
    }
    frame->limit = frame->limit < L->top ? L->top : frame->limit;
    return call_leave_c(L, frame->continuation(L, status, frame->context));
}

// The running frame is protected and has caught the error on top. An error in a `__close` comes back to it.
static Op *unwind(lua_State *L) {
    Frame *frame = L->frame;
    Value *level = L->stack + frame->pending;
    upvalues_close(L, level);
    if (L->to_close >= level) {
        return call_begin(L, push_close_for_error(L), link_for(FINISH_UNWIND, 0));
    }
    place_error(L, frame->pending);
    frame = L->frame;
    if (frame->continuation != NULL) {
        return interpreter_continue_c(L, frame->status);
    }
    interpreter_unprotect_frame(L);
    copy_value(L->top, L->top - 1);
    set_boolean(L->top++ - 1, false);
    return call_leave_c(L, 2);
}

static HANDLER(unwind) {
    RESUME_AT(unwind(L));
}

static HANDLER(exit) {
    (void)L, (void)ip, (void)base;
    return false;
}

const Op unwind_op = {.handler = handler_unwind};
const Op exit_op = {.handler = handler_exit};

typedef struct Driver {
    Catcher catcher;
    lua_State *root;
    size_t floor; // the root's frames up to this one are not its own
    uint32_t non_yieldable;
    bool hooks_allowed;
} Driver;

// A stop passes every protected frame.
static bool catch_in_frame(const Driver *driver, lua_State *L, int status) {
    const bool is_root = L == driver->root;
    const Frame *floor = L->frames + (is_root ? driver->floor : 0);
    Frame *frame = L->frame;
    while (frame > floor && (frame->link.flags & FRAME_PROTECTED) == 0) {
        frame--;
    }
    if (frame == floor || is_stopped(L)) {
        return false;
    }
    L->frame = frame;
    frame->link.flags &= FRAME_C | FRAME_PROTECTED;
    frame->status = status;
    L->non_yieldable = is_root ? driver->non_yieldable : 0;
    L->hooks_allowed = !is_root || driver->hooks_allowed;
    return true;
}

// Returns where to go on after a jump to the driver, or null if the status is for its caller.
static Op *recover(Driver *driver) {
    lua_State *L = driver->catcher.thread;
    const int status = driver->catcher.status;
    if (status != LUA_YIELD && catch_in_frame(driver, L, status)) {
        return special_op(&unwind_op);
    }
    if (L == driver->root || (status == LUA_YIELD && driver->root->sliced != NULL)) {
        return NULL;
    }
    return coroutine_return_to_resumer(L, status);
}

// Returns where to go on after the handlers have exited, or null if the driver's work is done.
static Op *after_exit(Driver *driver) {
    lua_State *L = driver->catcher.thread;
    if (L == driver->root && (L->frame == L->frames + driver->floor || driver->catcher.status == LUA_YIELD)) {
        return NULL;
    }
    return L->frame == L->frames ? coroutine_return_to_resumer(L, LUA_OK) : interpreter_continue_c(L, LUA_YIELD);
}

static int drive(lua_State *L, size_t floor, InterpreterStart start, void *data) {
    Global *g = L->global;
    Driver driver = {.root = L, .floor = floor, .non_yieldable = L->non_yieldable, .hooks_allowed = L->hooks_allowed};
    catcher_open(g, &driver.catcher, L, true);
    Op *ip = NULL;
    if (CATCHER_SET(&driver.catcher) == 0) {
        ip = start(L, data);
    } else {
        g->catcher = &driver.catcher;
        g->c_depth = driver.catcher.c_depth;
        ip = recover(&driver);
    }
    for (; ip != NULL; ip = after_exit(&driver)) {
        driver.catcher.status = LUA_OK;
        run(driver.catcher.thread, ip);
    }
    g->catcher = driver.catcher.outer;
    return driver.catcher.status;
}

int interpreter_drive_coroutine(lua_State *L, InterpreterStart start, void *data) {
    return drive(L, 0, start, data);
}

static Op *start_at_saved_op(lua_State *L, void *data) {
    (void)data;
    return L->frame->ip;
}

// A handler that needs a driver saves its op and exits with frames still on the stack.
static NO_INLINE void finish_under_driver(lua_State *L, size_t floor) {
    const int status = drive(L, floor, start_at_saved_op, NULL);
    if (status != LUA_OK) {
        raise_status(L, status);
    }
}

static COLD void check_c_depth(lua_State *L) {
    if (L->global->c_depth == MOST_C_CALLS) {
        error_runtime(L, "C stack overflow");
    }
    if (L->global->c_depth >= MOST_C_CALLS + C_CALLS_FOR_HANDLERS) {
        error_in_handler(L);
    }
}

typedef struct ForeignCall {
    uint32_t callee;
    int wanted;
} ForeignCall;

static void call_in_foreign_thread(lua_State *L, void *data) {
    const ForeignCall *call = data;
    interpreter_call_no_yield(L, L->stack + call->callee, call->wanted);
}

// C code may call through a thread that is not the running one. An error must then unwind that thread too.
static COLD void call_across_threads(lua_State *L, const Value *callee, int wanted) {
    ForeignCall call = {stack_index(L, callee), wanted};
    const int status = interpreter_protect(L, call_in_foreign_thread, &call, call.callee, 0);
    if (status != LUA_OK) {
        raise_status(L, status);
    }
}

void interpreter_call(lua_State *L, Value *callee, int wanted) {
    Global *g = L->global;
    if (UNLIKELY(g->catcher != NULL && g->catcher->thread != L)) {
        call_across_threads(L, callee, wanted);
        return;
    }
    if (UNLIKELY(++g->c_depth >= MOST_C_CALLS)) {
        check_c_depth(L);
    }
    const size_t floor_bytes = (size_t)((char *)L->frame - (char *)L->frames);
    run(L, call_begin_quickly(L, callee, link_for(FINISH_EXIT, wanted)));
    if (UNLIKELY((size_t)((char *)L->frame - (char *)L->frames) != floor_bytes)) {
        finish_under_driver(L, floor_bytes / sizeof(Frame));
    }
    g->c_depth--;
}

void interpreter_call_no_yield(lua_State *L, Value *callee, int wanted) {
    L->non_yieldable++;
    interpreter_call(L, callee, wanted);
    L->non_yieldable--;
}

static void close_one_for_error(lua_State *L, void *data) {
    (void)data;
    interpreter_call_no_yield(L, push_close_for_error(L), 0);
}

int interpreter_close_protected(lua_State *L, uint32_t level, int status) {
    const size_t depth = (size_t)(L->frame - L->frames);
    const bool hooks_allowed = L->hooks_allowed;
    const Protection protection = L->protection;
    for (upvalues_close(L, L->stack + level); L->to_close >= L->stack + level;) {
        if (is_stopped(L)) {
            close_take(L);
            continue;
        }
        const int outcome = raise_catch(L, close_one_for_error, NULL);
        if (outcome != LUA_OK) {
            status = outcome;
            L->frame = L->frames + depth;
            L->hooks_allowed = hooks_allowed;
            L->protection = protection;
            upvalues_close(L, L->stack + level);
        }
    }
    place_error(L, level);
    return status;
}

int interpreter_protect(lua_State *L, ProtectedWork work, void *data, uint32_t level, uint32_t message_handler) {
    const size_t depth = (size_t)((char *)L->frame - (char *)L->frames);
    const bool hooks_allowed = L->hooks_allowed;
    const Protection outer = L->protection;
    L->protection.message_handler = message_handler;
    int status = raise_catch(L, work, data);
    if (UNLIKELY(status != LUA_OK)) {
        if (status == LUA_ERRMEM) {
            limits_record_memory_error(L);
        }
        L->frame = (Frame *)((char *)L->frames + depth);
        L->hooks_allowed = hooks_allowed;
        L->protection = (Protection){message_handler, outer.depth};
        status = interpreter_close_protected(L, level, status);
    }
    L->protection = outer;
    return status;
}
