// Making tables, and deciding where a new key goes.
#include "vm/object/table.h"

#include "vm/object/dictionary.h"
#include "vm/object/number.h"
#include "vm/object/raise.h"

enum { SMALLEST_OUTSIDE_SLOTS = 4, SIZE_RANKS = 31 };

static void clear_values(Value *values, size_t from, size_t to) {
    for (size_t index = from; index < to; index++) {
        set_nil(&values[index]);
    }
}

static void grow_slots(lua_State *L, Table *table, size_t capacity) {
    Value *slots = storage_new(L, &table->header, capacity * sizeof(Value));
    memcpy(slots, table->slots, table->shape->count * sizeof(Value));
    if (table->flags & TABLE_SLOTS_OUTSIDE) {
        storage_free(L->global, table->slots, table_slot_bytes(table));
    }
    table->slots = slots;
    table->slot_capacity = (uint8_t)capacity;
    table->flags |= TABLE_SLOTS_OUTSIDE;
    table_changed(L->global, table);
}

Table *table_new(lua_State *L, Value *anchor, Shape *shape, size_t item_count, size_t field_count) {
    Global *g = L->global;
    const bool fields_fit = shape != g->shapes.dictionary && field_count <= TABLE_MAX_INLINE_VALUES;
    const size_t inline_slots = fields_fit ? field_count : 0;
    const size_t inline_items = item_count <= TABLE_MAX_INLINE_VALUES - inline_slots ? item_count : 0;
    Table *table = heap_allocate(L, table_cell_bytes(inline_slots + inline_items), TAG_TABLE);
    table_initialize(table, fields_fit ? shape : g->shapes.empty, (unsigned)inline_slots, (uint32_t)inline_items);
    clear_values(table->slots, 0, inline_slots + inline_items);
    set_table(anchor, table);
    if (shape == g->shapes.dictionary) {
        dictionary_rebuild(L, table, field_count);
    } else if (field_count > inline_slots) {
        grow_slots(L, table, field_count);
        clear_values(table->slots, 0, field_count);
        table->shape = shape;
        barrier_object(g, table, shape);
    }
    if (item_count > inline_items) {
        table_reserve_array(L, table, item_count);
    }
    return table;
}

void table_release(Global *g, Table *table) {
    table_changed(g, table);
    if (table->flags & TABLE_ARRAY_OUTSIDE) {
        storage_free(g, table->array, table_array_bytes(table));
    }
    if (table->flags & TABLE_SLOTS_OUTSIDE) {
        storage_free(g, table_slot_storage(table), table_slot_bytes(table));
    }
}

static inline Value *find_normal(Global *g, const Table *table, const Value *key) {
    if (LIKELY(key->tag != TAG_LONG_STRING)) {
        return table_find_plain(g, table, snapshot(key));
    }
    return table_is_dictionary(table) ? dictionary_find_key(g, table, key) : NULL;
}

Value *table_find(Global *g, const Table *table, const Value *key) {
    const Value normal = normal_key(key);
    return find_normal(g, table, &normal);
}

static bool has_integer_fields(const Table *table) {
    return table_is_dictionary(table) && table_dictionary(table)->integer_keys > 0;
}

// Their entries are buried, not just emptied, so that no later lookup finds a stale place for those keys.
static void move_fields_into_array(Global *g, Table *table) {
    collector_before_rearranging(g, table);
    Dictionary *dictionary = table_dictionary(table);
    for (size_t index = 0; index < dictionary->used; index++) {
        Entry *entry = &table_entries(table)[index];
        if (entry->value.key_tag == TAG_INTEGER && table_array_holds(table, entry->key.integer)) {
            copy_value(&table->array[entry->key.integer - 1], &entry->value);
            set_nil(&entry->value);
            entry->value.key_tag = TAG_NIL;
            dictionary->integer_keys--;
        }
    }
}

// Gives the array part new storage for `size` items. Large storage that shrinks is left for the caller to free.
static void reallocate_array(lua_State *L, Table *table, size_t size) {
    const size_t old_bytes = table_array_bytes(table);
    const size_t bytes = array_capacity(size) * sizeof(Value);
    const bool outside = (table->flags & TABLE_ARRAY_OUTSIDE) != 0;
    if (outside && !storage_is_block(old_bytes) && bytes > old_bytes) {
        table->array = memory_resize(L, table->array, old_bytes, bytes, 1);
        return;
    }
    Value *array = storage_new(L, &table->header, bytes);
    memcpy(array, table->array, smaller_size(table->array_size, size) * sizeof(Value));
    table->array = array;
    table->flags |= TABLE_ARRAY_OUTSIDE;
}

static void grow_array(lua_State *L, Table *table, size_t size) {
    if (size > TABLE_MAX_SIZE) {
        raise_memory_error(L);
    }
    if (size > array_capacity(table->array_size)) {
        reallocate_array(L, table, size);
    }
    clear_values(table->array, table->array_size, size);
    table->array_size = (uint32_t)size;
    if (has_integer_fields(table)) {
        move_fields_into_array(L->global, table);
    }
}

void table_reserve_array(lua_State *L, Table *table, size_t size) {
    if (size > table->array_size) {
        grow_array(L, table, size);
        table->border_hint = (uint32_t)size;
    }
}

static size_t count_items(const Table *table, size_t from, size_t to) {
    size_t count = 0;
    for (size_t index = from; index < to; index++) {
        count += !is_nil(&table->array[index]);
    }
    return count;
}

// All the memory is found first, so that a failure loses nothing.
static void shrink_array(lua_State *L, Table *table, size_t size) {
    Global *g = L->global;
    const size_t old_size = table->array_size;
    dictionary_rebuild(L, table, count_items(table, size, old_size) + 1);
    Value *const old = table->array;
    const bool outside = (table->flags & TABLE_ARRAY_OUTSIDE) != 0;
    reallocate_array(L, table, size);
    table->array_size = (uint32_t)size;
    table->border_hint = 0;
    for (size_t index = size; index < old_size; index++) {
        if (!is_nil(&old[index])) {
            const Value key = integer_value((int64_t)index + 1);
            copy_value(dictionary_append(g, table, &key), &old[index]);
            barrier_value(g, table, &old[index]);
        }
    }
    if (outside) {
        storage_free(g, old, array_capacity(old_size) * sizeof(Value));
    }
}

// Keys of rank r are above 2^(r-1) and at most 2^r.
static unsigned rank_of(uint64_t key) {
    return key <= 1 ? 0 : 64 - (unsigned)__builtin_clzll(key - 1);
}

// The largest power of two that would be over half full, given the keys of each rank.
static size_t best_array_size(const size_t *counts, unsigned ranks) {
    size_t best = 0;
    size_t total = 0;
    for (unsigned rank = 0; rank < ranks; rank++) {
        total += counts[rank];
        if (counts[rank] > 0 && total > ((size_t)1 << rank) / 2) {
            best = (size_t)1 << rank;
        }
    }
    return best;
}

// Moves the line between the array part and the fields to suit the integer keys, `key` included. Returns the number of
// items that it had to look at.
static size_t rebalance(lua_State *L, Table *table, const Value *key) {
    const size_t size = table->array_size;
    const size_t field_keys = table_is_dictionary(table) ? table_dictionary(table)->integer_keys : 0;
    // All the keys together could not half fill a larger array part than this.
    const unsigned ranks = rank_of(smaller_size(size + field_keys + 1, TABLE_MAX_SIZE / 2)) + 2;
    const size_t largest = (size_t)1 << (ranks - 1);
    const bool counts_key = is_integer(key) && key->as.bits - 1 < largest;
    if (!counts_key && field_keys == 0) {
        return 0;
    }
    size_t counts[SIZE_RANKS];
    memset(counts, 0, ranks * sizeof counts[0]);
    if (counts_key) {
        counts[rank_of(key->as.bits)]++;
    }
    const size_t used = field_keys > 0 ? table_dictionary(table)->used : 0;
    for (size_t index = 0; index < used; index++) {
        const Entry *entry = &table_entries(table)[index];
        if (entry->key.bits - 1 < largest && entry->value.key_tag == TAG_INTEGER && !is_nil(&entry->value)) {
            counts[rank_of(entry->key.bits)]++;
        }
    }
    // If even a full array part would not be worth growing, its items need no counting.
    counts[0] += size;
    if (best_array_size(counts, ranks) <= size) {
        return 0;
    }
    counts[0] -= size;
    for (size_t rank = 0, from = 0; from < size; from = (size_t)1 << rank++) {
        counts[rank] += count_items(table, from, smaller_size((size_t)1 << rank, size));
    }
    const size_t best = larger_size(best_array_size(counts, ranks), TABLE_SMALLEST_ARRAY);
    if (best > size) {
        grow_array(L, table, best);
    } else if (best < size / 2) {
        shrink_array(L, table, best);
    }
    return table->array_size == size ? size : 0;
}

// A key just past an array part that is at least half full doubles it. A sample tells how full a large one is.
static bool extends_array(const Table *table, int64_t key) {
    enum { SAMPLES = 64 };
    const size_t size = table->array_size;
    if (!table_may_extend_to(table, key) || size >= TABLE_MAX_SIZE) {
        return false;
    }
    if (size < TABLE_SMALLEST_ARRAY || size < array_capacity(size)) {
        return true;
    }
    const size_t stride = size / SAMPLES | 1;
    size_t present = 0;
    for (size_t index = 0; index < size; index += stride) {
        present += !is_nil(&table->array[index]);
    }
    return present * stride >= size / 2;
}

// Keys among the fields move into the array part whenever it grows, so with any there it grows all the way at once.
static size_t extended_size(const Table *table, int64_t key) {
    const size_t doubled = (size_t)1 << rank_of(larger_size((size_t)key, TABLE_SMALLEST_ARRAY));
    return has_integer_fields(table) ? doubled : smaller_size(doubled, (size_t)table->array_size + TABLE_ARRAY_CHUNK);
}

static Value *add_to_shape(lua_State *L, Table *table, String *key, KeyOrigin origin) {
    const size_t count = table->shape->count;
    // The shape comes last, as nothing keeps it alive until the table has it.
    if (count == table->slot_capacity && count < SHAPE_MAX_KEYS) {
        grow_slots(L, table, smaller_size(larger_size(count * 2, SMALLEST_OUTSIDE_SLOTS), SHAPE_MAX_KEYS));
    }
    Shape *shape = shape_add(L->global, table->shape, key, origin);
    if (shape == NULL) {
        return NULL;
    }
    table->shape = shape;
    barrier_object(L->global, table, shape);
    return &table->slots[count];
}

static Value *add_key(lua_State *L, Table *table, const Value *key, KeyOrigin origin) {
    Value *place = NULL;
    if (key->tag == TAG_SHORT_STRING && !table_is_dictionary(table)) {
        place = add_to_shape(L, table, key->as.string, origin);
    } else if (is_integer(key) && extends_array(table, key->as.integer)) {
        grow_array(L, table, extended_size(table, key->as.integer));
        // The keys that follow may be waiting among the fields.
        if (has_integer_fields(table)) {
            rebalance(L, table, key);
        }
    } else if (!dictionary_has_room(table) || (is_integer(key) && key->as.bits == table->array_size + 1U)) {
        // Room in proportion to the items counted in vain keeps that from happening too often.
        const size_t counted = is_integer(key) || has_integer_fields(table) ? rebalance(L, table, key) : 0;
        if (!(is_integer(key) && table_array_holds(table, key->as.integer)) && !dictionary_has_room(table)) {
            dictionary_rebuild(L, table, 1 + counted / 16);
        }
    }
    if (place != NULL) {
        return place;
    }
    if (is_integer(key) && table_array_holds(table, key->as.integer)) {
        return &table->array[key->as.integer - 1];
    }
    if (!dictionary_has_room(table)) {
        dictionary_rebuild(L, table, 1);
    }
    return dictionary_append(L->global, table, key);
}

void table_set(lua_State *L, Table *table, const Value *key, const Value *value, KeyOrigin origin) {
    Global *g = L->global;
    INVARIANT(!table_is_frozen(table) && !is_nil(key));
    const Value normal = normal_key(key);
    const Value stored = snapshot(value); // it may be in storage that is about to move
    INVARIANT(table->array != NULL && table->slots != NULL);
    Value *place = find_normal(g, table, &normal);
    const bool is_new = place == NULL || is_nil(place);
    if (is_new && is_nil(&stored)) {
        return;
    }
    if (place == NULL) {
        place = add_key(L, table, &normal, origin);
    } else if (is_new && table_is_dictionary(table)) {
        table_dictionary(table)->first_present = 0;
    }
    copy_value(place, &stored);
    barrier_value(g, table, &stored);
    if (is_new && table_is_dictionary(table) && is_collectable(&normal)) {
        // A refilled entry may have an equal long string as its key, which marking has passed over.
        ((Entry *)place)->key = normal.as;
        barrier_value(g, table, &normal);
    }
    if (normal.tag == TAG_SHORT_STRING && (is_new || normal.as.string->event != EVENT_NONE)) {
        if (normal.as.string->event != EVENT_NONE) {
            table->absent_events = 0;
        }
        table_changed(g, table);
    }
}

bool table_try_identify(Global *g, Table *table) {
    if (table->shape != g->shapes.dictionary) {
        return true;
    }
    Shape *shape = shape_try_new_identity(g);
    if (shape != NULL) {
        shape->entries = table->slots;
        table->shape = shape;
        barrier_object(g, table, shape);
    }
    return shape != NULL;
}

void metatable_remember(Global *g, Table *metatable, Event event, const Value *handler) {
    const ptrdiff_t end = (const char *)(handler + 1) - (const char *)metatable->slots;
    if (end <= UINT16_MAX && table_try_identify(g, metatable)) {
        metatable->shape->event_ends[event] = (uint16_t)end;
    }
}

void table_freeze(lua_State *L, Table *table) {
    if (!table_is_frozen(table)) {
        // Sites that store to the table have cached its shape, and none will cache the new one.
        table->shape = table_is_dictionary(table) ? L->global->shapes.dictionary : shape_frozen(L, table->shape);
        table->flags |= TABLE_FROZEN;
        barrier_object(L->global, table, table->shape);
    }
}
