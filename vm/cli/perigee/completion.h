// Finds the globals and fields that could finish a name such as `string.fo` or `file:wr`.
// It only reads tables raw and follows `__index` where that is a table, so no script code runs.
#ifndef PERIGEE_CLI_COMPLETION_H
#define PERIGEE_CLI_COMPLETION_H

#include <stddef.h>

#include "lua.h"

typedef struct {
    char **names; // Sorted, with no duplicates.
    size_t count;
    size_t capacity;
    size_t typed_length;  // How much of each name is typed already.
    size_t common_length; // How much all the names share.
} Completions;

// Completes the name at the end of `text`. If memory runs short, there are no names.
Completions completions_find(lua_State *L, const char *text, size_t length);
void completions_free(Completions *completions);

#endif
