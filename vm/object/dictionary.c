#include "vm/object/dictionary.h"

#include "vm/object/raise.h"

enum { BYTES_COMPARED_PER_STEP = 256, ENTRIES_AHEAD = 64 };

static inline uint32_t key_hash(Global *g, Payload key, uint8_t tag) {
    if (tag == TAG_SHORT_STRING) {
        return key.string->hash;
    }
    return tag == TAG_LONG_STRING ? string_hash(g, key.string) : hash_bits(g, key.bits);
}

Value *dictionary_find_key(Global *g, const Table *table, const Value *key) {
    const uint32_t hash = key_hash(g, key->as, key->tag);
    if (key->tag != TAG_LONG_STRING) {
        return dictionary_find(table, key->as, key->tag, hash);
    }
    charge_steps(g, key->as.string->length / BYTES_COMPARED_PER_STEP);
    for (uint32_t position = dictionary_chain(table_dictionary(table), hash); position != 0;) {
        Entry *entry = &table_entries(table)[position - 1];
        if (entry->value.key_tag == TAG_LONG_STRING && entry->key.string->hash == hash &&
            string_equal(entry->key.string, key->as.string)) {
            return &entry->value;
        }
        position = entry->value.link;
    }
    return NULL;
}

Value *dictionary_find_dead(Global *g, const Table *table, const Value *key) {
    return is_collectable(key) ? dictionary_find(table, key->as, TAG_DEAD_KEY, key_hash(g, key->as, key->tag)) : NULL;
}

Value *dictionary_append(Global *g, Table *table, const Value *key) {
    return dictionary_append_hashed(table, snapshot(key), key_hash(g, key->as, key->tag));
}

static size_t capacity_for(lua_State *L, const Table *table, size_t extra) {
    enum { LEAST_SLACK = 4 };
    size_t present = 0;
    const size_t count = table_field_count(table);
    for (size_t index = 0; index < count; index++) {
        present += !is_nil(table_field_at(table, index));
    }
    // Slack keeps a table whose keys come and go from being rebuilt for every one.
    const bool has_turnover = present < count && table_is_dictionary(table);
    const size_t needed = present + extra + (has_turnover ? LEAST_SLACK + present / 2 : 0);
    if (needed > TABLE_MAX_SIZE) {
        raise_memory_error(L);
    }
    size_t capacity = 2;
    while (capacity < needed) {
        capacity *= 2;
    }
    return capacity;
}

// Copies the fields that are present. `entries` may be where they already are.
static size_t gather(const Table *table, Entry *entries) {
    size_t present = 0;
    const size_t count = table_field_count(table);
    for (size_t index = 0; index < count; index++) {
        const Value *value = table_field_at(table, index);
        if (!is_nil(value)) {
            const Value key = table_key_at(table, index);
            Entry *entry = &entries[present++];
            copy_value(&entry->value, value);
            entry->key = key.as;
            entry->value.key_tag = key.tag;
        }
    }
    return present;
}

// Each hash is computed some way ahead of its use, while its bucket is fetched.
static void link_entries(Global *g, Dictionary *dictionary, Entry *entries, size_t count) {
    Dictionary linked = *dictionary; // a copy, which stores to the buckets cannot be taken to change
    uint32_t hashes[ENTRIES_AHEAD];
    for (size_t start = 0; start < count; start += ENTRIES_AHEAD) {
        Entry *batch = &entries[start];
        const size_t size = smaller_size(count - start, ENTRIES_AHEAD);
        for (size_t index = 0; index < size; index++) {
            hashes[index] = key_hash(g, batch[index].key, batch[index].value.key_tag);
            __builtin_prefetch(&linked.buckets[hashes[index] & linked.mask], 1);
        }
        for (size_t index = 0; index < size; index++) {
            dictionary_link(&linked, &batch[index], hashes[index]);
        }
    }
    *dictionary = linked;
}

void dictionary_rebuild(lua_State *L, Table *table, size_t extra) {
    Global *g = L->global;
    const size_t capacity = capacity_for(L, table, extra);
    const size_t bytes = dictionary_bytes(capacity);
    const size_t old_bytes = table_slot_bytes(table);
    const bool in_place =
        table_is_dictionary(table) && (bytes == old_bytes || (bytes > old_bytes && !storage_is_block(old_bytes)));
    Dictionary *dictionary = NULL;
    if (!in_place) {
        dictionary = storage_new(L, &table->header, bytes);
    } else {
        dictionary = table_dictionary(table);
        dictionary = bytes > old_bytes ? memory_resize(L, dictionary, old_bytes, bytes, 1) : dictionary;
        table->slots = (Value *)(dictionary + 1);
    }
    collector_before_rearranging(g, table);
    Entry *entries = (Entry *)(dictionary + 1);
    const size_t present = gather(table, entries);
    if (!in_place && (table->flags & TABLE_SLOTS_OUTSIDE)) {
        storage_free(g, table_slot_storage(table), old_bytes);
    }
    const size_t bucket_count = dictionary_bucket_count(capacity);
    *dictionary = (Dictionary){.buckets = (uint32_t *)(entries + capacity),
                               .mask = (uint32_t)(bucket_count - 1),
                               .capacity = (uint32_t)capacity};
    memset(dictionary->buckets, 0, bucket_count * sizeof(uint32_t));
    const bool had_shape = !table_is_dictionary(table);
    table->slots = (Value *)entries;
    table->slot_capacity = (uint8_t)__builtin_ctzll(capacity);
    table->flags |= TABLE_DICTIONARY | TABLE_SLOTS_OUTSIDE;
    table->shape = g->shapes.dictionary;
    link_entries(g, dictionary, entries, present);
    // Keys that came from a shape are now the table's own references.
    for (size_t index = 0; had_shape && index < present; index++) {
        barrier_object(g, table, entries[index].key.object);
    }
    barrier_object(g, table, table->shape);
    table_changed(g, table);
}
