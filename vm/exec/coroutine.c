#include "vm/exec/coroutine.h"

#include "vm/exec/call.h"
#include "vm/exec/error.h"
#include "vm/exec/interpreter.h"
#include "vm/exec/limits.h"
#include "vm/exec/metamethod.h"
#include "vm/exec/names.h"

enum { MOST_NESTED_COROUTINES = MOST_C_CALLS };

// Makes a suspended or new thread go on, with its arguments on top.
static Op *wake(lua_State *L, int argument_count) {
    const bool is_new = L->status == LUA_OK;
    L->status = LUA_OK;
    L->driver = L->global->catcher;
    if (is_new) {
        return call_begin(L, L->top - argument_count - 1, link_for(FINISH_EXIT, LUA_MULTRET));
    }
    if (frame_is_lua(L->frame)) {
        L->top -= argument_count; // a hook suspended it, and takes no values
        return L->frame->ip;
    }
    return L->frame->continuation != NULL ? interpreter_continue_c(L, LUA_YIELD) : call_leave_c(L, argument_count);
}

static Op *wake_sliced(lua_State *L, int argument_count) {
    Global *g = L->global;
    lua_State *running = L->sliced;
    L->sliced = NULL;
    L->status = LUA_OK;
    L->top -= argument_count;
    for (lua_State *thread = running; thread != NULL; thread = thread->resumer) {
        thread->driver = g->catcher;
        g->resume_depth += thread != L;
    }
    g->catcher->thread = running;
    return running->frame->ip;
}

static Op *start_resume(lua_State *L, void *data) {
    const int argument_count = *(const int *)data;
    return L->sliced != NULL ? wake_sliced(L, argument_count) : wake(L, argument_count);
}

// A thread that has failed keeps its frames for a traceback, and a copy of its error for when it is closed.
static void record_failure(lua_State *L, int status) {
    L->status = (uint8_t)status;
    L->non_yieldable = 0;
    L->hooks_allowed = true;
    L->protection = (Protection){0};
    copy_value(L->top, L->top - 1);
    L->top++;
    if (!frame_is_lua(L->frame) && L->frame->limit < L->top) {
        L->frame->limit = L->top;
    }
}

static void push_refusal(lua_State *L, void *data) {
    String *message = string_from_text(L, *(const char **)data);
    set_object(L->top++, message);
}

static const char *reason_to_refuse(const lua_State *L, int argument_count) {
    if (L->status == LUA_OK && L->frame != L->frames) {
        return "cannot resume non-suspended coroutine";
    }
    if (L->status == LUA_OK ? L->top - L->frame->base == argument_count : L->status != LUA_YIELD) {
        return "cannot resume dead coroutine";
    }
    const Global *g = L->global;
    return g->c_depth + 1 >= MOST_C_CALLS || g->resume_depth >= MOST_NESTED_COROUTINES ? "C stack overflow" : NULL;
}

int coroutine_resume(lua_State *L, int argument_count, int *result_count) {
    Global *g = L->global;
    const char *refusal = reason_to_refuse(L, argument_count);
    if (refusal != NULL) {
        L->top -= argument_count;
        *result_count = 1;
        const int status = raise_catch(L, push_refusal, &refusal);
        return status == LUA_OK ? LUA_ERRRUN : status;
    }
    const uint32_t resume_depth = g->resume_depth++;
    if (resume_depth == 0) {
        limits_begin_slice(g, L);
    }
    const uint32_t non_yieldable = L->non_yieldable;
    L->non_yieldable = 0;
    g->c_depth++;
    const int status = interpreter_drive_coroutine(L, start_resume, &argument_count);
    g->c_depth--;
    g->resume_depth = resume_depth;
    if (resume_depth == 0) {
        limits_begin_slice(g, NULL);
    }
    if (status != LUA_OK && status != LUA_YIELD) {
        record_failure(L, status);
    }
    L->non_yieldable = non_yieldable;
    *result_count = status == LUA_YIELD ? L->yield_count : (int)(L->top - L->frame->base);
    return status;
}

// The threads that a closed one was waiting for can never go on.
static void abandon_slice(lua_State *L) {
    for (lua_State *thread = L->sliced, *next = NULL; thread != NULL && thread != L; thread = next) {
        next = thread->resumer;
        thread->resumer = NULL;
        set_nil(thread->top++);
        record_failure(thread, LUA_ERRRUN);
    }
    L->sliced = NULL;
}

int coroutine_close(lua_State *L) {
    abandon_slice(L);
    int status = L->status == LUA_YIELD ? LUA_OK : L->status;
    if (status == LUA_OK) {
        set_nil(L->top++);
    }
    L->status = LUA_OK;
    L->frame = L->frames;
    L->frame->link.flags = FRAME_C;
    L->protection = (Protection){0};
    status = interpreter_close_protected(L, 1, status);
    L->top = L->stack + (status == LUA_OK ? 1 : 2);
    L->frame->limit = L->top + LUA_MINSTACK;
    L->promised = 0;
    thread_shrink(L);
    return status;
}

bool coroutine_can_switch_to(const lua_State *thread, size_t argument_count) {
    const bool is_new =
        thread->status == LUA_OK && thread->frame == thread->frames && thread->top > thread->frame->base;
    return (is_new || (thread->status == LUA_YIELD && thread->sliced == NULL)) && thread->non_yieldable == 0 &&
           thread->stack_limit - thread->top >= (ptrdiff_t)argument_count &&
           thread->global->resume_depth < MOST_NESTED_COROUTINES;
}

Op *coroutine_switch_to(lua_State *L, lua_State *thread, Value *first) {
    Global *g = L->global;
    const size_t count = (size_t)(L->top - first);
    thread->top = move_results(thread->top, first, count, LUA_MULTRET);
    L->top = first;
    thread->resumer = L;
    g->resume_depth++;
    g->catcher->thread = thread;
    return wake(thread, (int)count);
}

// As the function that `coroutine.wrap` returns would: closes the thread, and raises its error again.
static _Noreturn void raise_from_wrapped(lua_State *L, lua_State *thread) {
    const int status = coroutine_close(thread);
    copy_value(L->top++, --thread->top);
    if (status == LUA_ERRMEM) {
        raise_status(L, status);
    }
    const Frame *caller = L->frame - 1;
    if (is_string(L->top - 1) && frame_is_lua(caller) && frame_line(caller) > 0) {
        error_push_located(L, caller, "");
        copy_value(L->top, L->top - 2);
        L->top++;
        set_object(L->top - 3, concat_plain(L, L->top - 2, 2));
        L->top -= 2;
    }
    error_raise(L);
}

Op *coroutine_return_to_resumer(lua_State *L, int status) {
    Global *g = L->global;
    lua_State *resumer = L->resumer;
    L->resumer = NULL;
    g->resume_depth--;
    g->catcher->thread = resumer;
    const bool wrapped = resumer->frame->base[-1].tag == TAG_C_CLOSURE;
    const bool failed = status != LUA_OK && status != LUA_YIELD;
    size_t count = failed ? 1 : status == LUA_YIELD ? (size_t)L->yield_count : (size_t)(L->top - L->frame->base);
    if (UNLIKELY(failed)) {
        record_failure(L, status);
        if (g->limits.stop != PERIGEE_STOP_NONE) {
            limits_check(resumer);
        }
        if (wrapped) {
            raise_from_wrapped(resumer, L);
        }
    }
    Value *first = NULL;
    if (UNLIKELY(resumer->stack_limit - resumer->top <= (ptrdiff_t)count) && !stack_try_grow(resumer, count + 1)) {
        L->top -= count;
        if (wrapped) {
            error_runtime(resumer, "too many results to resume");
        }
        first = resumer->top;
        set_boolean(resumer->top++, false);
        error_push_located(resumer, resumer->frame, "too many results to resume");
    } else {
        first = resumer->top;
        if (!wrapped) {
            set_boolean(resumer->top++, !failed);
        }
        L->top -= count;
        resumer->top = move_results(resumer->top, L->top, count, LUA_MULTRET);
    }
    return call_leave(resumer, first);
}

void coroutine_end_slice(lua_State *L) {
    lua_State *root = L;
    for (; root->non_yieldable == 0 && root->resumer != NULL; root = root->resumer) {
    }
    if (root->non_yieldable == 0 && root == L->global->limits.sliced_thread && root->driver == L->driver) {
        root->sliced = L;
        root->status = LUA_YIELD;
        root->yield_count = 0;
        raise_status(L, LUA_YIELD);
    }
}
