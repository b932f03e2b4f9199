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

// Returns the first op of a function being called. Every operand of that function waits for this address, and finding
// it from the called value takes a long chain of loads. Using the last one, when a branch has found the two equal, lets
// the processor run ahead. The volatile read hides from the compiler that they are equal.
static ALWAYS_INLINE Op *first_op(Op **hint, const Proto *proto) {
    if (UNLIKELY(*hint != proto->ops)) {
        *hint = proto->ops;
    }
    return *(Op *volatile *)hint;
}

// A plain call keeps its hint in y; other ops have no room for one.
static ALWAYS_INLINE Op **shared_hint(Global *g, const Op *ip) {
    return &g->call_hints[(uintptr_t)ip / sizeof(Op) % CALL_HINT_COUNT];
}

static ALWAYS_INLINE Step enter_with_hint(lua_State *L, Cursor *at, const Proto *proto, Value *callee, FrameLink link,
                                          Op **hint) {
    Frame *frame = L->frame;
    frame->ip = at->ip;
    L->frame = ++frame;
    frame->base = at->base = callee + 1;
    frame->link = link;
    at->ip = first_op(hint, proto);
    return spend_steps(L, proto->call_steps);
}

static ALWAYS_INLINE Step enter(lua_State *L, Cursor *at, const Proto *proto, Value *callee, FrameLink link) {
    return enter_with_hint(L, at, proto, callee, link, shared_hint(L->global, at->ip));
}

static ALWAYS_INLINE Step call_with(lua_State *L, Cursor *at, size_t arguments) {
    const Value function = READ(a);
    if (UNLIKELY(function.tag != TAG_LUA_CLOSURE)) {
        return STEP_MISSED;
    }
    const Proto *proto = function.as.closure->proto;
    Value *callee = OPERAND(a);
    return can_enter(L, proto, callee, arguments)
               ? enter_with_hint(L, at, proto, callee, at->ip->x.link, &at->ip->y.target)
               : STEP_MISSED;
}

STEP(call) {
    return call_with(L, at, at->ip->b);
}

STEP(call_open) {
    return call_with(L, at, (size_t)(L->top - OPERAND(a) - 1));
}

// Calls `function` at `callee`, whose arguments are in place: at once if it is to a Lua function that is ready for it.
static ALWAYS_INLINE Step enter_or_leave_call(lua_State *L, Cursor *at, Value function, Value *callee, size_t arguments,
                                              FrameLink link) {
    copy_value(callee, &function);
    if (LIKELY(function.tag == TAG_LUA_CLOSURE) && can_enter(L, function.as.closure->proto, callee, arguments)) {
        return enter(L, at, function.as.closure->proto, callee, link);
    }
    L->top = callee + 1 + arguments;
    L->pushed_callee = callee;
    L->pushed_link = link;
    return STEP_PUSHED;
}

// The metatable of a table or a userdata; null for other values.
static ALWAYS_INLINE const Table *own_metatable(const Value *value) {
    return LIKELY(is_table(value)) ? value->as.table->metatable
           : is_userdata(value)    ? value->as.userdata->metatable
                                   : NULL;
}

// Tells whether the shape of a metatable, which may be null, leads to a function for the event.
static ALWAYS_INLINE bool has_known_function(const Table *metatable, Event event) {
    if (UNLIKELY(metatable == NULL) || UNLIKELY(metatable->shape->event_ends[event] == 0)) {
        return false;
    }
    const Value *handler = metatable_peek(metatable, event);
    return LIKELY(handler->tag == TAG_LUA_CLOSURE) || is_function(handler);
}

STEP(call_event) {
    Value *callee = OPERAND(a);
    const Table *metatable = own_metatable(callee);
    if (!has_known_function(metatable, EVENT_CALL)) {
        return STEP_MISSED;
    }
    for (Value *slot = callee + at->ip->b; slot >= callee; slot--) {
        copy_value(slot + 1, slot);
    }
    return enter_or_leave_call(L, at, snapshot(metatable_peek(metatable, EVENT_CALL)), callee, at->ip->b + 1U,
                               at->ip->x.link);
}

// Calls a metamethod that is a function, above the registers. The metatable and `third` may be null.
static ALWAYS_INLINE Step enter_handler(lua_State *L, Cursor *at, const Table *metatable, Event event, FrameLink link,
                                        const Value *first, const Value *second, const Value *third) {
    if (!has_known_function(metatable, event)) {
        return STEP_MISSED;
    }
    const Value handler = snapshot(metatable_peek(metatable, event));
    Value *callee = registers_end(at->base);
    copy_value(callee + 1, first);
    copy_value(callee + 2, second);
    if (third != NULL) {
        copy_value(callee + 3, third);
    }
    return enter_or_leave_call(L, at, handler, callee, third != NULL ? 3 : 2, link);
}

// The metatable that answers for two operands of any types, if that takes no search: the second's when the first is
// known to lack the event. It may be null.
static ALWAYS_INLINE const Table *answering_metatable(const Global *g, Event event, const Value *left,
                                                      const Value *right) {
    const Table *first = metatable_of(g, left);
    return first != NULL && !event_is_absent(first, event) ? first : metatable_of(g, right);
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
    at->ip = first_op(&at->ip->y.target, proto);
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
    produce(at, snapshot(result));
    at->ip = op_after(at->ip);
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
    at->ip = op_after(at->ip);
    return STEP_JUMPED;
}

STEP(return_one) {
    const Value result = READ(a);
    return return_value(L, at, &result);
}

// For a function that may have something to close, when it has not.
STEP(return_one_closing) {
    return L->to_close >= at->base || has_open_upvalues(L, at->base) ? STEP_MISSED : step_return_one(L, at);
}

// Stands for a load of the boolean whose tag is in b, and the return of it that follows. This is how comparisons
// return, so it also finishes the instruction that called a comparison's metamethod.
STEP(return_boolean) {
    const Value result = make_value((Payload){0}, (uint8_t)at->ip->b);
    const Finish finish = (Finish)L->frame->link.finish;
    if (finish != FINISH_JUMP_IF && finish != FINISH_JUMP_IF_NOT) {
        return return_value(L, at, &result);
    }
    pop_to_caller(L, at);
    if (jump_when(at, (result.tag == TAG_TRUE) == (finish == FINISH_JUMP_IF)) == STEP_DONE) {
        at->ip++;
    }
    return STEP_JUMPED;
}

STEP(return_open) {
    return LIKELY(L->top > OPERAND(a)) ? return_value(L, at, OPERAND(a)) : STEP_MISSED;
}

#endif
