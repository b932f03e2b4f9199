// The dictionary form of a table's fields: entries in the order they were added, and hash chains through them.
// Keys are as `normal_key` makes them.
#ifndef PERIGEE_OBJECT_DICTIONARY_H
#define PERIGEE_OBJECT_DICTIONARY_H

#include "vm/object/table.h"

Value *dictionary_find_key(Global *g, const Table *table, const Value *key);

// Finds the entry that had this very object as its key before the collector buried it.
Value *dictionary_find_dead(Global *g, const Table *table, const Value *key);

// Puts the first unused entry, which has its key, on its chain.
static inline void dictionary_link(Dictionary *dictionary, Entry *entry, uint32_t hash) {
    const uint32_t mask = dictionary->mask;
    const uint32_t position = ++dictionary->used;
    uint32_t *bucket = &dictionary->buckets[hash & mask];
    const uint32_t before = *bucket;
    entry->value.link = before & mask;
    *bucket = ((before | filter_bit(hash)) & ~mask) | position;
    if (entry->value.key_tag == TAG_INTEGER) {
        dictionary->integer_keys += entry->key.integer > 0;
        if (UNLIKELY(entry->key.integer == 0)) {
            dictionary->zero_position = position;
        }
    }
}

// These two add a key that is not there to a dictionary that has room, and return its place, which holds nil.
static inline Value *dictionary_append_hashed(const Table *table, Value key, uint32_t hash) {
    Dictionary *dictionary = table_dictionary(table);
    Entry *entry = &table_entries(table)[dictionary->used];
    entry->key = key.as;
    set_nil(&entry->value);
    entry->value.key_tag = key.tag;
    dictionary_link(dictionary, entry, hash);
    return &entry->value;
}

Value *dictionary_append(Global *g, Table *table, const Value *key);

// Sparse arrays and queues are mostly visited in the order they were filled, so a site keeps a *finger*: the index
// after that of its last entry. A key that is there costs no hash and no visit to a bucket. Any finger is safe to try.
static ALWAYS_INLINE Value *dictionary_find_at_finger(const Table *table, int64_t key, uint64_t *finger) {
    const uint64_t index = *finger;
    if (index >= table_dictionary(table)->used) {
        return NULL;
    }
    Entry *entry = &table_entries(table)[index];
    if (entry->key.integer != key || UNLIKELY(entry->value.key_tag != TAG_INTEGER)) {
        return NULL;
    }
    *finger = index + 1;
    return &entry->value;
}

static ALWAYS_INLINE void dictionary_move_finger(const Table *table, const Value *place, uint64_t *finger) {
    *finger = (uint64_t)((const Entry *)place - table_entries(table)) + 1;
}

static inline bool dictionary_has_room(const Table *table) {
    return table_is_dictionary(table) && table_dictionary(table)->used < table_dictionary(table)->capacity;
}

// Makes the table a dictionary with no removed entries and room for at least `extra` more.
void dictionary_rebuild(lua_State *L, Table *table, size_t extra);

#endif
