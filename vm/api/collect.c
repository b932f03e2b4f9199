// Controlling the collector.
#include "vm/api/api.h"

#include "vm/exec/limits.h"

// Some microseconds of work, between two looks at the clock.
enum { WORK_PER_TIMED_STEP = 1024, LARGEST_PERCENTAGE = 1000, WORK_PER_STEP = 16 };

// In generational mode a step is a whole cycle.
static bool step_by_request(lua_State *L, int kilobytes) {
    Global *g = L->global;
    const size_t bytes = kilobytes > 0 ? (size_t)kilobytes * 1024 : collector_step_bytes(g);
    const size_t work = g->collector.generational ? SIZE_MAX : collector_work_for(g, bytes);
    const bool ended = collector_work(L, work);
    charge_steps(g, smaller_size(work, g->collector.live_after_cycle / sizeof(Value)) / WORK_PER_STEP);
    finalize_due(L, SIZE_MAX);
    return ended;
}

// Percentages are kept in fours, as the reference keeps them.
static int exchange(int *setting, int value) {
    const int previous = *setting;
    *setting = (value < 0 ? 0 : value > LARGEST_PERCENTAGE + 23 ? LARGEST_PERCENTAGE + 23 : value) / 4 * 4;
    return previous;
}

static int set_mode(lua_State *L, bool generational, va_list arguments) {
    Collector *collector = &L->global->collector;
    const int first = va_arg(arguments, int);
    const int second = va_arg(arguments, int);
    const int step_size = generational ? 0 : va_arg(arguments, int);
    if (first != 0 && generational) {
        collector->minor_multiplier = first < 100 ? first : 100;
    } else if (first != 0) {
        exchange(&collector->pause, first);
    }
    if (second != 0) {
        exchange(generational ? &collector->major_multiplier : &collector->step_multiplier, second);
    }
    if (step_size != 0) {
        collector->step_size = step_size;
    }
    const int previous = collector->generational ? LUA_GCGEN : LUA_GCINC;
    collector_set_generational(L, generational);
    finalize_due(L, SIZE_MAX);
    return previous;
}

static int control(lua_State *L, int option, va_list arguments) {
    Global *g = L->global;
    switch (option) {
    case LUA_GCSTOP:
        g->collector.stopped = true;
        return 0;
    case LUA_GCRESTART:
        g->collector.stopped = false;
        g->heap.debt = g->collector.phase == PHASE_PAUSE && g->collector.cycle == 0 ? g->heap.debt : 0;
        return 0;
    case LUA_GCCOLLECT:
        collector_full(L);
        finalize_due(L, SIZE_MAX);
        return 0;
    case LUA_GCCOUNT:
        return (int)smaller_size(heap_live_bytes(&g->heap) / 1024, INT32_MAX);
    case LUA_GCCOUNTB:
        return (int)(heap_live_bytes(&g->heap) % 1024);
    case LUA_GCSTEP:
        return step_by_request(L, va_arg(arguments, int));
    case LUA_GCSETPAUSE:
        return exchange(&g->collector.pause, va_arg(arguments, int));
    case LUA_GCSETSTEPMUL:
        return exchange(&g->collector.step_multiplier, va_arg(arguments, int));
    case LUA_GCISRUNNING:
        return !g->collector.stopped;
    case LUA_GCGEN:
    case LUA_GCINC:
        return set_mode(L, option == LUA_GCGEN, arguments);
    default:
        return -1;
    }
}

int lua_gc(lua_State *L, int option, ...) {
    if (L->global->collector.finalizing > 0) {
        return -1;
    }
    va_list arguments;
    va_start(arguments, option);
    const int result = control(L, option, arguments);
    va_end(arguments);
    return result;
}

// It stops when another step, as long as the longest so far, might not fit.
int perigee_collect(lua_State *L, uint64_t microseconds) {
    const Global *g = L->global;
    uint64_t now = limits_nanoseconds();
    const uint64_t end = now + smaller_size(microseconds, INT64_MAX / 1000) * 1000;
    bool ended = false;
    for (uint64_t longest = 0; now + longest < end && g->collector.finalizing == 0;) {
        if (finalizer_due_count(g) > 0 && g->limits.stop == PERIGEE_STOP_NONE) {
            finalize_due(L, 1);
        } else if (ended) {
            break;
        } else {
            ended = collector_work(L, WORK_PER_TIMED_STEP);
        }
        const uint64_t before = now;
        now = limits_nanoseconds();
        longest = larger_size(longest, now - before);
    }
    return ended;
}

void perigee_setmemorylimit(lua_State *L, size_t bytes) {
    L->global->heap.cap = bytes != 0 ? bytes : SIZE_MAX;
}

size_t perigee_getmemory(lua_State *L) {
    return L->global->heap.taken;
}
