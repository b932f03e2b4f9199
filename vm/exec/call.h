// Pushing and popping frames in the general way. None of this recurses into the interpreter: a function that starts or
// ends a call returns the op to go on at, in whichever frame it has left on top.
#ifndef PERIGEE_EXEC_CALL_H
#define PERIGEE_EXEC_CALL_H

#include "vm/exec/op.h"

// Moving a list of values costs a step for each so many, so a fast path may move this many without counting.
enum { LONGEST_FREE_LIST = 32 };

// Grows the stack to have `count` slots above the top. Returns false if it may not or cannot.
bool stack_try_grow(lua_State *L, size_t count);

// The same, but raises.
void stack_grow(lua_State *L, size_t count);

static inline void stack_ensure(lua_State *L, size_t count) {
    if (UNLIKELY(L->stack_limit - L->top < (ptrdiff_t)count)) {
        stack_grow(L, count);
    }
}

// Makes room for one more frame and `count` slots, and returns where `callee` is then.
Value *call_make_room(lua_State *L, Value *callee, size_t count);

// Pushes the frame of a C function whose arguments end at the top, without calling it.
static inline Frame *call_push_c_frame(lua_State *L, Value *callee, FrameLink link) {
    if (UNLIKELY(L->stack_limit - L->top < LUA_MINSTACK || L->frame == L->last_frame)) {
        callee = call_make_room(L, callee, LUA_MINSTACK);
    }
    Frame *frame = ++L->frame;
    frame->base = callee + 1;
    frame->link = link;
    frame->link.flags = FRAME_C;
    frame->limit = L->top + LUA_MINSTACK;
    return frame;
}

// Calls any value with the arguments up to the top. A C function has returned by then, but may have slots to close.
Op *call_begin(lua_State *L, Value *callee, FrameLink link);

// Compared as numbers, because the end of a frame that does not fit is outside the stack.
static inline bool stack_has_room(const lua_State *L, const Value *from, size_t bytes) {
    return (uintptr_t)from + bytes <= (uintptr_t)L->stack_limit;
}

static inline bool has_room_for(const lua_State *L, const Proto *proto, const Value *callee) {
    return stack_has_room(L, callee + 1, proto->frame_bytes) && L->frame != L->last_frame;
}

static inline bool can_enter(const lua_State *L, const Proto *proto, const Value *callee, size_t arguments) {
    return LIKELY(arguments >= proto->direct_arity) && LIKELY(has_room_for(L, proto, callee));
}

// The same as `call_begin`, with the usual case inline.
static inline Op *call_begin_quickly(lua_State *L, Value *callee, FrameLink link) {
    if (LIKELY(callee->tag == TAG_LUA_CLOSURE && L->hook_mask == 0)) {
        const Proto *proto = callee->as.closure->proto;
        Global *g = L->global;
        if (can_enter(L, proto, callee, (size_t)(L->top - callee - 1)) && LIKELY(g->fuel >= proto->call_steps)) {
            g->fuel -= proto->call_steps;
            Frame *frame = ++L->frame;
            frame->base = callee + 1;
            frame->link = link;
            return proto->ops;
        }
    }
    return call_begin(L, callee, link);
}

// Does a TAILCALL, whose op is `ip`.
Op *call_in_tail(lua_State *L, Op *ip, Value *callee);

// Ends the running C function, whose `count` results are on top.
Op *call_leave_c(lua_State *L, int count);

// Ends the running frame, which has nothing left to close and whose results run from `first` to the top.
Op *call_leave(lua_State *L, Value *first);

static inline FrameLink link_for(Finish finish, int wanted) {
    return (FrameLink){.finish = (uint8_t)finish, .wanted = (int16_t)wanted};
}

// Moves `count` results down to `target`, as `wanted` values, and returns their end.
static inline Value *move_results(Value *target, const Value *first, size_t count, int wanted) {
    const size_t total = wanted == LUA_MULTRET ? count : (size_t)wanted;
    size_t index = 0;
    for (; index < total && index < count; index++) {
        copy_value(&target[index], &first[index]);
    }
    for (; index < total; index++) {
        set_nil(&target[index]);
    }
    return target + total;
}

// Pads arguments that end at `top` with nils, and returns where the function runs. A vararg function moves with its
// parameters to above the arguments, which leaves its varargs just below its frame.
static inline Value *adjust_arguments(const Proto *proto, Value *callee, Value *top) {
    const size_t parameter_count = proto->parameter_count;
    for (; top <= callee + parameter_count; top++) {
        set_nil(top);
    }
    if (!proto->is_vararg) {
        return callee;
    }
    copy_value(top, callee);
    for (size_t index = 1; index <= parameter_count; index++) {
        copy_value(&top[index], &callee[index]);
        set_nil(&callee[index]);
    }
    return top;
}

// To-be-closed variables

// Marks a slot above the others that are marked. Raises unless its value is false or can be closed.
void close_mark(lua_State *L, Value *slot);

static inline void close_add(lua_State *L, Value *slot) {
    slot->link = stack_index(L, L->to_close);
    L->to_close = slot;
}

// Takes the last marked variable off the list, and returns it.
static inline Value *close_take(lua_State *L) {
    Value *variable = L->to_close;
    L->to_close = L->stack + variable->link;
    return variable;
}

// Closes the variables from `level` up by nested calls, above the top.
void close_from_c(lua_State *L, Value *level);

#endif
