#include "vm/exec/call.h"

#include "vm/exec/error.h"
#include "vm/exec/hook.h"
#include "vm/exec/interpreter.h"
#include "vm/exec/limits.h"
#include "vm/exec/lower.h"
#include "vm/exec/metamethod.h"
#include "vm/exec/names.h"
#include "vm/object/raise.h"

static bool would_overflow(const lua_State *L, size_t count) {
    return count > STACK_MAX || stack_index(L, L->top) + count > STACK_MAX;
}

bool stack_try_grow(lua_State *L, size_t count) {
    const size_t doubled = smaller_size(thread_stack_size(L) * 2, STACK_MAX);
    return !would_overflow(L, count) && thread_resize_stack(L, larger_size(doubled, stack_index(L, L->top) + count));
}

void stack_grow(lua_State *L, size_t count) {
    if (thread_stack_size(L) > STACK_MAX) {
        error_in_handler(L); // the room for handling an overflow has been used up too
    }
    const bool overflows = would_overflow(L, count);
    if (!(overflows ? thread_resize_stack(L, STACK_MAX + STACK_FOR_OVERFLOW) : stack_try_grow(L, count))) {
        raise_memory_error(L);
    }
    if (overflows) {
        error_runtime(L, "stack overflow");
    }
}

Value *call_make_room(lua_State *L, Value *callee, size_t count) {
    const uint32_t index = stack_index(L, callee);
    stack_ensure(L, count);
    if (L->frame == L->last_frame && !thread_grow_frames(L)) {
        raise_memory_error(L);
    }
    return L->stack + index;
}

// Everything that can fail comes first, while the caller is still the running function.
static Value *prepare_lua(lua_State *L, Value *callee) {
    Proto *proto = callee->as.closure->proto;
    if (UNLIKELY(proto->ops == NULL)) {
        lower(L, proto);
    }
    if (UNLIKELY(thread_is_traced(L)) && proto->traced_ops == NULL) {
        lower_traced(L, proto);
    }
    // A vararg function needs its parameters twice over.
    const size_t room = proto->register_count + (proto->is_vararg ? proto->parameter_count + 1U : 0);
    if (UNLIKELY(L->stack_limit - L->top < (ptrdiff_t)room || L->frame == L->last_frame)) {
        callee = call_make_room(L, callee, room);
    }
    return callee;
}

// Fills in a frame for a prepared call.
static Op *start_lua(lua_State *L, Frame *frame, Value *callee, FrameLink link) {
    const Proto *proto = callee->as.closure->proto;
    frame->base = adjust_arguments(proto, callee, L->top) + 1;
    link.shift = (uint32_t)(frame->base - 1 - callee);
    charge_steps(L->global, link.shift / LONGEST_FREE_LIST);
    frame->link = link;
    L->frame = frame;
    Op *first = proto->ops;
    if (UNLIKELY(thread_is_traced(L)) && proto->traced_ops != NULL) {
        first = proto->traced_ops;
        save_state(L, first, frame->base);
        hook_call(L, proto->parameter_count);
    }
    return (L->global->fuel -= proto->call_steps) < 0 ? limits_poll_at(L, first) : first;
}

static Op *call_c(lua_State *L, Value *callee, FrameLink link) {
    const lua_CFunction function = c_function_of(callee);
    const Frame *frame = call_push_c_frame(L, callee, link);
    if (UNLIKELY(L->hook_mask != 0)) {
        hook_call(L, (size_t)(L->top - frame->base));
    }
    return call_leave_c(L, function(L));
}

Op *call_begin(lua_State *L, Value *callee, FrameLink link) {
    if (UNLIKELY(!is_function(callee))) {
        callee = resolve_callable(L, callee);
    }
    if (callee->tag != TAG_LUA_CLOSURE) {
        return call_c(L, callee, link);
    }
    callee = prepare_lua(L, callee);
    return start_lua(L, L->frame + 1, callee, link);
}

Op *call_in_tail(lua_State *L, Op *ip, Value *callee) {
    if (!is_function(callee)) {
        callee = resolve_callable(L, callee);
    }
    // The RETURN that follows ends the caller in these cases. Only a crafted file has a variable to close here.
    if (callee->tag != TAG_LUA_CLOSURE || L->to_close >= L->frame->base) {
        return call_begin(L, callee, ip->x.link);
    }
    callee = prepare_lua(L, callee);
    Frame *frame = L->frame;
    upvalues_close(L, frame->base);
    Value *origin = frame_origin(frame);
    L->top = move_results(origin, callee, (size_t)(L->top - callee), LUA_MULTRET);
    FrameLink link = link_for((Finish)frame->link.finish, frame->link.wanted);
    link.flags = FRAME_TAIL_CALLED;
    return start_lua(L, frame, origin, link);
}

Op *call_leave_c(lua_State *L, int count) {
    API_CHECK(count >= 0 && count <= L->top - L->frame->base, "a C function returned more results than it has");
    if (UNLIKELY(L->to_close >= L->frame->base)) {
        L->frame->pending = (uint32_t)count;
        return call_begin(L, resolve_close(L, close_take(L), &absent_value), link_for(FINISH_LEAVE_C, 0));
    }
    // This is also where a stop that the function has caught is raised again.
    if (UNLIKELY(--L->global->fuel < 0) && L->frame->link.finish != FINISH_EXIT) {
        limits_check(L);
    }
    return call_leave(L, L->top - count);
}

static HANDLER(leave_c) {
    RESUME_AT(call_leave_c(L, (int)L->frame->pending));
}

static const Op leave_c_op = {.handler = handler_leave_c};

// The results of a call that `pcall` protected become its own, after `true`.
static Value *finish_protected(lua_State *L, Value *origin, const Value *first) {
    L->top = move_results(origin, first, (size_t)(L->top - first), LUA_MULTRET);
    interpreter_unprotect_frame(L);
    // The slot below is the function's own or its message handler's. A return hook needs the first kept.
    if (origin == L->frame->base && L->hook_mask != 0) {
        stack_ensure(L, 1);
        origin = L->frame->base;
        for (Value *slot = L->top++; slot > origin; slot--) {
            copy_value(slot, slot - 1);
        }
        origin++;
    }
    set_boolean(origin - 1, true);
    return origin - 1;
}

Op *call_leave(lua_State *L, Value *first) {
    for (;;) {
        if (UNLIKELY(L->hook_mask != 0)) {
            first = hook_return(L, first);
        }
        const FrameLink link = L->frame->link;
        Value *origin = frame_origin(L->frame);
        const size_t count = (size_t)(L->top - first);
        const Value *result = count > 0 ? first : &absent_value;
        Frame *caller = --L->frame;
        switch ((Finish)link.finish) {
        case FINISH_STORE:
            copy_value(register_at(caller->base, caller->ip->a), result);
            return caller->ip + 1;
        case FINISH_RESULTS:
            charge_steps(L->global, count / LONGEST_FREE_LIST);
            L->top = move_results(origin, first, count, link.wanted);
            return caller->ip + 1;
        case FINISH_EXIT:
            L->top = move_results(origin, first, count, link.wanted);
            return special_op(&exit_op);
        case FINISH_DISCARD:
            return caller->ip + 1;
        case FINISH_JUMP_IF:
        case FINISH_JUMP_IF_NOT:
            return is_falsy(result) == (link.finish == FINISH_JUMP_IF) ? caller->ip + 1 : caller->ip->y.target;
        case FINISH_CONCAT:
            copy_value(register_at(caller->base, caller->ip->b) + caller->pending - 1, result);
            return special_op(&concat_op);
        case FINISH_REPEAT:
            // The handler was called just above any results that are waiting to be returned.
            L->top = origin;
            caller->link.flags |= caller->ip->kind == KIND_trace ? FRAME_HOOKED : 0;
            return caller->ip;
        case FINISH_UNWIND:
            L->top = origin;
            return special_op(&unwind_op);
        case FINISH_LEAVE_C:
            L->top = origin;
            return special_op(&leave_c_op);
        case FINISH_PROTECTED:
            first = finish_protected(L, origin, first);
            break;
        }
    }
}

void close_mark(lua_State *L, Value *slot) {
    if (is_falsy(slot)) {
        return;
    }
    if (is_nil(metamethod_of(L->global, slot, EVENT_CLOSE))) {
        const Frame *frame = L->frame;
        const char *name = frame_is_lua(frame) ? proto_local_name(running_proto(frame->base),
                                                                  (unsigned)(slot - frame->base), frame_position(frame))
                                               : NULL;
        error_runtime(L, "variable '%s' got a non-closable value", name != NULL ? name : "?");
    }
    if (slot <= L->to_close) {
        error_runtime(L, "to-be-closed variable is not above the previous one");
    }
    close_add(L, slot);
}

void close_from_c(lua_State *L, Value *level) {
    const uint32_t index = stack_index(L, level);
    while (L->to_close >= L->stack + index) {
        interpreter_call_no_yield(L, resolve_close(L, close_take(L), &absent_value), 0);
    }
}
