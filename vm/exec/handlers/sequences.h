// The sequences of kinds that have a fused handler. Between two kinds stands the operand of the second that is carried
// from the first, or `none`. Apart from a full set for float expressions, each sequence is hot in at least three
// unrelated programs. More than about this many do not pay for their code. Each needs a program in
// tests/language/fast_paths/warm_sequences_agree_with_the_general_path.lua.
#ifndef PERIGEE_EXEC_HANDLERS_SEQUENCES_H
#define PERIGEE_EXEC_HANDLERS_SEQUENCES_H

// clang-format off
#define PAIRS(X) \
    X(add_rk_integer, a, return_one) X(add_rk_integer, a, set_upvalue) X(add_rk_integer, b, set_table) \
    X(add_rk_integer, b, set_table_name) X(add_rk_integer, c, get_table) X(add_rk_integer, none, call) \
    X(add_rk_integer, none, for_loop) X(add_rk_integer, none, iterate_pairs) X(add_rk_integer, none, load) \
    X(add_rk_integer, none, loop) X(add_rr_float, a, return_one) X(add_rr_float, b, add_rk_float) \
    X(add_rr_float, b, multiply_rk_float) X(add_rr_float, b, multiply_rr_float) X(add_rr_float, b, set_table) \
    X(add_rr_float, b, store_own) X(add_rr_float, c, multiply_rr_float) \
    X(add_rr_integer, a, return_one) X(add_rr_integer, a, set_upvalue) X(add_rr_integer, b, add_rr_integer) \
    X(add_rr_integer, b, modulo_rk_integer) X(add_rr_integer, b, store_own) X(add_rr_integer, b, subtract_rk_integer) \
    X(add_rr_integer, none, field_own) X(add_rr_integer, none, for_loop) \
    X(bitwise_xor_rr_integer, b, bitwise_and_rk_integer) X(bitwise_xor_rr_integer, b, multiply_rk_integer) \
    X(builtin_abs, a, unless_less) X(builtin_char, b, set_table) \
    X(builtin_floor, b, move) X(builtin_sin, c, multiply_rr_float) \
    X(builtin_type, a, if_string) X(builtin_type, a, unless_string) \
    X(close, none, return_one_closing) X(divide_kr_float, a, return_one) \
    X(divide_rk_integer, b, set_table) X(divide_rk_integer, b, subtract_rk_float) \
    X(field_any, a, if_true) X(field_any, a, unless_true) X(field_any, c, get_table) X(field_any, none, field_any) \
    X(field_own, a, if_equal) X(field_own, a, if_true) X(field_own, a, return_one) X(field_own, a, unless_equal_whole) \
    X(field_own, a, unless_greater_whole) X(field_own, a, unless_true) X(field_own, b, get_index) \
    X(field_own, b, get_table) X(field_own, b, get_table_name) X(field_own, b, if_equal) X(field_own, b, length) \
    X(field_own, b, method_inherited) X(field_own, b, multiply_rr_float) X(field_own, b, store_any) \
    X(field_own, b, unless_less) X(field_own, c, add_rr_float) X(field_own, c, add_rr_integer) \
    X(field_own, c, get_table_name) X(field_own, c, modulo_rr_integer) X(field_own, c, multiply_rr_float) \
    X(field_own, c, subtract_rr_float) X(field_own, c, subtract_rr_integer) X(field_own, none, call) \
    X(field_own, none, get_table) X(field_own, none, load) X(field_own, none, move) \
    X(field_own, none, subtract_rk_integer) \
    X(floor_divide_rk_integer, b, modulo_rk_integer) \
    X(get_index, c, add_rr_integer) X(get_index, none, get_index) \
    X(get_table, a, if_true) X(get_table, a, return_one) X(get_table, a, set_table_constant) \
    X(get_table, a, unless_equal) X(get_table, a, unless_less) X(get_table, a, unless_nil) \
    X(get_table, a, unless_true) X(get_table, b, get_table) X(get_table, b, multiply_rr_float) \
    X(get_table, b, set_table) X(get_table, b, unless_less) X(get_table, c, add_rr_integer) \
    X(get_table, c, multiply_rr_float) X(get_table, none, call) X(get_table, none, get_table) X(get_table, none, move) \
    X(get_table, none, subtract_rr_integer) \
    X(get_table_name, a, if_true) X(get_upvalue, a, call) X(get_upvalue, a, set_table) \
    X(get_upvalue, a, set_table_constant) X(get_upvalue, a, unless_true) X(get_upvalue, b, get_table) \
    X(get_upvalue, b, get_table_name) X(get_upvalue, b, length) X(get_upvalue, b, unless_equal) \
    X(get_upvalue, none, add_rk_integer) X(get_upvalue, none, builtin_setmetatable) \
    X(get_upvalue, none, get_table_name) X(get_upvalue, none, get_upvalue) X(get_upvalue, none, load) \
    X(get_upvalue, none, move) X(get_upvalue, none, subtract_rk_integer) \
    X(global_any, none, move) X(global_own, b, field_own) X(global_own, none, field_any) \
    X(global_own, none, field_own) X(global_own, none, get_upvalue) X(global_own, none, load) \
    X(global_own, none, move) X(global_own, none, new_table) \
    X(if_less, none, return_boolean) X(length, a, unless_greater_whole) X(length, b, add_rk_integer) \
    X(length, b, unless_at_most) X(length, b, unless_less) X(length, c, add_rr_integer) X(length, none, call) \
    X(load, none, add_rr_integer) X(load, none, call) X(load, none, for_prepare) X(load, none, get_upvalue) \
    X(load, none, if_true) X(load, none, load) X(load, none, move) X(load, none, return_one) \
    X(load, none, return_one_closing) X(load, none, subtract_rk_integer) \
    X(method_any, a, call) X(method_foreign, none, load) \
    X(method_inherited, a, call) X(modulo_rk_integer, a, unless_equal_whole) X(modulo_rk_integer, b, add_kr_integer) \
    X(modulo_rk_integer, b, add_rk_integer) X(modulo_rk_integer, c, add_rr_integer) X(modulo_rk_integer, none, call) \
    X(modulo_rk_integer, none, modulo_rk_integer) \
    X(modulo_rr_integer, b, add_rk_integer) \
    X(move, none, add_rk_integer) X(move, none, builtin_byte) X(move, none, builtin_insert) X(move, none, call) \
    X(move, none, for_loop) X(move, none, get_upvalue) X(move, none, iterate_ipairs) X(move, none, load) \
    X(move, none, loop) X(move, none, move) X(move, none, multiply_rk_integer) X(move, none, tail_call) \
    X(move, none, unless_less) X(multiply_kr_float, c, add_rr_float) \
    X(multiply_rk_float, c, add_rr_float) \
    X(multiply_rk_integer, a, return_one) X(multiply_rk_integer, b, modulo_rk_integer) \
    X(multiply_rk_integer, c, add_rr_integer) \
    X(multiply_rr_float, b, add_rk_float) X(multiply_rr_float, b, add_rr_float) \
    X(multiply_rr_float, b, multiply_rk_float) X(multiply_rr_float, b, multiply_rr_float) \
    X(multiply_rr_float, b, set_table) X(multiply_rr_float, b, store_own) X(multiply_rr_float, b, subtract_rr_float) \
    X(multiply_rr_float, c, add_rr_float) X(multiply_rr_float, c, multiply_rr_float) \
    X(multiply_rr_float, c, subtract_rr_float) \
    X(multiply_rr_integer, b, divide_rk_integer) X(multiply_rr_integer, c, add_rr_integer) \
    X(new_table, a, store_constant_fill) X(new_table, a, store_fill) X(new_table, b, store_fill) \
    X(new_table, none, load) X(power_rk_float, c, add_rr_float) \
    X(set_table, none, add_rk_integer) X(set_table, none, for_loop) X(set_table, none, get_upvalue) \
    X(set_table, none, iterate_ipairs) X(set_table, none, jump) X(set_table, none, loop) \
    X(set_table, none, return_none) X(set_table, none, return_one) \
    X(set_table_constant, none, for_loop) \
    X(set_table_name, none, return_none) X(set_upvalue, none, get_upvalue) X(set_upvalue, none, return_none) \
    X(store_any, none, return_none) X(store_fill, none, get_upvalue) X(store_fill, none, return_one) \
    X(store_fill, none, store_fill) X(store_own, none, iterate_ipairs) X(store_own, none, return_none) \
    X(store_own, none, store_own) X(subtract_rk_integer, c, get_table) X(subtract_rk_integer, none, call) \
    X(subtract_rk_integer, none, loop) X(subtract_rr_float, b, multiply_rk_float) \
    X(subtract_rr_float, b, multiply_rr_float) X(subtract_rr_float, b, set_table) X(subtract_rr_float, b, store_own) \
    X(subtract_rr_float, c, multiply_rr_float) \
    X(subtract_rr_integer, b, add_rk_integer) X(subtract_rr_integer, c, get_table) \
    X(unless_less, none, get_upvalue) X(unless_true, none, add_rk_integer) X(unless_true, none, move)

#define TRIPLES(X) \
    X(add_rr_float, b, set_table, none, for_loop) X(add_rr_float, none, multiply_kr_float, b, multiply_rr_float) \
    X(add_rr_integer, b, modulo_rk_integer, none, for_loop) \
    X(close, none, load, none, return_one_closing) \
    X(field_any, b, add_rk_integer, b, store_any) X(field_any, none, field_any, a, unless_less) \
    X(field_own, b, add_rk_integer, b, store_own) X(field_own, b, add_rr_integer, b, store_own) \
    X(field_own, b, field_own, none, field_own) X(field_own, b, subtract_rk_integer, b, store_own) \
    X(field_own, none, add_rk_integer, c, get_table) X(field_own, none, field_own, b, field_own) \
    X(field_own, none, field_own, b, if_less) X(field_own, none, field_own, b, length) \
    X(field_own, none, field_own, b, unless_less) X(field_own, none, field_own, c, add_rr_float) \
    X(field_own, none, field_own, c, subtract_rr_float) X(field_own, none, field_own, none, field_own) \
    X(field_own, none, field_own, none, get_upvalue) X(field_own, none, move, none, call) \
    X(field_own, none, multiply_rr_float, c, add_rr_float) \
    X(get_table, b, get_table, none, get_table) X(get_table, b, set_table, none, for_loop) \
    X(get_table, c, multiply_rr_float, c, add_rr_float) X(get_table, none, add_rk_integer, c, get_table) \
    X(get_table, none, get_table, b, get_table) X(get_table, none, get_table, b, set_table) \
    X(get_table, none, get_table, b, unless_equal) X(get_table, none, get_table, c, multiply_rr_float) \
    X(get_table, none, get_table, none, get_table) X(get_table, none, global_own, b, field_own) \
    X(get_table, none, move, none, call) X(get_table, none, multiply_rr_float, c, add_rr_float) \
    X(get_table, none, subtract_rk_integer, c, get_table) \
    X(get_upvalue, b, add_rk_integer, a, set_upvalue) X(get_upvalue, b, add_rr_integer, a, set_upvalue) \
    X(get_upvalue, b, get_table, a, if_true) X(get_upvalue, b, get_table, a, unless_true) \
    X(get_upvalue, b, get_table, c, add_rr_integer) X(get_upvalue, b, get_table_name, a, unless_true) \
    X(get_upvalue, b, length, b, add_rk_integer) X(get_upvalue, b, multiply_rk_integer, b, modulo_rk_integer) \
    X(get_upvalue, b, unless_less, none, get_upvalue) X(get_upvalue, none, get_table_name, none, if_less) \
    X(get_upvalue, none, load, none, call) X(get_upvalue, none, move, none, call) \
    X(global_own, b, field_own, none, divide_rk_integer) X(global_own, b, field_own, none, field_own) \
    X(global_own, b, field_own, none, load) X(global_own, b, field_own, none, move) \
    X(global_own, none, new_table, a, store_fill) \
    X(if_equal, none, global_own, b, field_own) \
    X(length, b, add_rk_integer, c, set_table) X(length, b, add_rk_integer, none, get_upvalue) \
    X(length, c, modulo_rr_integer, b, add_rk_integer) X(length, none, load, none, for_prepare) \
    X(load, none, for_prepare, none, get_table) X(load, none, load, none, call) X(load, none, load, none, for_prepare) \
    X(load, none, load, none, move) X(load, none, move, none, load) \
    X(method_any, none, move, none, call) \
    X(method_foreign, none, load, none, get_upvalue) X(method_foreign, none, load, none, load) \
    X(method_foreign, none, move, none, builtin_byte) \
    X(method_inherited, none, move, none, call) \
    X(move, none, global_own, b, field_own) X(move, none, global_own, none, move) X(move, none, load, none, call) \
    X(move, none, load, none, move) X(move, none, move, none, builtin_sub) X(move, none, move, none, call) \
    X(move, none, move, none, load) X(move, none, move, none, move) X(move, none, move, none, tail_call) \
    X(move, none, set_table, none, for_loop) \
    X(multiply_rk_integer, b, add_rk_integer, b, modulo_rk_integer) \
    X(multiply_rr_float, c, subtract_rr_float, b, store_own) \
    X(multiply_rr_float, c, subtract_rr_float, none, field_own) \
    X(multiply_rr_integer, b, modulo_rk_integer, a, return_one) \
    X(multiply_rr_integer, c, add_rr_integer, b, modulo_rk_integer) \
    X(multiply_rr_integer, none, add_rr_integer, b, modulo_rk_integer) \
    X(new_table, a, store_fill, none, store_fill) \
    X(power_rk_float, none, power_rk_float, c, add_rr_float) \
    X(set_upvalue, none, get_upvalue, b, modulo_rr_integer) \
    X(shift_right_rk_integer, c, bitwise_xor_rr_integer, none, for_loop) \
    X(store_own, none, field_own, a, if_true) \
    X(subtract_kr_integer, c, shift_right_rr_integer, c, bitwise_or_rr_integer) \
    X(subtract_rk_integer, c, get_table, b, add_rr_integer) X(subtract_rk_integer, c, get_table, b, get_table) \
    X(subtract_rk_integer, none, builtin_sub, b, set_table) \
    X(subtract_rr_integer, b, unless_equal, none, return_boolean) \
    X(unless_true, none, field_own, a, if_true) X(unless_true, none, global_own, b, field_own)
// clang-format on

#endif
