// The one slow path for metamethods, shared by instructions and by the C API. Each `resolve` function does its
// operation if it can, raises the error if nothing can, and otherwise pushes a handler with its arguments and returns
// where. The caller then makes that call in its own way: the interpreter as a frame, C code as a nested call.
#ifndef PERIGEE_EXEC_METAMETHOD_H
#define PERIGEE_EXEC_METAMETHOD_H

#include "vm/object/table.h"
#include "vm/object/userdata.h"

static inline Table *metatable_of(const Global *g, const Value *value) {
    if (is_table(value)) {
        return value->as.table->metatable;
    }
    return is_userdata(value) ? value->as.userdata->metatable : g->type_metatables[value_type(value)];
}

static inline const Value *metamethod_of(Global *g, const Value *value, Event event) {
    Table *metatable = metatable_of(g, value);
    const Value *handler = metatable_find(g, metatable, event);
    if (!is_nil(handler) && UNLIKELY(metatable->shape->event_ends[event] == 0)) {
        metatable_remember(g, metatable, event, handler);
    }
    return handler;
}

// Sets the metatable of a value, or of its type. It may be null. Raises if the value is a frozen table.
void metatable_set(lua_State *L, const Value *value, Table *metatable);

Value *resolve_index(lua_State *L, const Value *object, const Value *key, Value *result);
Value *resolve_newindex(lua_State *L, const Value *object, const Value *key, const Value *value, KeyOrigin origin);
Value *resolve_arithmetic(lua_State *L, Event event, const Value *left, const Value *right, Value *result);
Value *resolve_length(lua_State *L, const Value *object, Value *result);

// For EVENT_EQ, EVENT_LT and EVENT_LE. With no call, `truth` is the answer. With one, the answer is whether the truth
// of the handler's result equals `truth`.
Value *resolve_comparison(lua_State *L, Event event, const Value *left, const Value *right, bool *truth);

// Joins operands from the right until one is left, or until the last two need a handler, whose result then replaces
// them. Updates `count`.
Value *resolve_concat(lua_State *L, Value *first, uint32_t *count);

// Makes the value at `callee`, whose arguments end at the top, a function by inserting `__call` handlers before it.
Value *resolve_callable(lua_State *L, Value *callee);

// Pushes the `__close` handler of a variable, with the variable and `error`.
Value *resolve_close(lua_State *L, const Value *variable, const Value *error);

// A raw store that checks what `table_set` assumes.
void raw_set(lua_State *L, Table *table, const Value *key, const Value *value, KeyOrigin origin);

// Returns the strings and numbers joined, or null if there is another value among them. Numbers may become strings.
String *concat_plain(lua_State *L, Value *first, size_t count);

// Turns a number into its string.
void number_to_string(lua_State *L, Value *number);

// The state's cache of `__index` chains, keyed by metatable and name.

// A chain that lacks the key is cached as `absent_value`. Any other nil is a field that has been removed since.
static inline bool is_cached_result(const Value *slot) {
    if (LIKELY(!is_nil(slot))) {
        return true;
    }
    __asm__ volatile(""); // or gcc makes the rare test first
    return slot == &absent_value;
}

static inline Inherited *inherited_entry(Global *g, const Table *metatable, const String *key) {
    return &g->inherited[(((uintptr_t)metatable >> 4) + key->hash) % INHERITED_CACHE_SIZE];
}

// Returns what the chain that starts at `metatable` gives for `key`, or null if the cache does not know.
static inline const Value *inherited_cached(Global *g, const Table *metatable, const String *key) {
    const Inherited *entry = inherited_entry(g, metatable, key);
    const bool hit = LIKELY(entry->metatable == metatable) && LIKELY(entry->key == key) &&
                     LIKELY(entry->epoch == g->epoch) && is_cached_result(entry->slot);
    return hit ? entry->slot : NULL;
}

// Watching a metatable that is used once or twice would cost more than it saves, and each of its changes, and its
// death, would empty every chain cache.
static inline bool is_warm(const Table *metatable) {
    return metatable->flags >= 4 * TABLE_WARMTH;
}

// Walks the chain, and caches it if its metatable is in steady use. Returns null unless it is made of tables only.
const Value *inherited_walk(Global *g, Table *metatable, String *key);

#endif
