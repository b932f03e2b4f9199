// Handlers for moves, unary operators and branches, and the ways into the general path.
#include "vm/exec/general.h"
#include "vm/exec/learn.h"
#include "vm/exec/limits.h"
#include "vm/exec/steps/branch.h"
#include "vm/exec/steps/call.h"
#include "vm/exec/steps/move.h"

MOVE_KINDS(STEP_HANDLER)
BRANCH_KINDS(STEP_HANDLER)

HANDLER(general) {
    RESUME_AT(general_execute(L, ip, base));
}

HANDLER(poll) {
    RESUME_AT(limits_poll_at(L, ip));
}

static ALWAYS_INLINE Step unary_event(lua_State *L, Cursor *at, Event event) {
    const Value *operand = OPERAND(b);
    return enter_handler(L, at, own_metatable(operand), event, link_for(FINISH_STORE, 0), operand, operand, NULL);
}

// The event is in c.
STEP(unary_event) {
    return unary_event(L, at, (Event)at->ip->c);
}

HANDLER(unary_other) {
    TRY(unary_event);
    CONTINUE_IN(general);
}

STEP(length_event) {
    return L->global->rules == PERIGEE_RULES_51 ? STEP_MISSED : unary_event(L, at, EVENT_LEN);
}

static HANDLER(length_search) {
    set_integer(REGISTER(a), (int64_t)table_search_length(L->global, REGISTER(b)->as.table));
    NEXT();
}

HANDLER(length_other) {
    const Value *operand = REGISTER(b);
    if (is_table(operand) && table_lacks(operand->as.table, EVENT_LEN)) {
        CONTINUE_IN(length_search);
    }
    TRY(length_event);
    CONTINUE_IN(general);
}

STEP(compare_plain) {
    const Value *left = OPERAND(a);
    const Value *right = OPERAND(b);
    const bool sense = at->ip->x.link.finish == FINISH_JUMP_IF;
    if (at->ip->c == EVENT_EQ && left->tag == right->tag && left->tag <= TAG_TRUE) {
        return jump_when(at, sense);
    }
    // An integer of 32 bits is exact as a float.
    if (!is_number(left) || !is_number(right) || (is_integer(left) && left->as.integer != (int32_t)left->as.integer) ||
        (is_integer(right) && right->as.integer != (int32_t)right->as.integer)) {
        return STEP_MISSED;
    }
    const Order order = at->ip->c == EVENT_EQ ? ORDER_EQUAL : at->ip->c == EVENT_LT ? ORDER_LESS : ORDER_AT_MOST;
    return jump_when(at, IN_ORDER(order, as_float(left), as_float(right)) == sense);
}

HANDLER(compare_learn) {
    learn_comparison(L, ip, base);
    CONTINUE_IN(general);
}

static HANDLER(compare_short_strings) {
    Cursor at = cursor_at(ip, base);
    const int order = string_compare(REGISTER(a)->as.string, REGISTER(b)->as.string);
    FOLLOW(jump_when(&at, (order < (ip->c == EVENT_LE)) == (ip->x.link.finish == FINISH_JUMP_IF)), at);
    __builtin_unreachable();
}

// Operands with different metatables. The 5.1 rules need to see both handlers.
STEP(compare_either) {
    const Value *left = OPERAND(a);
    const Value *right = OPERAND(b);
    const Event event = (Event)at->ip->c;
    if (L->global->rules == PERIGEE_RULES_51 || (own_metatable(left) == NULL && own_metatable(right) == NULL) ||
        (event == EVENT_EQ && (left->tag != right->tag || left->as.object == right->as.object))) {
        return STEP_MISSED;
    }
    return enter_handler(L, at, answering_metatable(L->global, event, left, right), event, at->ip->x.link, left, right,
                         NULL);
}

static HANDLER(compare_mixed) {
    TRY(compare_either);
    CONTINUE_IN(general);
}

HANDLER(compare_other) {
    if (REGISTER(a)->tag == TAG_SHORT_STRING && REGISTER(b)->tag == TAG_SHORT_STRING) {
        CONTINUE_IN(compare_short_strings); // equal tags have already settled an equality
    }
    TRY(compare_plain);
    if (ip->misses < MOST_MISSES && own_metatable(REGISTER(a)) != NULL) {
        CONTINUE_IN(compare_learn);
    }
    TRY(compare_event);
    CONTINUE_IN(compare_mixed);
}
