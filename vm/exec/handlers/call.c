// Handlers for calls and returns.
#include "vm/exec/call.h"
#include "vm/exec/builtin.h"
#include "vm/exec/learn.h"
#include "vm/exec/steps/call.h"

CALL_KINDS(STEP_HANDLER)

static HANDLER(call_general) {
    Value *callee = REGISTER(a);
    L->frame->ip = ip;
    L->top = callee + 1 + argument_count(L, ip, callee);
    RESUME_AT(ip->c ? call_in_tail(L, ip, callee) : call_begin(L, callee, ip->x.link));
}

// A builtin that is new to the site gets its turn at once, so that even a first `resume` stays in the interpreter.
HANDLER(call_learn) {
    learn_call(L, ip, base);
    if (is_builtin_kind(ip->kind)) {
        DISPATCH();
    }
    CONTINUE_IN(call_general);
}

static inline bool is_c_function(const Value *callee) {
    return callee->tag == TAG_LIGHT_FUNCTION || callee->tag == TAG_C_CLOSURE;
}

static inline bool expects_lua_function(const Op *ip) {
    return !is_builtin_kind(ip->kind) && ip->kind != KIND_call_c && ip->kind != KIND_call_event;
}

// A Lua function that has too few arguments, or takes varargs.
STEP(call_adjusting) {
    Value *callee = OPERAND(a);
    const Proto *proto = callee->as.closure->proto;
    Value *top = callee + 1 + argument_count(L, at->ip, callee);
    Value *last_parameter = callee + proto->parameter_count;
    if (proto->ops == NULL || top - callee > LONGEST_FREE_LIST ||
        !has_room_for(L, proto,
                      !proto->is_vararg      ? callee
                      : top > last_parameter ? top
                                             : last_parameter + 1)) {
        return STEP_MISSED;
    }
    Value *moved = adjust_arguments(proto, callee, top);
    FrameLink link = at->ip->x.link;
    link.shift = (uint32_t)(moved - callee);
    return enter(L, at, proto, moved, link);
}

// Where every call goes that its op's kind does not take. A miss that is only a matter of arguments or of room is no
// reason to learn again.
HANDLER(call_other) {
    const Value *callee = REGISTER(a);
    const bool as_expected = callee->tag == TAG_LUA_CLOSURE && expects_lua_function(ip);
    if (UNLIKELY(!as_expected && ip->misses < MOST_MISSES)) {
        CONTINUE_IN(call_learn);
    }
    if (is_c_function(callee)) {
        CONTINUE_IN(call_c);
    }
    if (callee->tag == TAG_LUA_CLOSURE) {
        if (ip->c) {
            CONTINUE_IN(tail_call_other);
        }
        TRY(call_adjusting);
    }
    CONTINUE_IN(call_general);
}

// Calls a C function whose arguments end at the top, and returns the op to go on at.
static ALWAYS_INLINE Op *run_c_function(lua_State *L, Op *ip, Value *callee, FrameLink link) {
    const lua_CFunction function = c_function_of(callee);
    call_push_c_frame(L, callee, link);
    const int count = function(L);
    Frame *frame = L->frame;
    if (UNLIKELY(L->to_close >= frame->base || L->hook_mask != 0 || L->global->fuel <= 0 ||
                 (unsigned)count > LONGEST_FREE_LIST || frame->link.finish > FINISH_DISCARD)) {
        return call_leave_c(L, count);
    }
    API_CHECK(count <= L->top - frame->base, "a C function returned more results than it has");
    L->global->fuel--;
    L->frame = frame - 1;
    if (LIKELY(frame->link.finish == FINISH_STORE)) {
        copy_value(register_at(frame[-1].base, ip->a), count > 0 ? L->top - count : &absent_value);
    } else {
        L->top = move_results(frame->base - 1, L->top - count, (size_t)count, frame->link.wanted);
    }
    return ip + 1;
}

HANDLER(call_c) {
    Value *callee = REGISTER(a);
    if (UNLIKELY(!is_c_function(callee))) {
        CONTINUE_IN(call_other);
    }
    if (UNLIKELY(L->hook_mask != 0)) {
        CONTINUE_IN(call_general);
    }
    L->frame->ip = ip;
    L->top = callee + 1 + argument_count(L, ip, callee);
    RESUME_AT(run_c_function(L, ip, callee, ip->x.link));
}

HANDLER(call_pushed) {
    Value *callee = L->pushed_callee;
    L->frame->ip = ip;
    if (LIKELY(is_c_function(callee) && L->hook_mask == 0)) {
        RESUME_AT(run_c_function(L, ip, callee, L->pushed_link));
    }
    RESUME_AT(call_begin(L, callee, L->pushed_link));
}

// A tail call with varargs on either side, an open list, or too few arguments. Nothing is left to close.
STEP(tail_call_adjusting) {
    Value *callee = OPERAND(a);
    const Proto *proto = callee->as.closure->proto;
    const size_t count = 1 + argument_count(L, at->ip, callee);
    Frame *frame = L->frame;
    Value *origin = frame_origin(frame);
    if (proto->ops == NULL || count > LONGEST_FREE_LIST ||
        !stack_has_room(L, origin, (count + proto->parameter_count + 2) * sizeof(Value) + proto->frame_bytes)) {
        return STEP_MISSED;
    }
    Value *top = move_results(origin, callee, count, LUA_MULTRET);
    frame->link.flags |= FRAME_TAIL_CALLED;
    frame->base = at->base = adjust_arguments(proto, origin, top) + 1;
    frame->link.shift = (uint32_t)(frame->base - 1 - origin);
    at->ip = proto->ops;
    return spend_steps(L, proto->call_steps);
}

HANDLER(tail_call_other) {
    if (REGISTER(a)->tag != TAG_LUA_CLOSURE) {
        CONTINUE_IN(call_other);
    }
    if (L->to_close < base && !has_open_upvalues(L, base)) {
        TRY(tail_call_adjusting);
    }
    CONTINUE_IN(call_general);
}

static HANDLER(return_general) {
    L->frame->ip = ip;
    L->top = ip->b == OPEN_COUNT ? L->top : REGISTER(a) + ip->b;
    RESUME_AT(call_leave(L, REGISTER(a)));
}

HANDLER(return_other) {
    const Value *first = REGISTER(a);
    const size_t count = ip->b == OPEN_COUNT ? (size_t)(L->top - first) : ip->b;
    const Frame *frame = L->frame;
    if (frame->link.finish == FINISH_STORE) {
        Cursor at = cursor_at(ip, base);
        FOLLOW(return_value(L, &at, count > 0 ? first : &absent_value), at);
    }
    if (frame->link.finish == FINISH_RESULTS && count <= LONGEST_FREE_LIST) {
        L->top = move_results(frame_origin(frame), first, count, frame->link.wanted);
        Cursor at = cursor_at(ip, base);
        pop_to_caller(L, &at);
        FOLLOW(STEP_DONE, at);
    }
    CONTINUE_IN(return_general);
}

HANDLER(return_one_other) {
    const Value *result = REGISTER(a);
    const Frame *frame = L->frame;
    const Finish finish = (Finish)frame->link.finish;
    Cursor at = cursor_at(ip, base);
    if (finish == FINISH_JUMP_IF || finish == FINISH_JUMP_IF_NOT) {
        pop_to_caller(L, &at);
        FOLLOW(jump_when(&at, is_falsy(result) == (finish == FINISH_JUMP_IF_NOT)), at);
    }
    if ((finish == FINISH_RESULTS || finish == FINISH_EXIT) &&
        (frame->link.wanted == LUA_MULTRET || frame->link.wanted == 1)) {
        Value *origin = frame_origin(frame);
        copy_value(origin, result);
        L->top = origin + 1;
        if (finish == FINISH_EXIT) {
            L->frame--;
            return false;
        }
        pop_to_caller(L, &at);
        FOLLOW(STEP_DONE, at);
    }
    CONTINUE_IN(return_other);
}

// The return is in y.
HANDLER(return_boolean_other) {
    REGISTER(a)->tag = (uint8_t)ip->b;
    ip = ip->y.target;
    CONTINUE_IN(return_one_other);
}

static HANDLER(return_closing_upvalues) {
    upvalues_close(L, base);
    CONTINUE_IN(return_closing);
}

HANDLER(return_closing) {
    if (UNLIKELY(L->to_close >= base)) {
        CONTINUE_IN(general);
    }
    if (has_open_upvalues(L, base)) {
        CONTINUE_IN(return_closing_upvalues);
    }
    if (ip->b == 1) {
        CONTINUE_IN(return_one);
    }
    CONTINUE_IN(return_other);
}
