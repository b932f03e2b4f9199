// A meter turns the work of one library call into steps, so that limits reach inside long loops.
// What it charges depends only on the arguments, which keeps step budgets deterministic.
#ifndef PERIGEE_LIB_METER_H
#define PERIGEE_LIB_METER_H

#include <stddef.h>

#include "lua.h"
#include "perigee.h"

enum {
    METER_BYTES_PER_STEP = 32,
    // Work is reported in batches of this size. An error loses the last batch, so it must stay small.
    METER_BATCH_BYTES = 64 * METER_BYTES_PER_STEP,
    // Less than this is about the cost of the call itself, which the interpreter has counted.
    METER_FREE_BYTES = 4 * METER_BYTES_PER_STEP,
    // A loop over bytes reports at least this often.
    METER_CHUNK_BYTES = 32 * 1024,
};

typedef struct {
    lua_State *L;
    size_t pending_bytes;
} Meter;

static inline Meter meter_start(lua_State *L) {
    return (Meter){L, 0};
}

// Charges for one pass over `count` bytes that needs no meter.
static inline void meter_spend_bytes(lua_State *L, size_t count) {
    if (count >= METER_FREE_BYTES) {
        perigee_spend(L, count / METER_BYTES_PER_STEP);
    }
}

static inline void meter_add_bytes(Meter *meter, size_t count) {
    const size_t total = meter->pending_bytes + count;
    meter->pending_bytes = total;
    if (total >= METER_BATCH_BYTES) {
        meter->pending_bytes = 0;
        perigee_spend(meter->L, total / METER_BYTES_PER_STEP);
    }
}

static inline void meter_add_step(Meter *meter) {
    meter_add_bytes(meter, METER_BYTES_PER_STEP);
}

static inline void meter_finish(const Meter *meter) {
    meter_spend_bytes(meter->L, meter->pending_bytes);
}

// Returns how many of `remaining` bytes to handle before reporting again.
static inline size_t meter_chunk(size_t remaining) {
    return remaining < METER_CHUNK_BYTES ? remaining : METER_CHUNK_BYTES;
}

#endif
