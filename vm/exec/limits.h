// The poll. Calls and backward jumps burn fuel, and when it runs out this looks at everything that may interrupt the
// program: limits, interrupts, the end of a slice, a hook set from a signal handler, and the collector. The fuel is
// handed out in the same amounts whether or not any limit is set, so limits cost nothing until they are reached.
#ifndef PERIGEE_EXEC_LIMITS_H
#define PERIGEE_EXEC_LIMITS_H

#include "vm/exec/op.h"

// Raises the stop if the state is stopped or should be, and otherwise refills the fuel.
void limits_check(lua_State *L);

// Polls as the running Lua function is about to run `ip`. Returns where to go on.
Op *limits_poll_at(lua_State *L, Op *ip);

static inline void limits_spend(lua_State *L, size_t steps) {
    charge_steps(L->global, steps);
    if (UNLIKELY(L->global->fuel < 0)) {
        limits_check(L);
    }
}

static inline uint64_t limits_steps(const Global *g) {
    return g->limits.steps + (uint64_t)(g->limits.granted - g->fuel);
}

// Makes the next call or backward jump poll, as it must after any limit has changed.
static inline void limits_poll_soon(Global *g) {
    g->limits.steps = limits_steps(g);
    g->fuel = g->limits.granted = -1;
}

// Under a memory cap, records the traceback of the memory error on top, whose frames are still there.
void limits_record_memory_error(lua_State *L);

// Notes the coroutine that the host is resuming, or with null that it has come back.
void limits_begin_slice(Global *g, lua_State *thread);

// The monotonic clock.
uint64_t limits_nanoseconds(void);

#endif
