// Fused handlers run two or three steps for one dispatch. The ops after the first keep their own handlers, so a jump
// may land among them, and a step that misses leaves the rest to them. Each list holds the kinds that profiles of whole
// programs show most in that position, and every pairing of the two is made. Without tail calls there is nothing to
// gain.
#include "vm/exec/lower.h"
#include "vm/exec/steps/arithmetic.h"
#include "vm/exec/steps/branch.h"
#include "vm/exec/steps/builtin.h"
#include "vm/exec/steps/loop.h"

static const Handler plain_handlers[KIND_COUNT] = {
#define X(name, ...) handler_##name,
    ALL_KINDS(X)
#undef X
};

Handler plain_handler(Kind kind) {
    return plain_handlers[kind];
}

#ifdef PERIGEE_TAIL_CALLS

// clang-format off
#define FIRST_KINDS(X) \
    X(move) X(load) X(get_upvalue) X(set_upvalue) X(length) X(field_own) X(field_any) X(field_inherited) X(global_own) \
    X(method_inherited) X(method_foreign) X(method_any) X(get_table) X(get_index) X(store_own) X(store_fill) \
    X(set_table) X(set_table_constant) X(new_table) X(add_rr_integer) X(add_rk_integer) X(subtract_rk_integer) \
    X(multiply_rk_integer) X(modulo_rk_integer) X(add_rr_float) X(subtract_rr_float) X(multiply_rr_float) X(if_true) \
    X(unless_true) X(builtin_type) X(builtin_byte)

#define SECOND_KINDS(X, first) \
    X(first, move) X(first, load) X(first, get_upvalue) X(first, field_own) X(first, global_own) X(first, get_table) \
    X(first, get_index) X(first, store_own) X(first, store_fill) X(first, set_table) X(first, add_rr_integer) \
    X(first, add_rk_integer) X(first, subtract_rk_integer) X(first, modulo_rk_integer) X(first, add_rr_float) \
    X(first, subtract_rr_float) X(first, multiply_rr_float) X(first, if_true) X(first, unless_true) \
    X(first, unless_string) X(first, unless_less) X(first, unless_equal_whole) X(first, unless_nil) X(first, for_loop) \
    X(first, loop) X(first, call) X(first, return_one) X(first, return_none)

// Sequences that set up calls, and others too few to be worth a whole row or column.
#define EXTRA_PAIRS(X) \
    X(move, tail_call) X(move, call_event) X(move, builtin_type) X(move, builtin_byte) X(move, builtin_floor) \
    X(load, for_prepare) X(field_own, if_less) X(field_own, if_at_most) X(field_own, unless_at_most) \
    X(field_own, if_equal) X(field_own, unless_equal) X(field_own, method_inherited) X(field_own, subtract_rr_integer) \
    X(field_own, multiply_rr_integer) X(builtin_type, if_string) X(get_table, if_nil) X(get_table, unless_at_most) \
    X(move, iterate_ipairs) X(set_table, iterate_ipairs) X(add_rr_integer, iterate_ipairs) \
    X(get_table, method_inherited) X(get_table, method_any) X(get_upvalue, new_table) X(global_own, new_table) \
    X(close, return_one_closing) X(move, get_table_name) X(get_upvalue, get_table_name) X(get_upvalue, set_table_name) \
    X(get_table_name, return_one) X(get_table_name, if_true) X(get_table_name, unless_true) \
    X(field_own, get_table_name)

#define TRIPLES(X) \
    X(get_upvalue, move, call) X(move, move, call) X(method_inherited, move, call) X(field_own, move, call) \
    X(global_own, move, call) X(move, move, move) X(get_upvalue, move, move) X(global_own, field_own, move) \
    X(method_foreign, move, builtin_byte) X(global_own, move, builtin_type) X(move, move, tail_call)
// clang-format on

// A step that misses goes straight to its second tier. Not every step is part of a sequence.
#define X(name, on_miss)                                                                                               \
    __attribute__((unused)) static ALWAYS_INLINE Handler on_miss_of_##name(void) {                                     \
        return handler_##on_miss;                                                                                      \
    }
STEP_KINDS(X)
#undef X

// Goes on to the next op only if the step has simply been done.
#define RUN_ON(name)                                                                                                   \
    do {                                                                                                               \
        const Step result = step_##name(L, &at);                                                                       \
        if (UNLIKELY(result == STEP_MISSED)) {                                                                         \
            TRANSFER(on_miss_of_##name(), at.ip, at.base);                                                             \
        }                                                                                                              \
        if (result != STEP_DONE) {                                                                                     \
            FOLLOW(result, at);                                                                                        \
        }                                                                                                              \
        at.ip++;                                                                                                       \
    } while (false)

#define RUN_LAST(name)                                                                                                 \
    do {                                                                                                               \
        FOLLOW(step_##name(L, &at), at);                                                                               \
        TRANSFER(on_miss_of_##name(), at.ip, at.base);                                                                 \
    } while (false)

#define PAIR_HANDLER(first, second)                                                                                    \
    static HANDLER(first##__##second) {                                                                                \
        Cursor at = {ip, base};                                                                                        \
        RUN_ON(first);                                                                                                 \
        RUN_LAST(second);                                                                                              \
    }

#define TRIPLE_HANDLER(first, second, third)                                                                           \
    static HANDLER(first##__##second##__##third) {                                                                     \
        Cursor at = {ip, base};                                                                                        \
        RUN_ON(first);                                                                                                 \
        RUN_ON(second);                                                                                                \
        RUN_LAST(third);                                                                                               \
    }

#define ROW_OF_HANDLERS(first) SECOND_KINDS(PAIR_HANDLER, first)

FIRST_KINDS(ROW_OF_HANDLERS)
EXTRA_PAIRS(PAIR_HANDLER)
TRIPLES(TRIPLE_HANDLER)

#define PAIR_KEY(first, second) ((first) << 8 | (second))
#define PAIR_CASE(first, second)                                                                                       \
    case PAIR_KEY(KIND_##first, KIND_##second):                                                                        \
        return handler_##first##__##second;
#define TRIPLE_CASE(first, second, third)                                                                              \
    case PAIR_KEY(PAIR_KEY(KIND_##first, KIND_##second), KIND_##third):                                                \
        return handler_##first##__##second##__##third;
#define ROW_OF_CASES(first) SECOND_KINDS(PAIR_CASE, first)

// These are switches, as a table of so many addresses would have to be relocated at every start.
static Handler triple_handler(const Op *ip) {
    switch (PAIR_KEY(PAIR_KEY(ip[0].kind, ip[1].kind), ip[2].kind)) {
        TRIPLES(TRIPLE_CASE)
    default:
        return NULL;
    }
}

static Handler pair_handler(const Op *ip) {
    switch (PAIR_KEY(ip[0].kind, ip[1].kind)) {
        FIRST_KINDS(ROW_OF_CASES)
        EXTRA_PAIRS(PAIR_CASE)
    default:
        return NULL;
    }
}

Handler fused_handler(const Op *ip, size_t count) {
    Handler handler = count >= 3 ? triple_handler(ip) : NULL;
    handler = handler == NULL && count >= 2 ? pair_handler(ip) : handler;
    return handler != NULL ? handler : plain_handler((Kind)ip->kind);
}

#else

Handler fused_handler(const Op *ip, size_t count) {
    (void)count;
    return plain_handler((Kind)ip->kind);
}

#endif
