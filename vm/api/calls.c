// Calls, errors and coroutines.
#include "vm/api/api.h"

#include "vm/exec/coroutine.h"
#include "vm/exec/error.h"

static inline void check_call(const lua_State *L, int arguments, int results, bool continued, const char *call) {
    API_CHECK_IN(call, arguments >= 0 && arguments < L->top - L->frame->base, "not enough values on the stack");
    API_CHECK_IN(call, L->status == LUA_OK, "the thread is suspended or dead");
    API_CHECK_IN(call, results >= LUA_MULTRET && results <= INT16_MAX, "invalid number of results");
    API_CHECK_IN(call, results - arguments - 1 <= api_limit(L) - L->top, "results overflow the stack");
    API_CHECK_IN(call, !continued || !frame_is_lua(L->frame), "a hook cannot use a continuation");
}

// A call may leave more results than the function had been promised room for.
static inline void make_room_for_results(lua_State *L) {
    if (UNLIKELY(frame_is_lua(L->frame))) {
        L->promised = (uint32_t)larger_size(L->promised, stack_index(L, L->top));
    } else if (L->frame->limit < L->top) {
        L->frame->limit = L->top;
    }
}

// Only the thread that a resume is running can yield.
static inline bool can_yield(const lua_State *L) {
    return L->non_yieldable == 0 && L->frame != L->frames && L->global->catcher != NULL &&
           L->global->catcher->thread == L;
}

void lua_callk(lua_State *L, int arguments, int results, lua_KContext context, lua_KFunction continuation) {
    check_call(L, arguments, results, continuation != NULL, __func__);
    Value *callee = L->top - arguments - 1;
    if (continuation != NULL && can_yield(L)) {
        L->frame->continuation = continuation;
        L->frame->context = context;
        interpreter_call(L, callee, results);
    } else {
        interpreter_call_no_yield(L, callee, results);
    }
    if (results == LUA_MULTRET) {
        make_room_for_results(L);
    }
}

typedef struct ProtectedCall {
    Value *callee;
    int results;
} ProtectedCall;

static void make_protected_call(lua_State *L, void *data) {
    const ProtectedCall *call = data;
    interpreter_call_no_yield(L, call->callee, call->results);
}

int lua_pcallk(lua_State *L, int arguments, int results, int handler, lua_KContext context,
               lua_KFunction continuation) {
    check_call(L, arguments, results, continuation != NULL, __func__);
    API_CHECK(handler > LUA_REGISTRYINDEX, "the message handler must be on the stack");
    const uint32_t message_handler = handler != 0 ? stack_index(L, VALID_SLOT(handler)) : 0;
    ProtectedCall call = {L->top - arguments - 1, results};
    int status = LUA_OK;
    if (continuation != NULL && can_yield(L)) {
        L->frame->continuation = continuation;
        L->frame->context = context;
        interpreter_protect_frame(L, call.callee, message_handler);
        interpreter_call(L, call.callee, results);
        interpreter_unprotect_frame(L);
    } else {
        status = interpreter_protect(L, make_protected_call, &call, stack_index(L, call.callee), message_handler);
    }
    make_room_for_results(L);
    return status;
}

int lua_error(lua_State *L) {
    REQUIRE_VALUES(1);
    // Passing on a memory error leaves it one.
    const Value *error = L->top - 1;
    if (error->tag == TAG_SHORT_STRING && error->as.string == L->global->memory_message) {
        raise_status(L, LUA_ERRMEM);
    }
    error_raise(L);
}

int lua_resume(lua_State *L, lua_State *from, int arguments, int *results) {
    (void)from; // the depth of nested calls is kept for the whole state
    REQUIRE_VALUES(arguments);
    const int status = coroutine_resume(L, arguments, results);
    make_room_for_results(L);
    return status;
}

int lua_yieldk(lua_State *L, int results, lua_KContext context, lua_KFunction continuation) {
    REQUIRE_VALUES(results);
    if (!can_yield(L)) {
        error_runtime(L, L == L->global->main_thread ? "attempt to yield from outside a coroutine"
                                                     : "attempt to yield across a C-call boundary");
    }
    L->status = LUA_YIELD;
    L->yield_count = results;
    if (frame_is_lua(L->frame)) {
        API_CHECK(results == 0 && continuation == NULL, "a hook cannot yield values or use a continuation");
        return 0; // the yield happens when the hook returns
    }
    L->frame->continuation = continuation;
    L->frame->context = context;
    raise_status(L, LUA_YIELD);
}

int lua_status(lua_State *L) {
    return L->status;
}

int lua_isyieldable(lua_State *L) {
    return L->non_yieldable == 0;
}

int lua_closethread(lua_State *L, lua_State *from) {
    (void)from;
    return coroutine_close(L);
}

int lua_resetthread(lua_State *L) {
    return coroutine_close(L);
}
