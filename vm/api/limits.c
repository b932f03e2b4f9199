// Step limits, slices, deadlines and interrupts.
#include "vm/exec/limits.h"

void perigee_setsteplimit(lua_State *L, uint64_t steps) {
    Global *g = L->global;
    limits_poll_soon(g);
    g->limits.step_limit = steps != 0 ? g->limits.steps + smaller_size(steps, INT64_MAX) : 0;
}

uint64_t perigee_getsteps(lua_State *L) {
    return limits_steps(L->global);
}

void perigee_setslice(lua_State *L, uint64_t steps) {
    Global *g = L->global;
    g->limits.slice = steps;
    limits_begin_slice(g, g->limits.sliced_thread);
}

int perigee_sliceended(lua_State *L) {
    return L->sliced != NULL;
}

void perigee_settimelimit(lua_State *L, double seconds) {
    const double longest = 1e9; // thirty years, and far from overflowing as nanoseconds
    Global *g = L->global;
    limits_poll_soon(g);
    g->limits.deadline =
        seconds > 0 ? limits_nanoseconds() + (uint64_t)((seconds < longest ? seconds : longest) * 1e9) : 0;
}

void perigee_interrupt(lua_State *L) {
    atomic_store(&L->global->limits.interrupted, true);
}

perigee_Stop perigee_getstop(lua_State *L) {
    return L->global->limits.stop;
}

const char *perigee_getstoptrace(lua_State *L) {
    const String *trace = L->global->limits.stop_trace;
    return trace != NULL ? trace->bytes : NULL;
}

void perigee_clearstop(lua_State *L) {
    Limits *limits = &L->global->limits;
    limits->stop = PERIGEE_STOP_NONE;
    limits->stop_message = limits->stop_trace = NULL;
    atomic_store(&limits->interrupted, false);
}

void perigee_spend(lua_State *L, size_t steps) {
    limits_spend(L, steps);
}
