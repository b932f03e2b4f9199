#include "vm/exec/finalize.h"

#include "vm/exec/call.h"
#include "vm/exec/interpreter.h"
#include "vm/exec/limits.h"
#include "vm/exec/metamethod.h"

// A step calls this many finalizers and a share of the rest: a short pause, but a queue that cannot grow without end.
enum { FINALIZERS_PER_STEP = 512, SHARE_OF_FINALIZERS = 16 };

void emit_warning(lua_State *L, const char *message, bool continued) {
    const Global *g = L->global;
    if (g->warn != NULL) {
        g->warn(g->warn_data, message, continued);
    }
}

static void call_finalizer(lua_State *L, void *data) {
    (void)data;
    interpreter_call_no_yield(L, L->top - 2, 0);
}

static void finalize(lua_State *L, Object *object) {
    const Value value = object_value(object);
    const Value *handler = metamethod_of(L->global, &value, EVENT_GC);
    if (is_nil(handler)) {
        return;
    }
    const uint32_t level = stack_index(L, L->top);
    copy_value(L->top++, handler);
    copy_value(L->top++, &value);
    const bool hooks_allowed = L->hooks_allowed;
    L->hooks_allowed = false;
    L->frame->link.flags |= FRAME_IN_FINALIZER;
    const int status = interpreter_protect(L, call_finalizer, NULL, level, 0);
    L->frame->link.flags &= (uint8_t)~FRAME_IN_FINALIZER;
    L->hooks_allowed = hooks_allowed;
    if (status != LUA_OK) {
        const Value *error = L->top - 1;
        emit_warning(L, "error in __gc (", true);
        emit_warning(L, is_string(error) ? error->as.string->bytes : "error object is not a string", true);
        emit_warning(L, ")", false);
    }
    L->top = L->stack + level;
}

void finalize_due(lua_State *L, size_t most) {
    Global *g = L->global;
    // Finalizers do not nest. While the state is stopped they wait, unless it is closing.
    const bool was_stopped = g->limits.stop != PERIGEE_STOP_NONE;
    if (g->collector.finalizing > 0 || g->collector.holds > 0 || (was_stopped && !g->closing)) {
        return;
    }
    g->collector.finalizing++;
    for (; most > 0 && finalizer_due_count(g) > 0 && (g->closing || g->limits.stop == PERIGEE_STOP_NONE); most--) {
        finalize(L, finalizer_take(g));
    }
    g->collector.finalizing--;
    if (g->limits.stop != PERIGEE_STOP_NONE && g->catcher != NULL && !g->closing) {
        limits_check(L);
    }
}

void collect_some(lua_State *L) {
    Global *g = L->global;
    collector_step(L);
    if (finalizer_due_count(g) == 0 || g->collector.stopped) {
        return;
    }
    const uint32_t top = stack_index(L, L->top);
    if (frame_is_lua(L->frame) && L->top < frame_end(L->frame)) {
        L->top = frame_end(L->frame);
    }
    finalize_due(L, FINALIZERS_PER_STEP + finalizer_due_count(g) / SHARE_OF_FINALIZERS);
    L->top = L->stack + top;
    // Those that are left must not wait for the next cycle, which would find them in its way.
    if (finalizer_due_count(g) > 0 && g->heap.debt < -(int64_t)collector_step_bytes(g)) {
        g->collector.deferred += (size_t)-g->heap.debt - collector_step_bytes(g);
        g->heap.debt = -(int64_t)collector_step_bytes(g);
    }
}
