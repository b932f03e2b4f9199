// Finding a border, and traversing.
#include "vm/object/dictionary.h"
#include "vm/object/number.h"

// Passing this many empty places costs a step, or `next` on an emptied table would be a long loop that no limit sees.
enum { PLACES_SKIPPED_PER_STEP = 32 };

// Narrows down a border, given that `present` is 0 or has a value and that `missing` has none.
static uint64_t bisect(const Global *g, const Table *table, uint64_t present, uint64_t missing) {
    while (missing - present > 1) {
        const uint64_t middle = present + (missing - present) / 2;
        if (is_nil(table_get_integer(g, table, (int64_t)middle))) {
            missing = middle;
        } else {
            present = middle;
        }
    }
    return present;
}

static uint64_t border_among_fields(const Global *g, const Table *table) {
    uint64_t present = table->array_size;
    for (uint64_t probe = present + 1;; probe = probe > INT64_MAX / 2 ? INT64_MAX : probe * 2) {
        if (is_nil(table_get_integer(g, table, (int64_t)probe))) {
            return bisect(g, table, present, probe);
        }
        if (probe == INT64_MAX) {
            return probe;
        }
        present = probe;
    }
}

// Any border is correct, but programs rely on the last item of a constructor counting when it is not nil.
uint64_t table_search_length(const Global *g, Table *table) {
    const uint32_t size = table->array_size;
    const uint32_t hint = table->border_hint;
    const Value *array = table->array;
    if (hint > 0 && is_nil(&array[hint - 1])) {
        table->border_hint = hint > 1 && !is_nil(&array[hint - 2]) ? hint - 1 : (uint32_t)bisect(g, table, 0, hint);
    } else if (size > 0 && is_nil(&array[size - 1])) {
        table->border_hint = (uint32_t)bisect(g, table, hint, size);
    } else {
        table->border_hint = size;
        return table_is_dictionary(table) ? border_among_fields(g, table) : size;
    }
    return table->border_hint;
}

uint32_t table_position_after(Global *g, const Table *table, const Value *key) {
    if (is_nil(key)) {
        return 0;
    }
    if (is_integer(key) && table_array_holds(table, key->as.integer)) {
        return (uint32_t)key->as.integer;
    }
    // A float is never a key that `next` gave if it has an integer value.
    int64_t unused = 0;
    const Value *place = is_float(key) && float_to_integer(key->as.number, &unused) ? NULL : table_find(g, table, key);
    if (place == NULL && table_is_dictionary(table)) {
        place = dictionary_find_dead(g, table, key);
    }
    if (place == NULL) {
        return TABLE_NO_POSITION;
    }
    const ptrdiff_t index =
        table_is_dictionary(table) ? (const Entry *)place - table_entries(table) : place - table->slots;
    return TABLE_FIRST_FIELD + (uint32_t)index + 1;
}

uint32_t table_next_from(Global *g, const Table *table, uint32_t position, size_t field_count, Value pair[static 2]) {
    size_t at = position;
    if (position < TABLE_FIRST_FIELD) {
        while (at < table->array_size && is_nil(&table->array[at])) {
            at++;
        }
        charge_steps(g, (at - position) / PLACES_SKIPPED_PER_STEP);
        if (at < table->array_size) {
            set_integer(&pair[0], (int64_t)at + 1);
            copy_value(&pair[1], &table->array[at]);
            return (uint32_t)at + 1;
        }
        position = TABLE_FIRST_FIELD;
    }
    // Remembering where the fields start keeps a loop that takes out `next(t)` again and again from being quadratic.
    const bool from_start = position == TABLE_FIRST_FIELD && table_is_dictionary(table);
    const size_t first = from_start ? table_dictionary(table)->first_present : position - TABLE_FIRST_FIELD;
    for (at = first; at < field_count && is_nil(table_field_at(table, at));) {
        at++;
    }
    charge_steps(g, (at - first) / PLACES_SKIPPED_PER_STEP);
    if (from_start) {
        table_dictionary(table)->first_present = (uint32_t)at;
    }
    if (at >= field_count) {
        return 0;
    }
    const Value key = table_key_at(table, at);
    copy_value(&pair[0], &key);
    copy_value(&pair[1], table_field_at(table, at));
    return TABLE_FIRST_FIELD + (uint32_t)at + 1;
}
