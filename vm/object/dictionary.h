// The dictionary form of a table's fields: entries in the order they were added, and hash chains through them.
// Only the files of the table itself use this. Keys are as `normal_key` makes them.
#ifndef PERIGEE_OBJECT_DICTIONARY_H
#define PERIGEE_OBJECT_DICTIONARY_H

#include "vm/object/table.h"

Value *dictionary_find_key(Global *g, const Table *table, const Value *key);

// Finds the entry that had this very object as its key before the collector buried it.
Value *dictionary_find_dead(Global *g, const Table *table, const Value *key);

// Adds a key that is not there to a dictionary that has room, and returns its place, which holds nil.
Value *dictionary_append(Global *g, Table *table, const Value *key);

static inline bool dictionary_has_room(const Table *table) {
    return table_is_dictionary(table) && table_dictionary(table)->used < table_dictionary(table)->capacity;
}

// Makes the table a dictionary with no removed entries and room for at least `extra` more.
void dictionary_rebuild(lua_State *L, Table *table, size_t extra);

#endif
