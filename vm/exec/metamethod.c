#include "vm/exec/metamethod.h"

#include "vm/exec/call.h"
#include "vm/exec/error.h"
#include "vm/object/number.h"

enum { LONGEST_CHAIN = 2000, LONGEST_CACHED_CHAIN = 64, LINKS_PER_STEP = 4, BYTES_COMPARED_PER_STEP = 128 };

// The spare slots of the stack always have room for this.
static Value *push_call(lua_State *L, const Value *handler, const Value *first, const Value *second) {
    Value *callee = L->top;
    copy_value(callee, handler);
    copy_value(callee + 1, first);
    copy_value(callee + 2, second);
    L->top = callee + 3;
    return callee;
}

void metatable_set(lua_State *L, const Value *value, Table *metatable) {
    Global *g = L->global;
    if (!is_table(value) && !is_userdata(value)) {
        g->type_metatables[value_type(value)] = metatable;
        return;
    }
    if (is_table(value) && table_is_frozen(value->as.table)) {
        error_frozen(L);
    }
    if (!is_nil(metatable_find(g, metatable, EVENT_GC)) && (is_userdata(value) || g->rules != PERIGEE_RULES_51)) {
        finalizer_register(L, value->as.object);
    }
    if (is_table(value)) {
        value->as.table->metatable = metatable;
        table_changed(g, value->as.table);
    } else {
        value->as.userdata->metatable = metatable;
    }
    if (metatable != NULL) {
        barrier_object(g, value->as.object, metatable);
    }
}

const Value *inherited_walk(Global *g, Table *metatable, String *key) {
#ifdef PERIGEE_NO_INLINE_CACHES
    const bool caching = false;
#else
    const bool caching = is_warm(metatable);
    metatable->flags = (uint8_t)(metatable->flags + (caching ? 0 : TABLE_WARMTH));
#endif
    const uint8_t watch = caching ? TABLE_WATCHED : 0;
    const Value *found = &absent_value;
    Table *link = metatable;
    for (int depth = 0; link != NULL && found == &absent_value; depth++) {
        const Value *handler = metatable_find(g, link, EVENT_INDEX);
        link->flags |= watch;
        if (is_nil(handler)) {
            break;
        }
        if (!is_table(handler) || depth == LONGEST_CACHED_CHAIN) {
            return NULL;
        }
        Table *holder = handler->as.table;
        holder->flags |= watch;
        const Value *field = table_get_name(holder, key);
        found = is_nil(field) ? found : field;
        link = holder->metatable;
    }
    if (caching) {
        // Sweeping must report its death, before another table can take its address.
        metatable->header.marks |= MARK_RELEASE;
        *inherited_entry(g, metatable, key) = (Inherited){metatable, key, g->epoch, found};
    }
    return found;
}

Value *resolve_index(lua_State *L, const Value *object, const Value *key, Value *result) {
    Global *g = L->global;
    for (size_t depth = 0; depth < LONGEST_CHAIN; depth++) {
        const Value *field = is_table(object) ? table_get(g, object->as.table, key) : &absent_value;
        const Value *handler = is_nil(field) ? metamethod_of(g, object, EVENT_INDEX) : &absent_value;
        if (is_nil(handler) || is_function(handler)) {
            charge_steps(g, depth / LINKS_PER_STEP);
            if (!is_nil(handler)) {
                return push_call(L, handler, object, key);
            }
            if (!is_table(object)) {
                error_type(L, object, "index");
            }
            copy_value(result, field);
            return NULL;
        }
        object = handler;
    }
    error_runtime(L, "'__index' chain too long; possible loop");
}

void raw_set(lua_State *L, Table *table, const Value *key, const Value *value, KeyOrigin origin) {
    if (table_is_frozen(table)) {
        error_frozen(L);
    }
    if (is_nil(key)) {
        error_runtime(L, "table index is nil");
    }
    if (is_float(key) && isnan(key->as.number)) {
        error_runtime(L, "table index is NaN");
    }
    table_set(L, table, key, value, origin);
}

Value *resolve_newindex(lua_State *L, const Value *object, const Value *key, const Value *value, KeyOrigin origin) {
    Global *g = L->global;
    for (size_t depth = 0; depth < LONGEST_CHAIN; depth++) {
        const Value *handler = metamethod_of(g, object, EVENT_NEWINDEX);
        if (is_table(object) && (is_nil(handler) || !is_nil(table_get(g, object->as.table, key)))) {
            // A weak metatable may be all that holds a table further along the chain.
            copy_value(L->top++, object);
            charge_steps(g, depth / LINKS_PER_STEP);
            raw_set(L, object->as.table, key, value, origin);
            L->top--;
            return NULL;
        }
        if (is_nil(handler)) {
            error_type(L, object, "index");
        }
        if (is_function(handler)) {
            charge_steps(g, depth / LINKS_PER_STEP);
            Value *callee = push_call(L, handler, object, key);
            copy_value(L->top++, value);
            return callee;
        }
        object = handler;
    }
    error_runtime(L, "'__newindex' chain too long; possible loop");
}

static const Value *either_handler(Global *g, Event event, const Value *left, const Value *right) {
    const Value *handler = metamethod_of(g, left, event);
    return is_nil(handler) ? metamethod_of(g, right, event) : handler;
}

Value *resolve_arithmetic(lua_State *L, Event event, const Value *left, const Value *right, Value *result) {
    const bool numbers = is_number(left) && is_number(right);
    if (numbers && number_arithmetic(event, left, right, result)) {
        return NULL;
    }
    if (numbers && !event_is_bitwise(event)) {
        error_runtime(L, event == EVENT_MOD ? "attempt to perform 'n%%0'" : "attempt to divide by zero");
    }
    const Value *handler = either_handler(L->global, event, left, right);
    if (!is_nil(handler)) {
        return push_call(L, handler, left, right);
    }
    int64_t unused = 0;
    if (numbers) {
        error_not_integer(L, number_to_integer(left, &unused) ? right : left);
    }
    error_type(L, is_number(left) ? right : left,
               event_is_bitwise(event) ? "perform bitwise operation on" : "perform arithmetic on");
}

Value *resolve_length(lua_State *L, const Value *object, Value *result) {
    Global *g = L->global;
    if (is_string(object)) {
        set_integer(result, (int64_t)object->as.string->length);
        return NULL;
    }
    const Value *handler = metamethod_of(g, object, EVENT_LEN);
    if (is_table(object) && (is_nil(handler) || g->rules == PERIGEE_RULES_51)) {
        set_integer(result, (int64_t)table_length(g, object->as.table));
        return NULL;
    }
    if (is_nil(handler)) {
        error_type(L, object, "get length of");
    }
    return push_call(L, handler, object, object);
}

// Under the 5.1 rules both operands must have the same type and the same handler.
static const Value *comparison_handler(Global *g, Event event, const Value *left, const Value *right) {
    if (g->rules != PERIGEE_RULES_51) {
        return either_handler(g, event, left, right);
    }
    const Value *handler = metamethod_of(g, left, event);
    const bool agreed =
        value_type(left) == value_type(right) && value_raw_equal(handler, metamethod_of(g, right, event));
    return agreed ? handler : &absent_value;
}

static Value *resolve_equality(lua_State *L, const Value *left, const Value *right, bool *truth) {
    const bool comparable = (is_table(left) && is_table(right)) || (is_userdata(left) && is_userdata(right));
    *truth = value_raw_equal(left, right) || (!comparable && equals_nil(left) && equals_nil(right));
    const Value *handler = comparable && !*truth ? comparison_handler(L->global, EVENT_EQ, left, right) : &absent_value;
    if (is_nil(handler)) {
        return NULL;
    }
    *truth = true;
    return push_call(L, handler, left, right);
}

Value *resolve_comparison(lua_State *L, Event event, const Value *left, const Value *right, bool *truth) {
    Global *g = L->global;
    const bool strings = is_string(left) && is_string(right);
    if (strings) {
        charge_steps(g, smaller_size(left->as.string->length, right->as.string->length) / BYTES_COMPARED_PER_STEP);
    }
    if (event == EVENT_EQ) {
        return resolve_equality(L, left, right, truth);
    }
    if (is_number(left) && is_number(right)) {
        *truth = event == EVENT_LT ? number_less(left, right) : number_less_or_equal(left, right);
        return NULL;
    }
    if (strings) {
        *truth = string_compare(left->as.string, right->as.string) < (event == EVENT_LT ? 0 : 1);
        return NULL;
    }
    const Value *handler = comparison_handler(g, event, left, right);
    *truth = !is_nil(handler);
    if (*truth) {
        return push_call(L, handler, left, right);
    }
    // With no `__le`, `a <= b` is `not (b < a)`.
    if (event == EVENT_LT || is_nil(handler = comparison_handler(g, EVENT_LT, right, left))) {
        error_comparison(L, left, right);
    }
    return push_call(L, handler, right, left);
}

static bool is_joinable(const Value *value) {
    return is_string(value) || is_number(value);
}

void number_to_string(lua_State *L, Value *number) {
    char text[NUMBER_TEXT_SIZE];
    set_object(number, string_new(L, text, number_format(text, number)));
}

// Most results fit this buffer, where numbers can be formatted in place without becoming strings.
enum { JOIN_BUFFER_SIZE = 256 };

static String *join_long(lua_State *L, const char *start, size_t start_length, Value *rest, size_t count) {
    size_t total = start_length;
    for (size_t index = 0; index < count; index++) {
        if (is_number(&rest[index])) {
            number_to_string(L, &rest[index]);
        }
        if (rest[index].as.string->length > STRING_MAX_LENGTH - total) {
            error_runtime(L, "string length overflow");
        }
        total += rest[index].as.string->length;
    }
    String *result = string_new_long(L, total);
    memcpy(result->bytes, start, start_length);
    char *end = result->bytes + start_length;
    for (size_t index = 0; index < count; index++) {
        string_copy_bytes(end, rest[index].as.string->bytes, rest[index].as.string->length);
        end += rest[index].as.string->length;
    }
    return result;
}

String *concat_plain(lua_State *L, Value *first, size_t count) {
    for (size_t index = 0; index < count; index++) {
        if (!is_joinable(&first[index])) {
            return NULL;
        }
    }
    char buffer[JOIN_BUFFER_SIZE + NUMBER_TEXT_SIZE];
    size_t length = 0;
    for (size_t index = 0; index < count; index++) {
        const Value *piece = &first[index];
        const size_t needed = is_string(piece) ? piece->as.string->length : 0;
        if (length + needed > JOIN_BUFFER_SIZE) {
            return join_long(L, buffer, length, first + index, count - index);
        }
        if (is_string(piece)) {
            string_copy_bytes(buffer + length, piece->as.string->bytes, needed);
        }
        length += is_string(piece) ? needed : number_format(buffer + length, piece);
    }
    return string_new(L, buffer, length);
}

Value *resolve_concat(lua_State *L, Value *first, uint32_t *count) {
    while (*count > 1) {
        uint32_t start = *count;
        while (start > 0 && is_joinable(&first[start - 1])) {
            start--;
        }
        if (*count - start < 2) {
            const Value *left = &first[*count - 2];
            const Value *handler = either_handler(L->global, EVENT_CONCAT, left, left + 1);
            if (is_nil(handler)) {
                error_type(L, is_joinable(left) ? left + 1 : left, "concatenate");
            }
            --*count;
            return push_call(L, handler, left, left + 1);
        }
        set_object(&first[start], concat_plain(L, &first[start], *count - start));
        *count = start + 1;
    }
    return NULL;
}

static size_t call_chain_length(lua_State *L, const Value *callee) {
    size_t length = 0;
    for (const Value *link = callee; !is_function(link); length++) {
        const Value *handler = metamethod_of(L->global, link, EVENT_CALL);
        if (is_nil(handler)) {
            error_call(L, link);
        }
        if (length == STACK_MAX) {
            charge_steps(L->global, length / LINKS_PER_STEP);
            error_runtime(L, "'__call' chain too long; possible loop");
        }
        link = handler;
    }
    return length;
}

// The chain is measured first, so that the arguments move once.
Value *resolve_callable(lua_State *L, Value *callee) {
    const uint32_t index = stack_index(L, callee);
    size_t length = call_chain_length(L, callee);
    while ((ptrdiff_t)length > L->stack_limit - L->top) {
        stack_ensure(L, length);
        length = call_chain_length(L, L->stack + index); // a collection may have cut it at a weak metatable
    }
    charge_steps(L->global, length / LINKS_PER_STEP);
    callee = L->stack + index;
    for (Value *slot = L->top - 1; slot >= callee; slot--) {
        copy_value(slot + length, slot);
    }
    L->top += length;
    for (Value *slot = callee + length; slot > callee; slot--) {
        copy_value(slot - 1, metamethod_of(L->global, slot, EVENT_CALL));
    }
    return callee;
}

Value *resolve_close(lua_State *L, const Value *variable, const Value *error) {
    const Value reason = snapshot(error);
    return push_call(L, metamethod_of(L->global, variable, EVENT_CLOSE), variable, &reason);
}
