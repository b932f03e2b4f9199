// Safe points: where the collector may step and finalizers may run. Everything in use must be on a stack below its top,
// and any stack may move.
#ifndef PERIGEE_EXEC_FINALIZE_H
#define PERIGEE_EXEC_FINALIZE_H

#include "vm/heap/collector.h"

// Calls up to `most` finalizers that are due, above the top. Their errors become warnings, but a stop goes on.
void finalize_due(lua_State *L, size_t most);

// Steps, then calls some finalizers above the top or above the running Lua function's registers.
void collect_some(lua_State *L);

static inline void collect_if_due(lua_State *L) {
    if (UNLIKELY(collector_is_due(L->global))) {
        collect_some(L);
    }
}

void emit_warning(lua_State *L, const char *message, bool continued);

#endif
