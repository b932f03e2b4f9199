// What each value builtin does. It takes the called function's slot and the number of arguments after it, and writes
// its results from that slot on; three always fit. It returns how many there are, or DECLINED having changed nothing.
#ifndef PERIGEE_EXEC_STEPS_BUILTIN_H
#define PERIGEE_EXEC_STEPS_BUILTIN_H

#include "vm/exec/builtin.h"
#include "vm/exec/call.h"
#include "vm/exec/steps/store.h"

enum { DECLINED = -1 };

#define BUILTIN(name)                                                                                                  \
    static ALWAYS_INLINE int run_##name(__attribute__((unused)) lua_State *L, __attribute__((unused)) Op *ip,          \
                                        Value *call, size_t count)

static ALWAYS_INLINE int give(Value *call, const Value *result) {
    copy_value(call, result);
    return 1;
}

static ALWAYS_INLINE int give_integer(Value *call, int64_t result) {
    set_integer(call, result);
    return 1;
}

static ALWAYS_INLINE int give_float(Value *call, double result) {
    set_float(call, result);
    return 1;
}

static ALWAYS_INLINE int give_short_string(Value *call, String *result) {
    set_value(call, (Payload){.string = result}, TAG_SHORT_STRING);
    return 1;
}

static ALWAYS_INLINE int give_list(Value *call, const Value *first, size_t count) {
    move_results(call, first, count, LUA_MULTRET);
    return (int)count;
}

// When the collector is due, the library function takes the call, as it has a safe point.
static ALWAYS_INLINE bool prepare_to_allocate(lua_State *L, Op *ip, Value *call, size_t count) {
    L->frame->ip = ip;
    L->top = call + 1 + count;
    return !collector_is_due(L->global);
}

// Base

BUILTIN(assert) {
    return count == 0 || count > LONGEST_FREE_LIST || is_falsy(&call[1]) ? DECLINED : give_list(call, &call[1], count);
}

BUILTIN(type) {
    if (UNLIKELY(count == 0)) {
        return DECLINED;
    }
    return give_short_string(call, L->global->type_names[value_type(&call[1])]);
}

// Tells that a metatable lacks an event, if that takes no search.
static ALWAYS_INLINE bool lacks_field(const Table *metatable, Event event) {
    return event_is_absent(metatable, event) ||
           (!table_is_dictionary(metatable) && metatable->shape->event_ends[event] == 0);
}

BUILTIN(getmetatable) {
    if (UNLIKELY(count == 0)) {
        return DECLINED;
    }
    Table *metatable = metatable_of(L->global, &call[1]);
    if (metatable == NULL) {
        return give(call, &absent_value);
    }
    if (!is_nil(metatable_find(L->global, metatable, EVENT_METATABLE))) {
        return DECLINED;
    }
    set_table(call, metatable);
    return 1;
}

BUILTIN(setmetatable) {
    if (UNLIKELY(count < 2 || !is_table(&call[1]) || !is_table(&call[2]))) {
        return DECLINED;
    }
    Table *table = call[1].as.table;
    Table *metatable = call[2].as.table;
    if (UNLIKELY(table->metatable != NULL || (table->flags & (TABLE_FROZEN | TABLE_WATCHED)) != 0 || is_black(table))) {
        return DECLINED;
    }
    if (UNLIKELY(!lacks_field(metatable, EVENT_GC))) {
        return DECLINED;
    }
    table->metatable = metatable;
    set_table(call, table);
    return 1;
}

BUILTIN(rawget) {
    if (UNLIKELY(count < 2 || !is_table(&call[1]))) {
        return DECLINED;
    }
    const Table *table = call[1].as.table;
    return give(call, is_integer(&call[2]) ? table_get_integer(L->global, table, call[2].as.integer)
                                           : table_get(L->global, table, &call[2]));
}

BUILTIN(rawset) {
    if (UNLIKELY(count < 3 || !is_table(&call[1]) || table_is_frozen(call[1].as.table) || is_nil(&call[2]) ||
                 is_float(&call[2]))) {
        return DECLINED;
    }
    prepare_to_allocate(L, ip, call, count);
    table_set(L, call[1].as.table, &call[2], &call[3], KEY_COMPUTED);
    return give(call, &call[1]);
}

BUILTIN(rawequal) {
    if (UNLIKELY(count < 2 || call[1].tag == TAG_LONG_STRING)) {
        return DECLINED;
    }
    set_boolean(call, value_raw_equal(&call[1], &call[2]));
    return 1;
}

BUILTIN(rawlen) {
    return count >= 1 && is_table(&call[1]) ? give_integer(call, (int64_t)table_length(L->global, call[1].as.table))
                                            : DECLINED;
}

BUILTIN(select) {
    if (UNLIKELY(count == 0)) {
        return DECLINED;
    }
    if (is_string(&call[1])) {
        return call[1].as.string->bytes[0] == '#' ? give_integer(call, (int64_t)count - 1) : DECLINED;
    }
    if (UNLIKELY(!is_integer(&call[1]) || call[1].as.bits - 1 >= count - 1)) {
        return DECLINED;
    }
    const size_t skipped = call[1].as.bits;
    return give_list(call, &call[1 + skipped], ip->x.link.finish == FINISH_STORE ? 1 : count - skipped);
}

BUILTIN(next) {
    if (UNLIKELY(count == 0 || !is_table(&call[1]))) {
        return DECLINED;
    }
    const Table *table = call[1].as.table;
    const uint32_t position = count > 1 ? table_position_after(L->global, table, &call[2]) : 0;
    if (UNLIKELY(position == TABLE_NO_POSITION)) {
        return DECLINED;
    }
    return table_next_from(L->global, table, position, table_field_count(table), call) != 0 ? 2
                                                                                            : give(call, &absent_value);
}

BUILTIN(pairs) {
    if (UNLIKELY(count == 0 || !is_table(&call[1])) ||
        !is_nil(metatable_find(L->global, call[1].as.table->metatable, EVENT_PAIRS))) {
        return DECLINED;
    }
    call[0].as.function = L->global->builtins[BUILTIN_NEXT];
    set_nil(&call[2]);
    return 3;
}

BUILTIN(ipairs) {
    if (UNLIKELY(count == 0 || L->global->rules == PERIGEE_RULES_51)) {
        return DECLINED;
    }
    call[0].as.function = L->global->builtins[BUILTIN_IPAIRS_STEP];
    set_integer(&call[2], 0);
    return 3;
}

BUILTIN(tostring) {
    if (UNLIKELY(count == 0) || !(is_string(&call[1]) || is_number(&call[1])) ||
        !is_nil(metamethod_of(L->global, &call[1], EVENT_TOSTRING))) {
        return DECLINED;
    }
    if (is_number(&call[1])) {
        if (!prepare_to_allocate(L, ip, call, count)) {
            return DECLINED;
        }
        number_to_string(L, &call[1]);
    }
    return give(call, &call[1]);
}

BUILTIN(tonumber) {
    if (count != 1) {
        return DECLINED;
    }
    if (call[1].tag == TAG_SHORT_STRING) {
        return number_parse(call[1].as.string->bytes, call[1].as.string->length, call) ? 1 : give(call, &absent_value);
    }
    return is_number(&call[1]) ? give(call, &call[1]) : DECLINED;
}

// Math

BUILTIN(abs) {
    if (LIKELY(count >= 1) && is_float(&call[1])) {
        return give_float(call, fabs(call[1].as.number));
    }
    if (UNLIKELY(count == 0 || !is_integer(&call[1]))) {
        return DECLINED;
    }
    return give_integer(call, call[1].as.integer < 0 ? wrapping_subtract(0, call[1].as.integer) : call[1].as.integer);
}

static ALWAYS_INLINE int round_to_integer(Value *call, size_t count, bool upward) {
    if (LIKELY(count >= 1) && is_float(&call[1]) && LIKELY(float_fits_integer(call[1].as.number))) {
        return give_integer(call, upward ? float_ceiling(call[1].as.number) : float_floor(call[1].as.number));
    }
    return count >= 1 && is_integer(&call[1]) ? give(call, &call[1]) : DECLINED;
}

BUILTIN(floor) {
    return round_to_integer(call, count, false);
}

BUILTIN(ceil) {
    return round_to_integer(call, count, true);
}

// Small integers are exact as floats, which lets them mix with floats.
static ALWAYS_INLINE bool is_exact_as_float(const Value *value) {
    return is_float(value) || (is_integer(value) && value->as.integer == (int32_t)value->as.integer);
}

static ALWAYS_INLINE int choose_extreme(Value *call, size_t count, bool largest) {
    if (UNLIKELY(count == 0 || count > LONGEST_FREE_LIST || !is_number(&call[1]))) {
        return DECLINED;
    }
    const Value *best = &call[1];
    for (const Value *other = &call[2]; other <= &call[count]; other++) {
        const Value *low = largest ? best : other;
        const Value *high = largest ? other : best;
        if (is_integer(low) && is_integer(high)) {
            best = low->as.integer < high->as.integer ? other : best;
        } else if (is_exact_as_float(low) && is_exact_as_float(high)) {
            best = as_float(low) < as_float(high) ? other : best;
        } else {
            return DECLINED;
        }
    }
    return give(call, best);
}

BUILTIN(min) {
    return choose_extreme(call, count, false);
}

BUILTIN(max) {
    return choose_extreme(call, count, true);
}

BUILTIN(sqrt) {
    return LIKELY(count >= 1 && is_number(&call[1])) ? give_float(call, sqrt(as_float(&call[1]))) : DECLINED;
}

BUILTIN(sin) {
    return LIKELY(count >= 1 && is_number(&call[1])) ? give_float(call, sin(as_float(&call[1]))) : DECLINED;
}

BUILTIN(cos) {
    return LIKELY(count >= 1 && is_number(&call[1])) ? give_float(call, cos(as_float(&call[1]))) : DECLINED;
}

BUILTIN(exp) {
    return LIKELY(count >= 1 && is_number(&call[1])) ? give_float(call, exp(as_float(&call[1]))) : DECLINED;
}

BUILTIN(log) {
    return LIKELY(count == 1 && is_number(&call[1])) ? give_float(call, log(as_float(&call[1]))) : DECLINED;
}

BUILTIN(fmod) {
    if (UNLIKELY(count < 2 || !is_number(&call[1]) || !is_number(&call[2]))) {
        return DECLINED;
    }
    if (is_integer(&call[1]) && is_integer(&call[2])) {
        return call[2].as.integer > 0 ? give_integer(call, call[1].as.integer % call[2].as.integer) : DECLINED;
    }
    const double dividend = as_float(&call[1]);
    const double divisor = as_float(&call[2]);
    return give_float(call, dividend > 0 && divisor > 0 ? float_modulo(dividend, divisor) : fmod(dividend, divisor));
}

// String

BUILTIN(byte) {
    if (UNLIKELY(count == 0 || count > 3 || !is_string(&call[1]) || (count >= 2 && !is_integer(&call[2])))) {
        return DECLINED;
    }
    if (UNLIKELY(count == 3) && (!is_integer(&call[3]) || call[3].as.integer != call[2].as.integer)) {
        return DECLINED;
    }
    const String *string = call[1].as.string;
    const uint64_t index = count >= 2 ? call[2].as.bits - 1 : 0;
    return LIKELY(index < string->length) ? give_integer(call, (unsigned char)string->bytes[index]) : DECLINED;
}

static ALWAYS_INLINE int give_character(lua_State *L, Value *call, unsigned char byte) {
    String *known = L->global->characters[byte];
    return LIKELY(known != NULL) ? give_short_string(call, known) : DECLINED;
}

BUILTIN(char) {
    if (count != 1 || !is_integer(&call[1]) || call[1].as.bits > UINT8_MAX) {
        return DECLINED;
    }
    return give_character(L, call, (unsigned char)call[1].as.bits);
}

BUILTIN(len) {
    return LIKELY(count >= 1 && is_string(&call[1])) ? give_integer(call, (int64_t)call[1].as.string->length)
                                                     : DECLINED;
}

BUILTIN(sub) {
    if (UNLIKELY(count < 2 || !is_string(&call[1]) || !is_integer(&call[2]) || (count > 2 && !is_integer(&call[3])))) {
        return DECLINED;
    }
    const String *string = call[1].as.string;
    const int64_t length = (int64_t)string->length;
    int64_t first = call[2].as.integer;
    int64_t last = count > 2 ? call[3].as.integer : length;
    if (first == last && (uint64_t)first - 1 < string->length) {
        return give_character(L, call, (unsigned char)string->bytes[first - 1]);
    }
    first = first > 0 ? first : first == 0 || first < -length ? 1 : length + first + 1;
    last = last > length ? length : last >= 0 ? last : last < -length ? 0 : length + last + 1;
    if (!prepare_to_allocate(L, ip, call, count)) {
        return DECLINED;
    }
    set_object(call, first <= last ? string_new(L, string->bytes + first - 1, (size_t)(last - first + 1))
                                   : string_new(L, "", 0));
    return 1;
}

// Table

// Returns the table if nothing but its own contents can matter to the table library.
static ALWAYS_INLINE Table *plain_list(const Value *call, size_t count) {
    if (UNLIKELY(count == 0 || !is_table(&call[1]))) {
        return NULL;
    }
    Table *table = call[1].as.table;
    return LIKELY(table->metatable == NULL) ||
                   (lacks_field(table->metatable, EVENT_LEN) && lacks_field(table->metatable, EVENT_NEWINDEX) &&
                    lacks_field(table->metatable, EVENT_INDEX))
               ? table
               : NULL;
}

// Moves `count` items of a table's array part by one place.
static NO_INLINE void shift_items(Global *g, const Table *table, Value *target, const Value *source, size_t count) {
    enum { ITEMS_PER_STEP = 32 };
    memmove(target, source, count * sizeof(Value));
    charge_steps(g, count / ITEMS_PER_STEP);
    // An item that moves down may pass behind the slice being traversed.
    if (g->collector.sliced == table && g->collector.slice_item > 0 && g->collector.slice_item <= table->array_size) {
        barrier_value(g, (Table *)table, &table->array[g->collector.slice_item - 1]);
    }
}

BUILTIN(insert) {
    Table *table = plain_list(call, count);
    uint32_t length = 0;
    if (table == NULL || count < 2 || count > 3 || table_is_frozen(table) || !table_try_length(table, &length) ||
        needs_barrier(table, &call[count])) {
        return DECLINED;
    }
    if (count == 3 && (!is_integer(&call[2]) || call[2].as.bits - 1 > length || length == table->array_size)) {
        return DECLINED;
    }
    if (UNLIKELY(length == table->array_size)) {
        prepare_to_allocate(L, ip, call, count);
        table_set_integer(L, table, (int64_t)length + 1, &call[2]);
        return 0;
    }
    const size_t index = count == 3 ? call[2].as.bits - 1 : length;
    if (UNLIKELY(index < length)) {
        shift_items(L->global, table, &table->array[index + 1], &table->array[index], length - index);
    }
    copy_value(&table->array[index], &call[count]);
    table->border_hint = length + 1;
    return 0;
}

BUILTIN(remove) {
    Table *table = plain_list(call, count);
    uint32_t length = 0;
    if (table == NULL || table_is_frozen(table) || !table_try_length(table, &length) || length == 0 ||
        (count > 1 && (!is_integer(&call[2]) || call[2].as.bits - 1 >= length))) {
        return DECLINED;
    }
    const size_t index = count > 1 ? call[2].as.bits - 1 : length - 1;
    copy_value(call, &table->array[index]);
    if (index < length - 1) {
        shift_items(L->global, table, &table->array[index], &table->array[index + 1], length - 1 - index);
    }
    set_nil(&table->array[length - 1]);
    table->border_hint = length - 1;
    return 1;
}

BUILTIN(unpack) {
    Table *table = plain_list(call, count);
    uint32_t length = 0;
    if (table == NULL || (count > 1 && !is_integer(&call[2])) ||
        (count > 2 ? !is_integer(&call[3]) : !table_try_length(table, &length))) {
        return DECLINED;
    }
    const uint64_t start = count > 1 ? call[2].as.bits - 1 : 0;
    const uint64_t end = count > 2 ? call[3].as.bits : length;
    if (end > table->array_size || start > end || end - start > LONGEST_FREE_LIST ||
        L->stack_limit - call < LONGEST_FREE_LIST) {
        return DECLINED;
    }
    return give_list(call, table->array + start, end - start);
}

#define BUILTIN_STEP(unused, id, name)                                                                                 \
    STEP(builtin_##name) {                                                                                             \
        Value *call = OPERAND(a);                                                                                      \
        const int results = builtin_is_called(at->ip, call) ? run_##name(L, at->ip, call, at->ip->b) : DECLINED;       \
        if (results == 0) {                                                                                            \
            set_nil(call);                                                                                             \
        }                                                                                                              \
        keep_result(at, snapshot(call));                                                                               \
        return UNLIKELY(results == DECLINED) ? STEP_MISSED : STEP_DONE;                                                \
    }

VALUE_BUILTINS(BUILTIN_STEP, )

#endif
