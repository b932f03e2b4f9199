#include "vm/exec/limits.h"

#include <time.h>

#include "vm/exec/call.h"
#include "vm/exec/coroutine.h"
#include "vm/exec/error.h"
#include "vm/exec/finalize.h"
#include "vm/exec/hook.h"
#include "vm/exec/interpreter.h"

// Some tens of microseconds: rare enough that reading the clock is free, and often enough for any deadline.
enum { FUEL_BATCH = 4096 };

uint64_t limits_nanoseconds(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static perigee_Stop stop_due(Limits *limits) {
    if (atomic_load_explicit(&limits->interrupted, memory_order_relaxed) &&
        atomic_exchange(&limits->interrupted, false)) {
        return PERIGEE_STOP_INTERRUPT;
    }
    if (limits->step_limit != 0 && limits->steps > limits->step_limit) {
        return PERIGEE_STOP_STEPS;
    }
    return limits->deadline != 0 && limits_nanoseconds() >= limits->deadline ? PERIGEE_STOP_TIME : PERIGEE_STOP_NONE;
}

// The message is on top.
static void record_trace(lua_State *L, void *data) {
    (void)data;
    Limits *limits = &L->global->limits;
    limits->stop_trace = L->top[-1].as.string;
    stack_ensure(L, 2);
    Value *callee = L->top;
    set_value(callee, (Payload){.function = limits->describe_stop}, TAG_LIGHT_FUNCTION);
    copy_value(callee + 1, callee - 1);
    L->top += 2;
    interpreter_call_no_yield(L, callee, 1);
    limits->stop_trace = L->top[-1].as.string;
}

static void record_stop(lua_State *L, void *data) {
    static const char *const messages[] = {[PERIGEE_STOP_STEPS] = "step limit exceeded",
                                           [PERIGEE_STOP_TIME] = "time limit exceeded",
                                           [PERIGEE_STOP_INTERRUPT] = "interrupted!"};
    Limits *limits = &L->global->limits;
    const Frame *frame = L->frame;
    while (frame > L->frames && !frame_is_lua(frame)) {
        frame--;
    }
    error_push_located(L, frame, messages[limits->stop]);
    limits->stop_message = L->top[-1].as.string;
    record_trace(L, data);
}

// A record may pass the memory cap by `margin`, and no limit, hook or finalizer interrupts it. Should it fail, it is
// just missing.
static COLD void record(lua_State *L, ProtectedWork work, size_t margin) {
    Global *g = L->global;
    const size_t cap = g->heap.cap;
    const int64_t fuel = g->fuel;
    const uint32_t c_depth = g->c_depth;
    const bool hooks_allowed = L->hooks_allowed;
    const uint32_t top = stack_index(L, L->top);
    g->heap.cap += smaller_size(margin, SIZE_MAX - cap);
    g->fuel = INT64_MAX;
    g->c_depth = 0; // the script may have used every level, and this needs only one
    L->hooks_allowed = false;
    g->collector.finalizing++;
    interpreter_protect(L, work, NULL, top, 0);
    g->collector.finalizing--;
    L->hooks_allowed = hooks_allowed;
    L->top = L->stack + top;
    g->c_depth = c_depth;
    g->fuel = fuel;
    g->heap.cap = cap;
}

// The script may go on, and fill whatever pages the record has taken, so all such records share one margin.
void limits_record_memory_error(lua_State *L) {
    enum { MARGIN = 128 * 1024 };
    const Global *g = L->global;
    if (g->heap.cap != SIZE_MAX && g->limits.stop == PERIGEE_STOP_NONE && is_string(L->top - 1)) {
        record(L, record_trace, MARGIN);
    }
}

static int64_t fuel_until(int64_t fuel, uint64_t now, uint64_t end) {
    return end == 0 ? fuel : now >= end ? 0 : (int64_t)smaller_size((size_t)fuel, end - now);
}

void limits_check(lua_State *L) {
    Global *g = L->global;
    Limits *limits = &g->limits;
    limits_poll_soon(g);
    const perigee_Stop stop = limits->stop == PERIGEE_STOP_NONE ? stop_due(limits) : PERIGEE_STOP_NONE;
    if (stop != PERIGEE_STOP_NONE) {
        limits->stop = stop;
        record(L, record_stop, SIZE_MAX);
    }
    if (limits->stop != PERIGEE_STOP_NONE) {
        raise_message(L, LUA_ERRRUN, limits->stop_message != NULL ? limits->stop_message : g->memory_message);
    }
    g->fuel = limits->granted =
        fuel_until(fuel_until(FUEL_BATCH, limits->steps, limits->step_limit), limits->steps, limits->slice_end);
}

Op *limits_poll_at(lua_State *L, Op *ip) {
    const Limits *limits = &L->global->limits;
    save_state(L, ip, L->frame->base);
    limits_check(L);
    // Some loops make garbage only by growing and rebuilding tables, and so reach no other safe point.
    collect_if_due(L);
    if (limits->slice_end != 0 && limits->steps >= limits->slice_end) {
        coroutine_end_slice(L);
    }
    if (UNLIKELY(thread_is_traced(L))) {
        hook_adopt(L, L->frame);
    }
    return L->frame->ip;
}

void limits_begin_slice(Global *g, lua_State *thread) {
    Limits *limits = &g->limits;
    limits->sliced_thread = thread;
    limits->slice_end = 0;
    if (thread != NULL && limits->slice != 0) {
        limits_poll_soon(g);
        limits->slice_end = limits->steps + smaller_size(limits->slice, INT64_MAX);
    }
}
