// `lua_geti` and `lua_seti` for the table library's loops, with the case of an item of an array part inline.
#ifndef PERIGEE_LIB_LIST_H
#define PERIGEE_LIB_LIST_H

#include "vm/api/api.h"
#include "vm/object/table.h"

// Returns the place of an item that is present in the array part of the list at stack index `list`, or null.
static inline Value *list_item(lua_State *L, int list, lua_Integer index) {
    const Value *value = SLOT(list);
    if (UNLIKELY(!is_table(value) || !table_array_holds(value->as.table, index))) {
        return NULL;
    }
    Value *item = &value->as.table->array[index - 1];
    return LIKELY(!is_nil(item)) ? item : NULL;
}

static inline void list_push_item(lua_State *L, int list, lua_Integer index) {
    const Value *item = list_item(L, list, index);
    if (LIKELY(item != NULL)) {
        copy_value(PUSH(), item);
    } else {
        lua_geti(L, list, index);
    }
}

static inline void list_pop_into_item(lua_State *L, int list, lua_Integer index) {
    Value *item = list_item(L, list, index);
    if (LIKELY(item != NULL) && LIKELY(!table_is_frozen(TABLE_AT(list)))) {
        copy_value(item, --L->top);
        barrier_value(L->global, TABLE_AT(list), item);
    } else {
        lua_seti(L, list, index);
    }
}

#endif
