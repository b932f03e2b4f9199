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
    X(move) X(load) X(get_upvalue) X(field_own) X(global_own) X(get_table) X(get_index) X(method_inherited) \
    X(add_rk_integer) X(add_rr_integer) X(store_own)

#define SECOND_KINDS(X, first) \
    X(first, move) X(first, get_upvalue) X(first, field_own) X(first, get_table) X(first, set_table) \
    X(first, add_rk_integer) X(first, if_true) X(first, unless_true) X(first, for_loop) X(first, call) \
    X(first, return_one)

// Common pairs whose kinds are not worth a whole row or column.
#define EXTRA_PAIRS(X) \
    X(move, load) X(move, tail_call) X(move, builtin_type) X(move, builtin_byte) X(move, iterate_ipairs) X(move, loop) \
    X(load, load) X(load, for_prepare) X(length, add_rk_integer) X(subtract_rk_integer, get_table) \
    X(set_table, for_loop) X(set_table_constant, for_loop) X(set_table, set_table) X(get_index, get_index) \
    X(get_table, get_index) X(get_table, unless_less) X(get_table, if_nil) X(get_upvalue, get_table_name) \
    X(field_own, multiply_rr_float) X(field_own, subtract_rr_float) X(field_own, add_rr_integer) X(field_own, if_less) \
    X(field_own, unless_less) X(multiply_rr_float, add_rr_float) X(multiply_rr_float, subtract_rr_float) \
    X(add_rr_integer, store_own) X(add_rk_integer, store_own) X(store_own, return_none) X(store_fill, store_fill) \
    X(new_table, store_fill) X(method_foreign, move) X(method_foreign, load) X(method_any, call) X(field_any, if_true) \
    X(field_any, unless_true) X(field_any, unless_string) X(unless_true, field_own) X(builtin_type, unless_string) \
    X(builtin_type, if_string) X(modulo_rk_integer, unless_equal_whole) X(close, return_one_closing)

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
        Cursor at = cursor_at(ip, base);                                                                               \
        RUN_ON(first);                                                                                                 \
        RUN_LAST(second);                                                                                              \
    }

#define TRIPLE_HANDLER(first, second, third)                                                                           \
    static HANDLER(first##__##second##__##third) {                                                                     \
        Cursor at = cursor_at(ip, base);                                                                               \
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
