// The sort behind `table.sort`: in place, deterministic, and O(n log n) comparisons whatever the data or the order.
#ifndef PERIGEE_LIB_TABLE_SORT_H
#define PERIGEE_LIB_TABLE_SORT_H

#include "lua.h"

// Sorts elements 1 to `count`, at least two, of the list in stack slot 1. Slot 2, the top, is the order or nil.
void tablib_sort_list(lua_State *L, lua_Integer count);

#endif
