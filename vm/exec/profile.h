// The dispatch profiler. While it is on, every op that may consult a metatable has `handler_profile`, which counts the
// operation and then lets the op's real handler do it, so sites learn as usual. While it is off, no op knows of it.
#ifndef PERIGEE_EXEC_PROFILE_H
#define PERIGEE_EXEC_PROFILE_H

#include "vm/exec/op.h"

// X(name, reason): why an operation took a full lookup.
#define LOOKUP_CAUSES(X)                                                                                               \
    X(UNCACHED, "the site has no cache")                                                                               \
    X(STALE_CHAIN, "chain changed")                                                                                    \
    X(UNFLAGGED, "the absence flag was not set")                                                                       \
    X(MISSING_KEY, "the key is missing")                                                                               \
    X(NEW_KEY, "adding the key grows or changes the table")                                                            \
    X(EVENT_KEY, "the key names an event")                                                                             \
    X(BARRIER, "the collector had to see the store")                                                                   \
    X(COMPUTED_CHAIN, "a computed key follows a chain")                                                                \
    X(UNCACHEABLE_CHAIN, "the chain is not all tables")                                                                \
    X(STORE_CHAIN, "the store follows a chain")                                                                        \
    X(OBJECT_HANDLER, "the handler is not a function")                                                                 \
    X(NO_HANDLER, "there is no handler")                                                                               \
    X(OPERANDS, "no fast path takes these operands")                                                                   \
    X(HOOKED, "a line or count hook is set")

// What served an operation.
typedef enum {
    ROUTE_FAST,
    ROUTE_ABSENT,
#define X(name, reason) ROUTE_##name,
    LOOKUP_CAUSES(X)
#undef X
        ROUTE_COUNT
} Route;

// An operation that is about to be done. It holds no reference, as the op may overwrite its operands.
typedef struct Observation {
    uint64_t shape;     // tells the receiver's layout from others; 0 if it is not a table
    uint64_t metatable; // its address, or 0
    Route route;        // unless the op's own step takes it
    bool follows_chain; // by a way that caches can know
} Observation;

// Returns false if memory is short. Functions that have run already are counted too, from now on.
bool profile_start(Global *g);

// Tells the host that the state is closing, and frees the records.
void profile_close(lua_State *L);

// Returns the number of operations that memory was too short to record.
uint64_t profile_visit(Global *g, perigee_SiteVisitor visit, void *data);

// Gives each op of a function that has been lowered its handler for profiling.
void profile_adopt(Global *g, const Proto *proto);

// Gives an op the handler for its new kind, with nothing fused. An op of KIND_builtin has its real handler so far.
void profile_install(Global *g, const Proto *proto, uint32_t position);

// The handler that `profile_install` has replaced.
Handler profile_real_handler(const Global *g, const Op *ip);

// Describes what the op at `position` is about to do. Returns false if no metatable has a say in it, as in the sum of
// two numbers. Changes nothing.
bool profile_observe(lua_State *L, Value *base, uint32_t position, Observation *observation);

// Tells whether the op has given up its own cache, and searches even when its step succeeds.
bool profile_site_searches(const Op *ip);

// Never collects or raises.
void profile_record(Global *g, const Proto *proto, uint32_t position, const Observation *observation);

// Counts an op that is about to run on the general path because a hook traces it.
void profile_traced(lua_State *L, const Op *ip);

INTERNAL HANDLER(profile);

// The event that an instruction may trigger, or EVENT_NONE. Closing is counted where its variable is declared.
static inline Event profile_event_of(Instruction instruction) {
    if (instruction.opcode == OP_TOCLOSE || instruction.opcode == OP_TFORPREP) {
        return EVENT_CLOSE;
    }
    const Event event = (Event)opcode_info[instruction.opcode].event;
    return event == EVENT_CLOSE ? EVENT_NONE : event;
}

// Everything here comes from the host's allocator and counts against the cap, but does not pace the collector.
typedef struct Profile {
    struct SiteRecord *first, **end; // every record, in the order made
    struct SiteRecord **chains;      // by the address of the op
    size_t chain_count, record_count;
    uint64_t unrecorded;
    perigee_ProfileEnd on_close;
    void *on_close_data;
} Profile;

#endif
