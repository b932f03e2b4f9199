// Steps that enter and leave Lua functions. A call has its number of arguments in b, and the callee's link in x.
#ifndef PERIGEE_EXEC_STEPS_CALL_H
#define PERIGEE_EXEC_STEPS_CALL_H

#include "vm/exec/call.h"
#include "vm/exec/metamethod.h"

// In operand b, in place of a count: the list ends at the top of the stack.
enum { OPEN_COUNT = UINT16_MAX };

static inline size_t argument_count(const lua_State *L, const Op *ip, const Value *callee) {
    return ip->b == OPEN_COUNT ? (size_t)(L->top - callee - 1) : ip->b;
}

static ALWAYS_INLINE Step enter(lua_State *L, Cursor *at, const Proto *proto, Value *callee, FrameLink link) {
    Frame *frame = L->frame;
    frame->ip = at->ip;
    L->frame = ++frame;
    frame->base = at->base = callee + 1;
    frame->link = link;
    at->ip = proto->ops;
    return spend_steps(L, proto->call_steps);
}

static ALWAYS_INLINE Step call_with(lua_State *L, Cursor *at, size_t arguments) {
    Value *callee = OPERAND(a);
    if (UNLIKELY(callee->tag != TAG_LUA_CLOSURE)) {
        return STEP_MISSED;
    }
    const Proto *proto = callee->as.closure->proto;
    return can_enter(L, proto, callee, arguments) ? enter(L, at, proto, callee, at->ip->x.link) : STEP_MISSED;
}

STEP(call) {
    return call_with(L, at, at->ip->b);
}

STEP(call_open) {
    return call_with(L, at, (size_t)(L->top - OPERAND(a) - 1));
}

// A table with a Lua function as its `__call`.
STEP(call_event) {
    Value *callee = OPERAND(a);
    if (UNLIKELY(!is_table(callee) || callee->as.table->metatable == NULL)) {
        return STEP_MISSED;
    }
    const Value *handler = metatable_look_up(L->global, callee->as.table->metatable, EVENT_CALL);
    if (UNLIKELY(handler->tag != TAG_LUA_CLOSURE)) {
        return STEP_MISSED;
    }
    LuaClosure *closure = handler->as.closure;
    if (!can_enter(L, closure->proto, callee, at->ip->b + 1U)) {
        return STEP_MISSED;
    }
    for (Value *slot = callee + at->ip->b; slot >= callee; slot--) {
        copy_value(slot + 1, slot);
    }
    set_value(callee, (Payload){.closure = closure}, TAG_LUA_CLOSURE);
    return enter(L, at, closure->proto, callee, at->ip->x.link);
}

// Calls a metamethod that is a Lua function, above the registers. `third` may be null.
static ALWAYS_INLINE Step enter_handler(lua_State *L, Cursor *at, const Value *handler, Finish finish,
                                        const Value *first, const Value *second, const Value *third) {
    if (UNLIKELY(handler->tag != TAG_LUA_CLOSURE)) {
        return STEP_MISSED;
    }
    // What is above the registers is free, so filling it first changes nothing, and it frees machine registers.
    Value *callee = registers_end(at->base);
    LuaClosure *closure = handler->as.closure;
    set_value(callee, (Payload){.closure = closure}, TAG_LUA_CLOSURE);
    copy_value(callee + 1, first);
    copy_value(callee + 2, second);
    if (third != NULL) {
        copy_value(callee + 3, third);
    }
    if (!can_enter(L, closure->proto, callee, third != NULL ? 3 : 2)) {
        return STEP_MISSED;
    }
    return enter(L, at, closure->proto, callee, (FrameLink){.finish = (uint8_t)finish});
}

// Only in a function that has no varargs and nothing to close.
STEP(tail_call) {
    const Value *callee = OPERAND(a);
    if (UNLIKELY(callee->tag != TAG_LUA_CLOSURE)) {
        return STEP_MISSED;
    }
    const Proto *proto = callee->as.closure->proto;
    if (UNLIKELY(at->ip->b < proto->direct_arity || !stack_has_room(L, at->base, proto->frame_bytes))) {
        return STEP_MISSED;
    }
    at->base[-1].as = callee->as;
    const Value *last = callee + at->ip->b;
    for (Value *target = at->base; callee != last; target++) {
        copy_value(target, ++callee);
    }
    L->frame->link.flags |= FRAME_TAIL_CALLED;
    at->ip = proto->ops;
    return spend_steps(L, proto->call_steps);
}

// Moves the cursor to the instruction that made the running call.
static ALWAYS_INLINE void pop_to_caller(lua_State *L, Cursor *at) {
    const Frame *caller = --L->frame;
    at->ip = caller->ip;
    at->base = caller->base;
}

static ALWAYS_INLINE Step return_value(lua_State *L, Cursor *at, const Value *result) {
    if (UNLIKELY(L->frame->link.finish != FINISH_STORE)) {
        return STEP_MISSED;
    }
    pop_to_caller(L, at);
    copy_value(OPERAND(a), result);
    at->ip++;
    return STEP_JUMPED;
}

// A return has its first value in a and its count in b.
STEP(return_none) {
    if (UNLIKELY(L->frame->link.finish != FINISH_STORE)) {
        if (L->frame->link.finish != FINISH_DISCARD) {
            return STEP_MISSED;
        }
        pop_to_caller(L, at);
    } else {
        pop_to_caller(L, at);
        set_nil(OPERAND(a));
    }
    at->ip++;
    return STEP_JUMPED;
}

STEP(return_one) {
    return return_value(L, at, OPERAND(a));
}

STEP(return_open) {
    return LIKELY(L->top > OPERAND(a)) ? return_value(L, at, OPERAND(a)) : STEP_MISSED;
}

#endif
