// Steps that jump. The target is in y. A comparison has its registers in a and b and its event in c, or a constant in
// x.
#ifndef PERIGEE_EXEC_STEPS_BRANCH_H
#define PERIGEE_EXEC_STEPS_BRANCH_H

#include "vm/exec/steps/call.h"

STEP(jump) {
    return jump_when(at, true);
}

STEP(loop) {
    return loop_back(L, at);
}

STEP(load_and_jump) {
    set_boolean(OPERAND(a), false);
    return jump_when(at, true);
}

#define TEST_STEPS(name, test)                                                                                         \
    STEP(if_##name) {                                                                                                  \
        const bool sense = true;                                                                                       \
        return (test);                                                                                                 \
    }                                                                                                                  \
    STEP(unless_##name) {                                                                                              \
        const bool sense = false;                                                                                      \
        return (test);                                                                                                 \
    }

static ALWAYS_INLINE Step test_true(Cursor *at, bool sense) {
    const Value tested = READ(a);
    return jump_when(at, is_falsy(&tested) != sense);
}

static ALWAYS_INLINE Step test_nil(Cursor *at, bool sense) {
    const Value tested = READ(a);
    return jump_when(at, equals_nil(&tested) == sense);
}

static ALWAYS_INLINE Step test_string(Cursor *at, bool sense) {
    const Value tested = READ(a);
    return jump_when(at, (tested.tag == TAG_SHORT_STRING && tested.as.string == at->ip->x.key) == sense);
}

static ALWAYS_INLINE Step copy_and_jump(Cursor *at, bool sense) {
    const Value tested = READ(b);
    if (is_falsy(&tested) == sense) {
        return STEP_DONE;
    }
    produce(at, tested);
    return jump_when(at, true);
}

static ALWAYS_INLINE Step test_equal(Cursor *at, bool sense) {
    enum { IDENTITY_TAGS = 1 << TAG_INTEGER | 1 << TAG_SHORT_STRING | 1 << TAG_LUA_CLOSURE | 1 << TAG_THREAD };
    const Value left = READ(a);
    const Value right = READ(b);
    if (UNLIKELY(left.tag != right.tag)) {
        const bool may_be_equal =
            (is_number(&left) && is_number(&right)) || (left.tag | right.tag) >= TAG_NULL_USERDATA;
        return may_be_equal ? STEP_MISSED : jump_when(at, !sense);
    }
    if (LIKELY(IDENTITY_TAGS >> left.tag & 1)) {
        return jump_when(at, (left.as.bits == right.as.bits) == sense);
    }
    if (is_table(&left)) {
        if (left.as.table == right.as.table) {
            return jump_when(at, sense);
        }
        if (table_lacks(left.as.table, EVENT_EQ) && table_lacks(right.as.table, EVENT_EQ)) {
            return jump_when(at, !sense);
        }
    }
    return STEP_MISSED;
}

// Two objects of one type with one metatable have the same handler, so this is right under either set of rules. The
// op's x says which result jumps.
STEP(compare_event) {
    const Value *left = OPERAND(a);
    const Value *right = OPERAND(b);
    const Table *metatable = own_metatable(left);
    if (UNLIKELY(left->tag != right->tag) || UNLIKELY(metatable == NULL) ||
        UNLIKELY(metatable != own_metatable(right))) {
        return STEP_MISSED;
    }
    if (UNLIKELY(left->as.object == right->as.object) && at->ip->c == EVENT_EQ) {
        return jump_when(at, at->ip->x.link.finish == FINISH_JUMP_IF);
    }
    return enter_handler(L, at, metatable, (Event)at->ip->c, at->ip->x.link, left, right, NULL);
}

typedef enum { ORDER_LESS, ORDER_AT_MOST, ORDER_GREATER, ORDER_AT_LEAST, ORDER_EQUAL } Order;

#define IN_ORDER(order, left, right)                                                                                   \
    ((order) == ORDER_LESS       ? (left) < (right)                                                                    \
     : (order) == ORDER_AT_MOST  ? (left) <= (right)                                                                   \
     : (order) == ORDER_GREATER  ? (left) > (right)                                                                    \
     : (order) == ORDER_AT_LEAST ? (left) >= (right)                                                                   \
                                 : (left) == (right))

static ALWAYS_INLINE Step test_order(Cursor *at, Order order, bool sense) {
    const Value left = READ(a);
    const Value right = READ(b);
    if (LIKELY(is_integer(&left) && is_integer(&right))) {
        return jump_when(at, IN_ORDER(order, left.as.integer, right.as.integer) == sense);
    }
    if (is_float(&left) && is_float(&right)) {
        return jump_when(at, IN_ORDER(order, READ_FLOAT(a), READ_FLOAT(b)) == sense);
    }
    return STEP_MISSED;
}

// The constant is an integer, and b tells whether a float holds it exactly.
static ALWAYS_INLINE Step test_whole(Cursor *at, Order order, bool sense) {
    const Value value = READ(a);
    if (LIKELY(is_integer(&value))) {
        return jump_when(at, IN_ORDER(order, value.as.integer, at->ip->x.constant.integer) == sense);
    }
    if (is_float(&value)) {
        return UNLIKELY(!at->ip->b)
                   ? STEP_MISSED
                   : jump_when(at, IN_ORDER(order, READ_FLOAT(a), (double)at->ip->x.constant.integer) == sense);
    }
    return order == ORDER_EQUAL ? jump_when(at, !sense) : STEP_MISSED;
}

// The constant is a float that no integer rounds to, so rounding one cannot change the order.
static ALWAYS_INLINE Step test_fraction(Cursor *at, Order order, bool sense) {
    const Value value = READ(a);
    if (LIKELY(is_float(&value))) {
        return jump_when(at, IN_ORDER(order, READ_FLOAT(a), at->ip->x.constant.number) == sense);
    }
    if (is_integer(&value)) {
        return jump_when(at, IN_ORDER(order, (double)value.as.integer, at->ip->x.constant.number) == sense);
    }
    return STEP_MISSED;
}

TEST_STEPS(true, test_true(at, sense))
TEST_STEPS(true_copy, copy_and_jump(at, sense))
TEST_STEPS(equal, test_equal(at, sense))
TEST_STEPS(less, test_order(at, ORDER_LESS, sense))
TEST_STEPS(at_most, test_order(at, ORDER_AT_MOST, sense))
TEST_STEPS(nil, test_nil(at, sense))
TEST_STEPS(boolean, jump_when(at, (READ(a).tag == at->ip->b) == sense))
TEST_STEPS(string, test_string(at, sense))
TEST_STEPS(equal_whole, test_whole(at, ORDER_EQUAL, sense))
TEST_STEPS(less_whole, test_whole(at, ORDER_LESS, sense))
TEST_STEPS(at_most_whole, test_whole(at, ORDER_AT_MOST, sense))
TEST_STEPS(greater_whole, test_whole(at, ORDER_GREATER, sense))
TEST_STEPS(at_least_whole, test_whole(at, ORDER_AT_LEAST, sense))
TEST_STEPS(less_fraction, test_fraction(at, ORDER_LESS, sense))
TEST_STEPS(at_most_fraction, test_fraction(at, ORDER_AT_MOST, sense))
TEST_STEPS(greater_fraction, test_fraction(at, ORDER_GREATER, sense))
TEST_STEPS(at_least_fraction, test_fraction(at, ORDER_AT_LEAST, sense))

#endif
