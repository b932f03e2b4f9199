// Every handler that an op can have. A row X(name, on_miss) is a step, whose handler continues in `on_miss`.
#ifndef PERIGEE_EXEC_KINDS_H
#define PERIGEE_EXEC_KINDS_H

#define MOVE_KINDS(X)                                                                                                  \
    X(move, general)                                                                                                   \
    X(load, general)                                                                                                   \
    X(load_nils, general)                                                                                              \
    X(get_upvalue, general)                                                                                            \
    X(set_upvalue, general)                                                                                            \
    X(negate, unary_other)                                                                                             \
    X(complement, unary_other)                                                                                         \
    X(invert, general)                                                                                                 \
    X(length, length_other)

// In the order of the binary opcodes, each for integers and then for floats. `rr` takes two registers, `rk` a register
// and a constant, `kr` a constant and a register.
#define BINARY_FORM_KINDS(X, name)                                                                                     \
    X(name##_integer, name##_other)                                                                                    \
    X(name##_float, name##_other)
#define BINARY_KINDS(X, name)                                                                                          \
    BINARY_FORM_KINDS(X, name##_rr) BINARY_FORM_KINDS(X, name##_rk) BINARY_FORM_KINDS(X, name##_kr)

// Y(argument, name, event)
#define BINARY_OPERATIONS(Y, argument)                                                                                 \
    Y(argument, add, ADD)                                                                                              \
    Y(argument, subtract, SUB)                                                                                         \
    Y(argument, multiply, MUL)                                                                                         \
    Y(argument, modulo, MOD)                                                                                           \
    Y(argument, power, POW)                                                                                            \
    Y(argument, divide, DIV)                                                                                           \
    Y(argument, floor_divide, IDIV)                                                                                    \
    Y(argument, bitwise_and, BAND)                                                                                     \
    Y(argument, bitwise_or, BOR)                                                                                       \
    Y(argument, bitwise_xor, BXOR)                                                                                     \
    Y(argument, shift_left, SHL)                                                                                       \
    Y(argument, shift_right, SHR)

#define OPERATION_KINDS(X, name, event) BINARY_KINDS(X, name)
#define OPERATION_SECOND_TIER(X, name, event) X(name##_rr_other, ) X(name##_rk_other, ) X(name##_kr_other, )

#define ARITHMETIC_KINDS(X)                                                                                            \
    BINARY_OPERATIONS(OPERATION_KINDS, X)                                                                              \
    X(binary_rr_event, binary_rr_either)                                                                               \
    X(binary_rk_event, binary_rk_either)                                                                               \
    X(binary_kr_event, binary_kr_either)

// Each test jumps when it holds, then when it does not, as the opcodes do.
#define TEST_KINDS(X, name, on_miss) X(if_##name, on_miss) X(unless_##name, on_miss)

#define BRANCH_KINDS(X) X(compare_event, compare_learn) PLAIN_BRANCH_KINDS(X)

#define PLAIN_BRANCH_KINDS(X)                                                                                          \
    X(jump, general)                                                                                                   \
    X(loop, general)                                                                                                   \
    X(load_and_jump, general)                                                                                          \
    TEST_KINDS(X, true, general)                                                                                       \
    TEST_KINDS(X, true_copy, general)                                                                                  \
    TEST_KINDS(X, equal, compare_other)                                                                                \
    TEST_KINDS(X, less, compare_other)                                                                                 \
    TEST_KINDS(X, at_most, compare_other)                                                                              \
    TEST_KINDS(X, nil, general)                                                                                        \
    TEST_KINDS(X, boolean, general)                                                                                    \
    TEST_KINDS(X, string, general)                                                                                     \
    TEST_KINDS(X, equal_whole, general)                                                                                \
    TEST_KINDS(X, less_whole, general)                                                                                 \
    TEST_KINDS(X, at_most_whole, general)                                                                              \
    TEST_KINDS(X, greater_whole, general)                                                                              \
    TEST_KINDS(X, at_least_whole, general)                                                                             \
    TEST_KINDS(X, less_fraction, general)                                                                              \
    TEST_KINDS(X, at_most_fraction, general)                                                                           \
    TEST_KINDS(X, greater_fraction, general)                                                                           \
    TEST_KINDS(X, at_least_fraction, general)

#define LOOP_KINDS(X)                                                                                                  \
    X(for_prepare, for_prepare_other)                                                                                  \
    X(for_loop, for_loop_other)                                                                                        \
    X(iterate_prepare, general)                                                                                        \
    X(iterate_pairs, iterate_other)                                                                                    \
    X(iterate_ipairs, iterate_other)                                                                                   \
    X(iterate_loop, general)                                                                                           \
    X(to_close, general)                                                                                               \
    X(close, close_other)

// A read of a constant key, by what the site has seen: see steps/read.h.
#define READ_KINDS(X, name)                                                                                            \
    X(name##_own, name##_missed)                                                                                       \
    X(name##_inherited, name##_missed)                                                                                 \
    X(name##_foreign, name##_missed)                                                                                   \
    X(name##_event, read_learn)                                                                                        \
    X(name##_any, name##_other)

#define GET_KINDS(X)                                                                                                   \
    READ_KINDS(X, field)                                                                                               \
    READ_KINDS(X, method)                                                                                              \
    READ_KINDS(X, global)                                                                                              \
    X(get_table, get_table_other)                                                                                      \
    X(get_index, get_index_other)                                                                                      \
    X(get_table_name, get_table_other)

// A store to a constant key, by what the site has seen: see steps/store.h.
#define STORE_KINDS(X, name)                                                                                           \
    X(name##_own, name##_missed)                                                                                       \
    X(name##_fill, name##_missed)                                                                                      \
    X(name##_fill_event, store_learn)                                                                                  \
    X(name##_add, name##_missed)                                                                                       \
    X(name##_event, store_learn)                                                                                       \
    X(name##_any, name##_other)

#define SET_KINDS(X)                                                                                                   \
    STORE_KINDS(X, store)                                                                                              \
    STORE_KINDS(X, store_constant)                                                                                     \
    STORE_KINDS(X, store_global)                                                                                       \
    X(set_table_name, set_table_other)                                                                                 \
    X(set_table, set_table_other)                                                                                      \
    X(set_table_constant, set_table_constant_other)                                                                    \
    X(set_index, set_index_other)                                                                                      \
    X(set_index_constant, set_index_constant_other)

#define CONSTRUCT_KINDS(X)                                                                                             \
    X(new_table, new_table_other)                                                                                      \
    X(set_list, set_list_other)

#define CALL_KINDS(X)                                                                                                  \
    X(call, call_other)                                                                                                \
    X(call_open, call_other)                                                                                           \
    X(call_event, call_other)                                                                                          \
    X(tail_call, tail_call_other)                                                                                      \
    X(return_none, return_other)                                                                                       \
    X(return_one, return_one_other)                                                                                    \
    X(return_one_closing, return_closing)                                                                              \
    X(return_boolean, return_boolean_other)                                                                            \
    X(return_open, return_other)

// X(argument, ID, name). The builtins that compute their results in place: see builtin.h.
#define VALUE_BUILTINS(X, argument)                                                                                    \
    X(argument, ASSERT, assert)                                                                                        \
    X(argument, TYPE, type)                                                                                            \
    X(argument, GETMETATABLE, getmetatable)                                                                            \
    X(argument, SETMETATABLE, setmetatable)                                                                            \
    X(argument, RAWGET, rawget)                                                                                        \
    X(argument, RAWSET, rawset)                                                                                        \
    X(argument, RAWEQUAL, rawequal)                                                                                    \
    X(argument, RAWLEN, rawlen)                                                                                        \
    X(argument, SELECT, select)                                                                                        \
    X(argument, NEXT, next)                                                                                            \
    X(argument, PAIRS, pairs)                                                                                          \
    X(argument, IPAIRS, ipairs)                                                                                        \
    X(argument, TOSTRING, tostring)                                                                                    \
    X(argument, TONUMBER, tonumber)                                                                                    \
    X(argument, ABS, abs)                                                                                              \
    X(argument, FLOOR, floor)                                                                                          \
    X(argument, CEIL, ceil)                                                                                            \
    X(argument, MIN, min)                                                                                              \
    X(argument, MAX, max)                                                                                              \
    X(argument, SQRT, sqrt)                                                                                            \
    X(argument, SIN, sin)                                                                                              \
    X(argument, COS, cos)                                                                                              \
    X(argument, EXP, exp)                                                                                              \
    X(argument, LOG, log)                                                                                              \
    X(argument, FMOD, fmod)                                                                                            \
    X(argument, BYTE, byte)                                                                                            \
    X(argument, CHAR, char)                                                                                            \
    X(argument, LEN, len)                                                                                              \
    X(argument, SUB, sub)                                                                                              \
    X(argument, INSERT, insert)                                                                                        \
    X(argument, REMOVE, remove)                                                                                        \
    X(argument, UNPACK, unpack)

// A call of one of them with fixed arguments that keeps at most one result.
#define BUILTIN_KIND(X, id, name) X(builtin_##name, builtin_missed)
#define BUILTIN_KINDS(X) VALUE_BUILTINS(BUILTIN_KIND, X)

// Handlers that are written out whole.
#define WHOLE_KINDS(X)                                                                                                 \
    X(general, )                                                                                                       \
    X(trace, )                                                                                                         \
    X(read_learn, )                                                                                                    \
    X(store_learn, )                                                                                                   \
    X(new_table_learn, )                                                                                               \
    X(closure, )                                                                                                       \
    X(concat, )                                                                                                        \
    X(vararg, )                                                                                                        \
    X(iterate_other, )                                                                                                 \
    X(call_other, )                                                                                                    \
    X(call_c, )                                                                                                        \
    X(tail_call_other, )                                                                                               \
    X(return_other, )                                                                                                  \
    X(return_closing, )

#define STEP_KINDS(X)                                                                                                  \
    MOVE_KINDS(X)                                                                                                      \
    ARITHMETIC_KINDS(X)                                                                                                \
    BRANCH_KINDS(X)                                                                                                    \
    LOOP_KINDS(X)                                                                                                      \
    GET_KINDS(X)                                                                                                       \
    SET_KINDS(X)                                                                                                       \
    CONSTRUCT_KINDS(X)                                                                                                 \
    CALL_KINDS(X)                                                                                                      \
    BUILTIN_KINDS(X)

#define ALL_KINDS(X) STEP_KINDS(X) WHOLE_KINDS(X)

#define SITE_SECOND_TIER(X, name) X(name##_missed, ) X(name##_other, )

// Handlers that only other handlers continue in.
#define SECOND_TIER_HANDLERS(X)                                                                                        \
    BINARY_OPERATIONS(OPERATION_SECOND_TIER, X)                                                                        \
    SITE_SECOND_TIER(X, field)                                                                                         \
    SITE_SECOND_TIER(X, method)                                                                                        \
    SITE_SECOND_TIER(X, global)                                                                                        \
    SITE_SECOND_TIER(X, store)                                                                                         \
    SITE_SECOND_TIER(X, store_constant)                                                                                \
    SITE_SECOND_TIER(X, store_global)                                                                                  \
    X(poll, )                                                                                                          \
    X(builtin_missed, )                                                                                                \
    X(length_other, )                                                                                                  \
    X(unary_other, )                                                                                                   \
    X(binary_rr_either, )                                                                                              \
    X(binary_rk_either, )                                                                                              \
    X(binary_kr_either, )                                                                                              \
    X(binary_learn, )                                                                                                  \
    X(compare_other, )                                                                                                 \
    X(for_prepare_other, )                                                                                             \
    X(for_loop_other, )                                                                                                \
    X(close_other, )                                                                                                   \
    X(iterate_wrapped, )                                                                                               \
    X(get_table_other, )                                                                                               \
    X(get_index_other, )                                                                                               \
    X(set_table_other, )                                                                                               \
    X(set_index_other, )                                                                                               \
    X(set_index_constant_other, )                                                                                      \
    X(set_table_constant_other, )                                                                                      \
    X(new_table_other, )                                                                                               \
    X(set_list_other, )                                                                                                \
    X(call_learn, )                                                                                                    \
    X(call_pushed, )                                                                                                   \
    X(return_boolean_other, )                                                                                          \
    X(compare_learn, )                                                                                                 \
    X(return_one_other, )

typedef enum {
#define X(name, ...) KIND_##name,
    ALL_KINDS(X)
#undef X
        KIND_builtin, // any other handler of a builtin
    KIND_COUNT
} Kind;

_Static_assert(KIND_COUNT <= 256, "an op holds its kind in a byte");

#endif
