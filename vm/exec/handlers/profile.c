// The counting handler. It runs the op's own step, which is the one sure way to know whether that step serves.
#include "vm/exec/profile.h"
#include "vm/exec/steps/arithmetic.h"
#include "vm/exec/steps/branch.h"
#include "vm/exec/steps/call.h"
#include "vm/exec/steps/loop.h"
#include "vm/exec/steps/store.h"

typedef struct Progress {
    Step outcome;
    Op *ip;
} Progress;

// The steps of other kinds take only operands that are not counted, or that `profile_observe` settles alone.
static Step run_step(lua_State *L, Cursor *at) {
    switch (at->ip->kind) {
#define X(name, on_miss)                                                                                               \
    case KIND_##name:                                                                                                  \
        return step_##name(L, at);
        GET_KINDS(X)
        SET_KINDS(X)
        CALL_KINDS(X)
        X(binary_rr_event, )
        X(binary_rk_event, )
        X(binary_kr_event, )
        X(compare_event, )
        X(to_close, )
#undef X
    default:
        return STEP_MISSED;
    }
}

// Apart from the handler, whose tail call must not have to wait for these locals.
static NO_INLINE Progress count_operation(lua_State *L, Op *ip, Value *base) {
    const Proto *proto = running_proto(base);
    const uint32_t position = op_position(proto, ip);
    Observation observation;
    if (!profile_observe(L, base, position, &observation)) {
        return (Progress){STEP_MISSED, ip};
    }
    Cursor at = cursor_at(ip, base);
    const Step outcome = run_step(L, &at);
    // Only a site that remembers a chain can settle a missing key without the flag.
    const bool remembers_chain =
        ip->kind == KIND_field_inherited || ip->kind == KIND_method_inherited || ip->kind == KIND_global_inherited;
    if (outcome != STEP_MISSED && !profile_site_searches(ip) &&
        (observation.route != ROUTE_ABSENT || remembers_chain)) {
        observation.route = ROUTE_FAST;
    }
    profile_record(L->global, proto, position, &observation);
    return (Progress){outcome, at.ip};
}

HANDLER(profile) {
    const Progress progress = count_operation(L, ip, base);
    const Cursor at = cursor_at(progress.ip, L->frame->base);
    FOLLOW(progress.outcome, at);
    TRANSFER(profile_real_handler(L->global, ip), ip, base);
}

void profile_traced(lua_State *L, const Op *ip) {
    const Proto *proto = running_proto(L->frame->base);
    const uint32_t position = op_position(proto, ip);
    Observation observation;
    if (profile_observe(L, L->frame->base, position, &observation)) {
        observation.route = observation.route == ROUTE_ABSENT ? ROUTE_ABSENT : ROUTE_HOOKED;
        profile_record(L->global, proto, position, &observation);
    }
}
