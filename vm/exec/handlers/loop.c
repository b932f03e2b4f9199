// Handlers for loops, and for closing a scope.
#include "vm/exec/steps/loop.h"
#include "vm/exec/call.h"
#include "vm/exec/lower.h"
#include "vm/exec/steps/call.h"

LOOP_KINDS(STEP_HANDLER)

// An integer loop with any step, whose limit may be a float.
STEP(for_prepare_integers) {
    Value *loop = OPERAND(a);
    const Value *bound = &loop[LOOP_LAST];
    if (!is_integer(&loop[LOOP_INDEX]) || !is_integer(&loop[LOOP_STEP]) || loop[LOOP_STEP].as.integer == 0 ||
        !(is_integer(bound) || (is_float(bound) && float_fits_integer(bound->as.number)))) {
        return STEP_MISSED;
    }
    const int64_t limit = is_integer(bound)                ? bound->as.integer
                          : loop[LOOP_STEP].as.integer > 0 ? float_floor(bound->as.number)
                                                           : float_ceiling(bound->as.number);
    return jump_when(at, !begin_integer_loop(loop, limit));
}

HANDLER(for_prepare_other) {
    TRY(for_prepare_integers);
    CONTINUE_IN(general);
}

HANDLER(for_loop_other) {
    TRY(for_loop_float);
    __builtin_unreachable();
}

// A scope's only variable to close needs no return to the instruction.
STEP(close_one) {
    const Value *variable = L->to_close;
    const Table *metatable = own_metatable(variable);
    if (L->stack + variable->link >= OPERAND(a) || !has_known_function(metatable, EVENT_CLOSE)) {
        return STEP_MISSED;
    }
    close_take(L);
    return enter_handler(L, at, metatable, EVENT_CLOSE, link_for(FINISH_DISCARD, 0), variable, &absent_value, NULL);
}

HANDLER(close_other) {
    upvalues_close(L, REGISTER(a));
    if (L->to_close < REGISTER(a)) {
        NEXT();
    }
    TRY(close_one);
    CONTINUE_IN(general);
}

// Passes over removed entries. Returns STEP_MISSED if the position is unknown and the key cannot be found.
static NO_INLINE Step traverse_slowly(Global *g, Value *loop) {
    const Table *table = loop[LOOP_SUBJECT].as.table;
    uint64_t progress = loop[LOOP_CLOSING].as.bits;
    if ((uint32_t)progress == TABLE_NO_POSITION) {
        progress = (uint64_t)table_field_count(table) << 32 | table_position_after(g, table, &loop[LOOP_CONTROL]);
    }
    if ((uint32_t)progress == TABLE_NO_POSITION) {
        return STEP_MISSED;
    }
    const size_t field_count = smaller_size(progress >> 32, table_field_count(table));
    const uint32_t position = table_next_from(g, table, (uint32_t)progress, field_count, &loop[LOOP_KEY]);
    if (position == 0) {
        set_nil(&loop[LOOP_KEY]);
    }
    loop[LOOP_CLOSING].as.bits = progress >> 32 << 32 | position;
    return STEP_DONE;
}

static HANDLER(iterate_builtin) {
    Value *loop = REGISTER(a);
    const bool is_next = loop[LOOP_ITERATOR].as.function == L->global->builtins[BUILTIN_NEXT];
    const Kind kind = is_next ? KIND_iterate_pairs : KIND_iterate_ipairs;
    if (ip->kind != kind && op_may_learn(ip)) {
        op_install(L, ip, kind);
    }
    if (!is_next) {
        TRY(iterate_ipairs);
    } else if (is_nil(&loop[LOOP_CLOSING]) && traverse_slowly(L->global, loop) == STEP_DONE) {
        NEXT();
    }
    CONTINUE_IN(general);
}

HANDLER(iterate_other) {
    Value *loop = REGISTER(a);
    if (ip->c && (iterates_with(L, loop, BUILTIN_NEXT) || iterates_with(L, loop, BUILTIN_IPAIRS_STEP))) {
        CONTINUE_IN(iterate_builtin);
    }
    forget_traversal(&loop[LOOP_CLOSING]);
    Value *callee = &loop[LOOP_KEY];
    copy_value(&callee[1], &loop[LOOP_SUBJECT]);
    copy_value(&callee[2], &loop[LOOP_CONTROL]);
    if (loop->tag == TAG_C_CLOSURE && loop->as.c_closure->function == L->global->builtins[BUILTIN_WRAPPED]) {
        copy_value(callee, loop);
        CONTINUE_IN(iterate_wrapped);
    }
    Cursor at = cursor_at(ip, base);
    FOLLOW(enter_or_leave_call(L, &at, snapshot(&loop[LOOP_ITERATOR]), callee, 2, ip->x.link), at);
    __builtin_unreachable();
}
