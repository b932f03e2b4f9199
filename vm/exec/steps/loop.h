// Steps for the two `for` loops. They trust nothing in the loop's registers, which the debug library or a crafted file
// can overwrite: no payload is changed or followed unless its tag has been checked or is written with it.
#ifndef PERIGEE_EXEC_STEPS_LOOP_H
#define PERIGEE_EXEC_STEPS_LOOP_H

#include "vm/exec/builtin.h"
#include "vm/exec/steps/call.h"
#include "vm/object/number.h"
#include "vm/object/table.h"

// An integer loop keeps its exact last value in place of the limit, so that it can neither overflow nor overshoot.
enum { LOOP_INDEX, LOOP_LAST, LOOP_STEP, LOOP_VARIABLE };

// A generic loop with no closing value keeps, in that nil's payload, where a traversal stands: the position in the low
// half, and in the high half how many fields the table had at the start. Keys added since are not visited.
enum { LOOP_ITERATOR, LOOP_SUBJECT, LOOP_CONTROL, LOOP_CLOSING, LOOP_KEY, LOOP_VALUE };

static inline void forget_traversal(Value *closing) {
    if (is_nil(closing)) {
        closing->as.bits = TABLE_NO_POSITION;
    }
}

// Starts a loop whose index and step are integers, the step not 0. Returns false if it does not run.
static inline bool begin_integer_loop(Value *loop, int64_t limit) {
    const int64_t first = loop[LOOP_INDEX].as.integer;
    const int64_t step = loop[LOOP_STEP].as.integer;
    if (step > 0 ? first > limit : first < limit) {
        return false;
    }
    const uint64_t span = step > 0 ? (uint64_t)limit - (uint64_t)first : (uint64_t)first - (uint64_t)limit;
    const uint64_t turns = span / (step > 0 ? (uint64_t)step : 0 - (uint64_t)step);
    set_integer(&loop[LOOP_LAST], (int64_t)((uint64_t)first + turns * (uint64_t)step));
    set_integer(&loop[LOOP_VARIABLE], first);
    return true;
}

STEP(for_prepare) {
    Value *loop = OPERAND(a);
    if (UNLIKELY(!is_integer(&loop[LOOP_INDEX]) || !is_integer(&loop[LOOP_LAST]) || !is_integer(&loop[LOOP_STEP]))) {
        return STEP_MISSED;
    }
    const int64_t first = loop[LOOP_INDEX].as.integer;
    if (LIKELY(loop[LOOP_STEP].as.integer == 1)) {
        if (UNLIKELY(first > loop[LOOP_LAST].as.integer)) {
            return jump_when(at, true);
        }
    } else if (loop[LOOP_STEP].as.integer != -1) {
        return STEP_MISSED;
    } else if (first < loop[LOOP_LAST].as.integer) {
        return jump_when(at, true);
    }
    set_integer(&loop[LOOP_VARIABLE], first);
    return STEP_DONE;
}

STEP(for_loop) {
    Value *loop = OPERAND(a);
    if (UNLIKELY(!is_integer(&loop[LOOP_INDEX]))) {
        return STEP_MISSED;
    }
    const int64_t index = loop[LOOP_INDEX].as.integer;
    if (UNLIKELY(index == loop[LOOP_LAST].as.integer)) {
        return STEP_DONE;
    }
    const int64_t next = wrapping_add(index, loop[LOOP_STEP].as.integer);
    loop[LOOP_INDEX].as.integer = next;
    set_integer(&loop[LOOP_VARIABLE], next);
    return loop_back(L, at);
}

STEP(for_loop_float) {
    Value *loop = OPERAND(a);
    const double step = loop[LOOP_STEP].as.number;
    const double next = loop[LOOP_INDEX].as.number + step;
    if (!(step > 0 ? next <= loop[LOOP_LAST].as.number : next >= loop[LOOP_LAST].as.number)) {
        return STEP_DONE;
    }
    set_float(&loop[LOOP_INDEX], next);
    set_float(&loop[LOOP_VARIABLE], next);
    return loop_back(L, at);
}

STEP(iterate_prepare) {
    Value *loop = OPERAND(a);
    if (UNLIKELY(!is_nil(&loop[LOOP_CLOSING]))) {
        return STEP_MISSED;
    }
    const bool from_start = is_nil(&loop[LOOP_CONTROL]) && is_table(&loop[LOOP_SUBJECT]);
    loop[LOOP_CLOSING].as.bits =
        from_start ? (uint64_t)table_field_count(loop[LOOP_SUBJECT].as.table) << 32 : TABLE_NO_POSITION;
    return jump_when(at, true);
}

static inline bool iterates_with(const lua_State *L, const Value *loop, Builtin builtin) {
    return loop[LOOP_ITERATOR].tag == TAG_LIGHT_FUNCTION &&
           loop[LOOP_ITERATOR].as.function == L->global->builtins[builtin] && is_table(&loop[LOOP_SUBJECT]);
}

// These two do the work of the TFORLOOP that follows as well, for loops of at most two variables.

static ALWAYS_INLINE Step visit(lua_State *L, Cursor *at, Value key, const Value *value) {
    Value *loop = OPERAND(a);
    copy_value(&loop[LOOP_VALUE], value);
    copy_value(&loop[LOOP_CONTROL], &key);
    copy_value(&loop[LOOP_KEY], &key);
    at->ip++;
    return loop_back(L, at);
}

static ALWAYS_INLINE Step end_iteration(Cursor *at) {
    at->ip += 2;
    return STEP_JUMPED;
}

STEP(iterate_pairs) {
    Value *loop = OPERAND(a);
    if (UNLIKELY(!iterates_with(L, loop, BUILTIN_NEXT) || !is_nil(&loop[LOOP_CLOSING]))) {
        return STEP_MISSED;
    }
    const Table *table = loop[LOOP_SUBJECT].as.table;
    uint64_t progress = loop[LOOP_CLOSING].as.bits;
    if ((uint32_t)progress < table->array_size) {
        const Value *item = &table->array[(uint32_t)progress];
        if (UNLIKELY(is_nil(item))) {
            return STEP_MISSED;
        }
        loop[LOOP_CLOSING].as.bits = ++progress;
        return visit(L, at, integer_value((uint32_t)progress), item);
    }
    if ((uint32_t)progress < TABLE_FIRST_FIELD) {
        progress = progress >> 32 << 32 | TABLE_FIRST_FIELD;
    }
    const uint32_t index = (uint32_t)progress - TABLE_FIRST_FIELD;
    if (UNLIKELY(index >= progress >> 32 || index >= table_field_count(table))) {
        return (uint32_t)progress == TABLE_NO_POSITION ? STEP_MISSED : end_iteration(at);
    }
    const Value *field = table_field_at(table, index);
    if (UNLIKELY(is_nil(field))) {
        return STEP_MISSED;
    }
    loop[LOOP_CLOSING].as.bits = progress + 1;
    return visit(L, at, table_key_at(table, index), field);
}

STEP(iterate_ipairs) {
    const Value *loop = OPERAND(a);
    if (UNLIKELY(!iterates_with(L, loop, BUILTIN_IPAIRS_STEP) || !is_integer(&loop[LOOP_CONTROL]))) {
        return STEP_MISSED;
    }
    const Table *table = loop[LOOP_SUBJECT].as.table;
    const uint64_t index = loop[LOOP_CONTROL].as.bits;
    if (LIKELY(index < table->array_size)) {
        if (LIKELY(!is_nil(&table->array[index]))) {
            return visit(L, at, integer_value((int64_t)index + 1), &table->array[index]);
        }
    } else if (table_is_dictionary(table)) {
        return STEP_MISSED;
    }
    return table_lacks(table, EVENT_INDEX) ? end_iteration(at) : STEP_MISSED;
}

STEP(iterate_loop) {
    Value *loop = OPERAND(a);
    if (UNLIKELY(is_nil(&loop[LOOP_KEY]))) {
        return STEP_DONE;
    }
    copy_value(&loop[LOOP_CONTROL], &loop[LOOP_KEY]);
    return loop_back(L, at);
}

STEP(to_close) {
    Value *variable = OPERAND(a);
    if (variable <= L->to_close || !has_known_function(own_metatable(variable), EVENT_CLOSE)) {
        return STEP_MISSED;
    }
    close_add(L, variable);
    return STEP_DONE;
}

STEP(close) {
    const Value *level = OPERAND(a);
    return L->to_close >= level || has_open_upvalues(L, level) ? STEP_MISSED : STEP_DONE;
}

#endif
