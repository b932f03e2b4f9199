// Weak tables and ephemerons. A weak table is black once it is reached, but while it is listed the barrier does not
// mark its keys or values: they are looked at again when marking ends.
#include "vm/heap/mark.h"

#include "vm/object/table.h"

// Passes over the ephemerons before their entries are indexed by key. Chains of them are rare, but would be quadratic.
enum { PASSES_BEFORE_INDEXING = 3 };

// A list entry's low bits say which parts are weak, as the metatable may change before they are cleared.
enum { WEAK_KEYS = 1, WEAK_VALUES = 2, WEAK_BITS = 3 };

typedef struct AwaitedPair {
    const Object *key;
    Object *value;
    size_t next; // position + 1 of another pair in the same chain, or 0
} AwaitedPair;

// Values that are reachable as soon as their keys are.
typedef struct Awaited {
    size_t *chains;
    size_t count, capacity;
    AwaitedPair pairs[];
} Awaited;

static Table *listed_table(const Collector *collector, size_t index, unsigned *weakness) {
    char *tagged = (char *)collector->weak.items[index];
    *weakness = (uintptr_t)tagged & WEAK_BITS;
    return (Table *)(tagged - *weakness);
}

// Strings count as values, not as objects that can be lost.
static bool is_unreachable(Global *g, Payload payload, uint8_t tag) {
    if (!tag_is_collectable(tag)) {
        return false;
    }
    if (tag <= TAG_LONG_STRING) {
        mark_object(g, payload.object);
    }
    return is_white(payload.object);
}

static size_t awaited_chain(const Global *g, const Object *key) {
    return hash_bits(g, (uintptr_t)key) % g->collector.awaited->capacity;
}

static void await_key(Global *g, Object *key, Object *value) {
    Awaited *awaited = g->collector.awaited;
    if (awaited != NULL && awaited->count < awaited->capacity) {
        size_t *chain = &awaited->chains[awaited_chain(g, key)];
        awaited->pairs[awaited->count++] = (AwaitedPair){key, value, *chain};
        *chain = awaited->count;
        key->marks |= MARK_AWAITED;
    }
}

void weak_key_reached(Global *g, Object *key) {
    key->marks &= (uint8_t)~MARK_AWAITED;
    const Awaited *awaited = g->collector.awaited;
    if (awaited == NULL) {
        return;
    }
    for (size_t at = awaited->chains[awaited_chain(g, key)]; at != 0; at = awaited->pairs[at - 1].next) {
        if (awaited->pairs[at - 1].key == key) {
            mark_object(g, awaited->pairs[at - 1].value);
        }
    }
}

static void mark_strong_values(Global *g, const Value *values, size_t count) {
    for (size_t index = 0; index < count; index++) {
        mark_value(g, &values[index]);
    }
}

// Returns the number of values that wait for their keys.
static size_t mark_strong_parts(Global *g, Table *table, unsigned weakness) {
    const size_t field_count = table_field_count(table);
    if (weakness == WEAK_KEYS) {
        mark_strong_values(g, table->array, table->array_size);
        mark_strong_values(g, table->slots, table_is_dictionary(table) ? 0 : field_count);
    }
    size_t waiting = 0;
    for (size_t index = 0; index < field_count && table_is_dictionary(table) && weakness != WEAK_BITS; index++) {
        const Entry *entry = &table_entries(table)[index];
        if (is_nil(&entry->value)) {
            continue;
        }
        if (weakness == WEAK_VALUES) {
            if (tag_is_collectable(entry->value.key_tag)) {
                mark_object(g, entry->key.object);
            }
        } else if (!is_unreachable(g, entry->key, entry->value.key_tag)) {
            mark_value(g, &entry->value);
        } else if (is_collectable(&entry->value) && is_white(entry->value.as.object)) {
            await_key(g, entry->key.object, entry->value.as.object);
            waiting++;
        }
    }
    return waiting;
}

bool weak_traverse(Global *g, Table *table) {
    const Value *mode = metatable_find(g, table->metatable, EVENT_MODE);
    if (mode->tag != TAG_SHORT_STRING) {
        return false;
    }
    const char *letters = mode->as.string->bytes;
    const unsigned weakness = (strchr(letters, 'k') ? WEAK_KEYS : 0U) | (strchr(letters, 'v') ? WEAK_VALUES : 0U);
    // With no memory to list it, the table is strong for this cycle.
    if (weakness == 0 || !object_list_push(g, &g->collector.weak, (Object *)((char *)table + weakness))) {
        return false;
    }
    table->header.marks |= MARK_WEAK;
    mark_strong_parts(g, table, weakness);
    return true;
}

static size_t awaited_bytes(size_t capacity) {
    return sizeof(Awaited) + capacity * (sizeof(AwaitedPair) + sizeof(size_t));
}

// The index is short-lived and smaller than the tables, so it may pass the memory cap: a script that has filled its
// memory must not be able to make the collector quadratic.
static void index_by_key(Global *g, size_t capacity) {
    const size_t cap = g->heap.cap;
    g->heap.cap = SIZE_MAX;
    Awaited *awaited = memory_take(g, NULL, 0, awaited_bytes(capacity));
    g->heap.cap = cap;
    if (awaited != NULL) {
        awaited->chains = (size_t *)&awaited->pairs[capacity];
        awaited->count = 0;
        awaited->capacity = capacity;
        memset(awaited->chains, 0, capacity * sizeof(size_t));
    }
    g->collector.awaited = awaited;
}

static void drop_index(Global *g) {
    Awaited *awaited = g->collector.awaited;
    if (awaited != NULL) {
        memory_give_back(g, awaited, awaited_bytes(awaited->capacity));
        g->collector.awaited = NULL;
    }
}

void weak_converge(Global *g) {
    Collector *collector = &g->collector;
    mark_propagate(g, SIZE_MAX);
    for (size_t pass = 0;; pass++) {
        size_t waiting = 0;
        for (size_t index = 0; index < collector->weak.count; index++) {
            unsigned weakness = 0;
            Table *table = listed_table(collector, index, &weakness);
            if (pass == 0 || weakness == WEAK_KEYS) {
                waiting += mark_strong_parts(g, table, weakness);
            }
        }
        const bool reached_more = collector->gray.count > 0 || collector->overflowed;
        mark_propagate(g, SIZE_MAX);
        drop_index(g);
        if (!reached_more) {
            return;
        }
        if (pass >= PASSES_BEFORE_INDEXING && waiting > 0) {
            index_by_key(g, waiting * 2);
        }
    }
}

static bool clear_unreachable(Global *g, Value *value) {
    const bool is_lost = is_unreachable(g, value->as, value->tag);
    if (is_lost) {
        set_nil(value);
    }
    return is_lost;
}

void weak_clear_values(Global *g) {
    for (size_t index = 0; index < g->collector.weak.count; index++) {
        unsigned weakness = 0;
        Table *table = listed_table(&g->collector, index, &weakness);
        if ((weakness & WEAK_VALUES) == 0) {
            continue;
        }
        table_changed(g, table);
        for (size_t item = 0; item < table->array_size; item++) {
            clear_unreachable(g, &table->array[item]);
        }
        for (size_t field = 0; field < table_field_count(table); field++) {
            g->collector.weak_losses += clear_unreachable(g, table_field_at(table, field));
        }
    }
}

// Returns the number of entries that are left.
static size_t clear_keys(Global *g, const Table *table) {
    size_t left = 0;
    for (size_t field = 0; field < table_field_count(table); field++) {
        Entry *entry = &table_entries(table)[field];
        const uint8_t tag = entry->value.key_tag;
        const bool removed = is_nil(&entry->value);
        if (removed ? tag_is_collectable(tag) && is_white(entry->key.object) : is_unreachable(g, entry->key, tag)) {
            g->collector.weak_losses += !removed;
            set_nil(&entry->value);
            entry->value.key_tag = TAG_DEAD_KEY;
        }
        left += !is_nil(&entry->value);
    }
    return left;
}

// Space that earlier cycles emptied is not vacancy: it must still be traversed, so it should still slow the pace.
void weak_clear_keys(Global *g) {
    enum { MOST_ROOM_FOR_A_KEY = 3 }; // with slack, and rounded up to a power of two
    Collector *collector = &g->collector;
    size_t empty_bytes = 0;
    for (size_t index = 0; index < collector->weak.count; index++) {
        unsigned weakness = 0;
        Table *table = listed_table(collector, index, &weakness);
        table->header.marks &= (uint8_t)~MARK_WEAK;
        if (table_is_dictionary(table)) {
            empty_bytes += table_slot_bytes(table) - dictionary_bytes(clear_keys(g, table));
        }
    }
    collector->weak_vacancy = smaller_size(empty_bytes, dictionary_bytes(collector->weak_losses * MOST_ROOM_FOR_A_KEY));
    collector->weak_losses = collector->weak.count = 0;
}
