// A table has an array part for the keys 1 to `array_size`, and fields for all other keys. While those are a few short
// strings, a shape describes them and `slots` holds their values. Otherwise the table is a dictionary, and `slots`
// holds entries in the order they were added. In both forms a removed field keeps its place, with nil as its value.
#ifndef PERIGEE_OBJECT_TABLE_H
#define PERIGEE_OBJECT_TABLE_H

#include "vm/heap/storage.h"
#include "vm/object/number.h"
#include "vm/object/shape.h"

enum {
    TABLE_DICTIONARY = 1,
    TABLE_FROZEN = 2,
    TABLE_WATCHED = 4,       // some cached `__index` chain passes through it
    TABLE_SLOTS_OUTSIDE = 8, // rather than in the table's own cell
    TABLE_ARRAY_OUTSIDE = 16,
    TABLE_WARMTH = 32,       // the top three bits count uncached lookups through it as a metatable
    TABLE_MAX_SIZE = 1 << 30 // of the array part, and of a dictionary
};

struct Table {
    Object header;
    uint8_t flags;
    uint8_t slot_capacity;  // for a dictionary, the base-2 logarithm of its capacity
    uint32_t absent_events; // a set bit means that the table, as a metatable, lacks that event
    Shape *shape;
    Table *metatable;
    Value *slots;
    Value *array;
    uint32_t array_size;
    uint32_t border_hint; // at most `array_size`
};

typedef struct Entry {
    Value value; // with the key's tag, and the position of the next entry of the chain
    Payload key;
} Entry;

// What comes before a dictionary's entries. Positions count from 1, and 0 ends a chain. A bucket has the first position
// of its chain under `mask`, and above that a `filter_bit` for each key of the chain.
typedef struct Dictionary {
    uint32_t *buckets;
    uint32_t mask;
    uint32_t capacity, used;
    uint32_t first_present; // no entry before this index holds a value
    uint32_t integer_keys;  // entries, removed ones too, whose key is a positive integer
    uint32_t zero_position; // of the key 0, which arrays that count from it use all the time
} Dictionary;

static_assert(sizeof(Table) == 48 && sizeof(Entry) == 24, "a two-field object is one 80-byte cell");

enum { TABLE_MAX_INLINE_VALUES = (HEAP_MAX_CELL - sizeof(Table)) / sizeof(Value) };

static inline bool table_is_dictionary(const Table *table) {
    return (table->flags & TABLE_DICTIONARY) != 0;
}

static inline bool table_is_frozen(const Table *table) {
    return (table->flags & TABLE_FROZEN) != 0;
}

static inline Entry *table_entries(const Table *table) {
    return (Entry *)table->slots;
}

static inline Dictionary *table_dictionary(const Table *table) {
    return (Dictionary *)table->slots - 1;
}

// Fields by position from 0, removed ones included.
static inline size_t table_field_count(const Table *table) {
    return table_is_dictionary(table) ? table_dictionary(table)->used : table->shape->count;
}

static inline Value *table_field_at(const Table *table, size_t index) {
    return table_is_dictionary(table) ? &table_entries(table)[index].value : &table->slots[index];
}

static inline Value table_key_at(const Table *table, size_t index) {
    if (table_is_dictionary(table)) {
        return make_value(table_entries(table)[index].key, table_entries(table)[index].value.key_tag);
    }
    return name_value(table->shape->keys[index + 1]);
}

// A large array part has storage up to the next power of two, and grows into it this many items at a time. Memory that
// is never touched costs no page faults, and no marking.
enum { TABLE_SMALLEST_ARRAY = 4, TABLE_ARRAY_CHUNK = 4096 };

static inline size_t array_capacity(size_t size) {
    return size <= TABLE_ARRAY_CHUNK ? size : (size_t)2 << (63 - __builtin_clzll(size - 1));
}

static inline size_t table_array_bytes(const Table *table) {
    return array_capacity(table->array_size) * sizeof(Value);
}

// Every entry passed in a chain is a cache miss in a large dictionary, so chains are kept short.
static inline size_t dictionary_bucket_count(size_t capacity) {
    return capacity * 2;
}

static inline size_t dictionary_bytes(size_t capacity) {
    return sizeof(Dictionary) + capacity * sizeof(Entry) + dictionary_bucket_count(capacity) * sizeof(uint32_t);
}

static inline void *table_slot_storage(const Table *table) {
    return table_is_dictionary(table) ? (void *)table_dictionary(table) : table->slots;
}

// This reads only the table itself, as a dead table's block may have been swept before it.
static inline size_t table_slot_bytes(const Table *table) {
    return table_is_dictionary(table) ? dictionary_bytes((size_t)1 << table->slot_capacity)
                                      : table->slot_capacity * sizeof(Value);
}

// Lookups. A `find` returns the key's place, which may hold nil, or null. A `get` returns `absent_value` for null.

static inline uint32_t filter_bit(uint32_t hash) {
    return UINT32_C(1) << (24 + (hash >> 28) % 8);
}

// Returns where the chain for a hash starts, or 0 if the key cannot be on it. Most missing keys thus cost no visit to
// an entry. In a huge dictionary positions take the filter's bits, which then count as set.
static inline uint32_t dictionary_chain(const Dictionary *dictionary, uint32_t hash) {
    const uint32_t bucket = dictionary->buckets[hash & dictionary->mask];
    return ((bucket | dictionary->mask) & filter_bit(hash)) != 0 ? bucket & dictionary->mask : 0;
}

// Finds a key that equals only itself, bit for bit.
static inline Value *dictionary_find(const Table *table, Payload key, uint8_t tag, uint32_t hash) {
    for (uint32_t position = dictionary_chain(table_dictionary(table), hash); position != 0;) {
        Entry *entry = &table_entries(table)[position - 1];
        if (entry->key.bits == key.bits && LIKELY(entry->value.key_tag == tag)) {
            return &entry->value;
        }
        position = entry->value.link;
    }
    return NULL;
}

static inline Value *table_find_name(const Table *table, String *key) {
    if (table_is_dictionary(table)) {
        return dictionary_find(table, (Payload){.string = key}, TAG_SHORT_STRING, key->hash);
    }
    const unsigned position = shape_find(table->shape, key);
    return position != 0 ? &table->slots[position - 1] : NULL;
}

static inline bool table_array_holds(const Table *table, int64_t key) {
    return (uint64_t)key - 1 < table->array_size;
}

// The place of a key that the array part holds. Hiding the index from gcc makes it reuse the one that it has just
// compared with the size.
static inline Value *table_item(const Table *table, int64_t key) {
    size_t index = (size_t)key - 1;
    __asm__("" : "+r"(index));
    return &table->array[index];
}

// Finds an integer key that the array part does not hold, or another key that is a whole payload.
static inline Value *table_find_hashed(const Global *g, const Table *table, Payload key, uint8_t tag) {
    return table_is_dictionary(table) ? dictionary_find(table, key, tag, hash_bits(g, key.bits)) : NULL;
}

static inline Value *table_find_zero(const Table *table) {
    const size_t position = table_is_dictionary(table) ? table_dictionary(table)->zero_position : 0;
    return position != 0 ? &table_entries(table)[position - 1].value : NULL;
}

static inline Value *table_find_integer(const Global *g, const Table *table, int64_t key) {
    if (LIKELY(table_array_holds(table, key))) {
        return &table->array[key - 1];
    }
    return table_find_hashed(g, table, (Payload){.integer = key}, TAG_INTEGER);
}

// A key as tables hold it: a float with an integer value is that integer, and a boolean's payload is 0.
static inline Value normal_key(const Value *key) {
    int64_t integer = 0;
    if (UNLIKELY(is_float(key)) && float_to_integer(key->as.number, &integer)) {
        return integer_value(integer);
    }
    return UNLIKELY(key->tag <= TAG_TRUE) ? make_value((Payload){0}, key->tag) : snapshot(key);
}

// Finds a normal key that is not a long string.
static ALWAYS_INLINE Value *table_find_plain(const Global *g, const Table *table, Value key) {
    if (key.tag == TAG_SHORT_STRING) {
        return table_find_name(table, key.as.string);
    }
    if (is_integer(&key) && table_array_holds(table, key.as.integer)) {
        return &table->array[key.as.integer - 1];
    }
    return table_find_hashed(g, table, key.as, key.tag);
}

Value *table_find(Global *g, const Table *table, const Value *key);

static inline const Value *or_absent(const Value *place) {
    return place != NULL ? place : &absent_value;
}

static inline const Value *table_get_name(const Table *table, String *key) {
    return or_absent(table_find_name(table, key));
}

static inline const Value *table_get_integer(const Global *g, const Table *table, int64_t key) {
    return or_absent(table_find_integer(g, table, key));
}

static inline const Value *table_get(Global *g, const Table *table, const Value *key) {
    return key->tag == TAG_SHORT_STRING ? table_get_name(table, key->as.string) : or_absent(table_find(g, table, key));
}

// Metatables

static inline bool event_is_absent(const Table *metatable, Event event) {
#ifdef PERIGEE_NO_ABSENCE_FLAGS
    (void)metatable, (void)event;
    return false;
#else
    return (metatable->absent_events >> event & 1) != 0;
#endif
}

// Tells, with no lookup, that a table's metatable cannot handle an event.
static inline bool table_lacks(const Table *table, Event event) {
    return table->metatable == NULL || event_is_absent(table->metatable, event);
}

// Returns the place of an event's handler if the metatable's shape knows it, and otherwise null.
static inline const Value *metatable_peek(const Table *metatable, Event event) {
    const size_t end = metatable->shape->event_ends[event];
    return LIKELY(end != 0) ? (const Value *)((const char *)metatable->slots + end) - 1 : NULL;
}

// Looks an event up, raw, whatever its flag says.
static inline const Value *metatable_look_up(const Global *g, const Table *metatable, Event event) {
    if (metatable->shape->event_ends[event] != 0 || !table_is_dictionary(metatable)) {
        return or_absent(metatable_peek(metatable, event));
    }
    return table_get_name(metatable, g->event_keys[event]);
}

// Gives a dictionary a shape of its own, which stands for where its entries are until they move. Returns false if
// memory is short; never collects or raises.
bool table_try_identify(Global *g, Table *table);

// Lets `metatable_peek` find a handler that a dictionary has.
void metatable_remember(Global *g, Table *metatable, Event event, const Value *handler);

// Returns the handler of an event, or a nil. A miss sets the event's flag, which ends the next search at once.
static inline const Value *metatable_find(const Global *g, Table *metatable, Event event) {
    if (metatable == NULL || event_is_absent(metatable, event)) {
        return &absent_value;
    }
    const Value *handler = metatable_look_up(g, metatable, event);
    if (is_nil(handler)) {
        metatable->absent_events |= UINT32_C(1) << event;
    }
    return handler;
}

// Comes with any change that could alter what an `__index` chain through the table finds, or where: a field added or
// refilled, a store to an event key, a new metatable, fields that move.
static inline void table_changed(Global *g, Table *table) {
    if (UNLIKELY(table->flags & TABLE_WATCHED)) {
        table->flags &= (uint8_t)~TABLE_WATCHED;
        g->epoch++;
    }
}

// Making and changing tables. What a function is passed must be reachable, and the table must not be frozen.

static inline size_t table_cell_bytes(size_t inline_values) {
    return sizeof(Table) + inline_values * sizeof(Value);
}

// Sets up a table in a cell with room for `slot_capacity` slots and then `array_size` items, which stay to be cleared.
static inline void table_initialize(Table *table, Shape *shape, unsigned slot_capacity, uint32_t array_size) {
    table->flags = 0;
    table->slot_capacity = (uint8_t)slot_capacity;
    table->absent_events = 0;
    table->shape = shape;
    table->metatable = NULL;
    table->slots = (Value *)(table + 1);
    table->array = table->slots + slot_capacity;
    table->array_size = table->border_hint = array_size;
}

// Makes a table with room for so many items and fields, and stores it in `anchor`, a slot that the collector marks.
// It starts with the keys of `shape`, all nil; unless that is the dictionary shape, there are at most SHAPE_MAX_KEYS
// fields.
Table *table_new(lua_State *L, Value *anchor, Shape *shape, size_t item_count, size_t field_count);

void table_release(Global *g, Table *table);

// A raw store. The key is neither nil nor NaN.
void table_set(lua_State *L, Table *table, const Value *key, const Value *value, KeyOrigin origin);

static inline void table_set_integer(lua_State *L, Table *table, int64_t key, const Value *value) {
    if (table_array_holds(table, key)) {
        copy_value(&table->array[key - 1], value);
        barrier_value(L->global, table, value);
    } else {
        const Value boxed = integer_value(key);
        table_set(L, table, &boxed, value, KEY_COMPUTED);
    }
}

// Tells whether a new integer key is near enough to the array part that it may belong there.
static inline bool table_may_extend_to(const Table *table, int64_t key) {
    return (uint64_t)key - 1 <= table->array_size || (uint64_t)key - 1 < TABLE_SMALLEST_ARRAY;
}

// Grows the array part to exactly `size`, if it is smaller.
void table_reserve_array(lua_State *L, Table *table, size_t size);

void table_freeze(lua_State *L, Table *table);

// Tries the border that was last found, and the one after it.
static inline bool table_try_length(Table *table, uint32_t *length) {
    const uint32_t hint = table->border_hint;
    const Value *array = table->array;
    if (hint < table->array_size && !is_nil(&array[hint])) {
        *length = table->border_hint = hint + 1;
    } else if (hint == 0 || !is_nil(&array[hint - 1])) {
        *length = hint;
    } else {
        return false;
    }
    return *length < table->array_size ? is_nil(&array[*length]) : !table_is_dictionary(table);
}

uint64_t table_search_length(const Global *g, Table *table);

// A border, as `#` gives it.
static inline uint64_t table_length(const Global *g, Table *table) {
    uint32_t length = 0;
    return table_try_length(table, &length) ? length : table_search_length(g, table);
}

// Traversal goes by position: the array part from 0, then the fields from TABLE_FIRST_FIELD.
#define TABLE_FIRST_FIELD UINT32_C(0x80000000)
#define TABLE_NO_POSITION UINT32_MAX

// Returns the position after `key`, or TABLE_NO_POSITION.
uint32_t table_position_after(Global *g, const Table *table, const Value *key);

// Stores the first key and value from `position` on in `pair`, and returns the position after them, or 0 at the end.
// It looks at no more than the first `field_count` fields.
uint32_t table_next_from(Global *g, const Table *table, uint32_t position, size_t field_count, Value pair[static 2]);

#endif
