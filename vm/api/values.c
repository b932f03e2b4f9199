// Reading values, and applying operators to them.
#include "vm/api/api.h"

#include "vm/exec/metamethod.h"
#include "vm/object/number.h"

enum { BYTES_PER_STEP = 64 };

int lua_type(lua_State *L, int index) {
    const Value *value = SLOT(index);
    return value != &absent_value ? value_type(value) : LUA_TNONE;
}

const char *lua_typename(lua_State *L, int type) {
    (void)L;
    API_CHECK(type >= LUA_TNONE && type < LUA_NUMTYPES, "invalid type");
    return value_type_name(type);
}

// Returns the value if it is a number, what it reads as if it is a numeral, and otherwise a nil.
static const Value *to_number(lua_State *L, const Value *value, Value *scratch) {
    if (!is_string(value)) {
        return value;
    }
    charge_steps(L->global, value->as.string->length / BYTES_PER_STEP);
    return number_parse(value->as.string->bytes, value->as.string->length, scratch) ? scratch : &absent_value;
}

int lua_isnumber(lua_State *L, int index) {
    Value scratch;
    return is_number(to_number(L, SLOT(index), &scratch));
}

int lua_isinteger(lua_State *L, int index) {
    return is_integer(SLOT(index));
}

int lua_isstring(lua_State *L, int index) {
    const Value *value = SLOT(index);
    return is_string(value) || is_number(value);
}

int lua_iscfunction(lua_State *L, int index) {
    const Value *value = SLOT(index);
    return value->tag == TAG_LIGHT_FUNCTION || value->tag == TAG_C_CLOSURE;
}

int lua_isuserdata(lua_State *L, int index) {
    const Value *value = SLOT(index);
    return is_userdata(value) || value->tag == TAG_LIGHT_USERDATA;
}

int lua_toboolean(lua_State *L, int index) {
    return !is_falsy(SLOT(index));
}

static inline void report(int *converted, bool success) {
    if (converted != NULL) {
        *converted = success;
    }
}

static NO_INLINE lua_Integer convert_to_integer(lua_State *L, const Value *value, int *converted) {
    Value scratch;
    int64_t integer = 0;
    report(converted, number_to_integer(to_number(L, value, &scratch), &integer));
    return integer;
}

lua_Integer lua_tointegerx(lua_State *L, int index, int *converted) {
    const Value *value = SLOT(index);
    if (UNLIKELY(!is_integer(value))) {
        return convert_to_integer(L, value, converted);
    }
    report(converted, true);
    return value->as.integer;
}

static NO_INLINE lua_Number convert_to_float(lua_State *L, const Value *value, int *converted) {
    Value scratch;
    value = to_number(L, value, &scratch);
    report(converted, is_number(value));
    return is_number(value) ? as_float(value) : 0;
}

lua_Number lua_tonumberx(lua_State *L, int index, int *converted) {
    const Value *value = SLOT(index);
    if (UNLIKELY(!is_number(value))) {
        return convert_to_float(L, value, converted);
    }
    report(converted, true);
    return as_float(value);
}

static NO_INLINE const char *convert_to_text(lua_State *L, int index, Value *value, size_t *length) {
    const String *string = NULL;
    if (is_number(value)) {
        number_to_string(L, value);
        api_barrier(L, index, value);
        string = value->as.string;
        collect_if_due(L);
    }
    if (length != NULL) {
        *length = string != NULL ? string->length : 0;
    }
    return string != NULL ? string->bytes : NULL;
}

const char *lua_tolstring(lua_State *L, int index, size_t *length) {
    Value *value = SLOT(index);
    if (UNLIKELY(!is_string(value))) {
        return convert_to_text(L, index, value, length);
    }
    if (length != NULL) {
        *length = value->as.string->length;
    }
    return value->as.string->bytes;
}

lua_CFunction lua_tocfunction(lua_State *L, int index) {
    const Value *value = SLOT(index);
    return value->tag == TAG_LIGHT_FUNCTION || value->tag == TAG_C_CLOSURE ? c_function_of(value) : NULL;
}

void *lua_touserdata(lua_State *L, int index) {
    const Value *value = SLOT(index);
    if (is_userdata(value)) {
        return userdata_bytes(value->as.userdata);
    }
    return value->tag == TAG_LIGHT_USERDATA ? value->as.pointer : NULL;
}

lua_State *lua_tothread(lua_State *L, int index) {
    const Value *value = SLOT(index);
    return value->tag == TAG_THREAD ? value->as.thread : NULL;
}

const void *lua_topointer(lua_State *L, int index) {
    const Value *value = SLOT(index);
    if (is_userdata(value)) {
        return userdata_bytes(value->as.userdata);
    }
    const bool has_address =
        is_collectable(value) || value->tag == TAG_LIGHT_USERDATA || value->tag == TAG_LIGHT_FUNCTION;
    return has_address ? value->as.pointer : NULL;
}

lua_Unsigned lua_rawlen(lua_State *L, int index) {
    const Value *value = SLOT(index);
    if (is_table(value)) {
        return table_length(L->global, value->as.table);
    }
    return is_string(value) ? value->as.string->length : is_userdata(value) ? value->as.userdata->size : 0;
}

void lua_arith(lua_State *L, int operation) {
    API_CHECK(operation >= LUA_OPADD && operation <= LUA_OPBNOT, "invalid operation");
    const int operands = operation >= LUA_OPUNM ? 1 : 2;
    REQUIRE_VALUES(operands);
    Value *left = L->top - operands;
    Value *callee = resolve_arithmetic(L, (Event)operation, left, L->top - 1, L->top - 1);
    api_finish_into_top(L, callee);
    copy_value(L->top - operands, L->top - 1);
    L->top -= operands - 1;
}

int lua_compare(lua_State *L, int left, int right, int operation) {
    API_CHECK(operation >= LUA_OPEQ && operation <= LUA_OPLE, "invalid operation");
    const Value *first = SLOT(left);
    const Value *second = SLOT(right);
    if (first == &absent_value || second == &absent_value) {
        return 0;
    }
    bool truth = false;
    Value *callee = resolve_comparison(L, (Event)(EVENT_EQ + operation), first, second, &truth);
    if (callee == NULL) {
        return truth;
    }
    interpreter_call_no_yield(L, callee, 1);
    return is_falsy(--L->top) != truth;
}

int lua_rawequal(lua_State *L, int left, int right) {
    const Value *first = SLOT(left);
    const Value *second = SLOT(right);
    if (first->tag == TAG_LONG_STRING) {
        charge_steps(L->global, first->as.string->length / BYTES_PER_STEP);
    }
    return first != &absent_value && second != &absent_value && value_raw_equal(first, second);
}

void lua_concat(lua_State *L, int count) {
    API_CHECK(count >= 0, "negative count");
    REQUIRE_VALUES(count);
    if (count == 0) {
        String *empty = string_new(L, "", 0);
        set_object(PUSH(), empty);
    }
    for (uint32_t left = (uint32_t)count; left > 1;) {
        const uint32_t first = stack_index(L, L->top) - left;
        Value *callee = resolve_concat(L, L->stack + first, &left);
        if (callee != NULL) {
            interpreter_call_no_yield(L, callee, 1);
            copy_value(L->stack + first + left - 1, L->top - 1);
        }
        L->top = L->stack + first + left;
    }
    collect_if_due(L);
}

void lua_len(lua_State *L, int index) {
    const Value *value = SLOT(index);
    Value *result = PUSH();
    set_nil(result);
    api_finish_into_top(L, resolve_length(L, value, result));
}
