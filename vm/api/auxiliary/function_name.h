// Names a function by where a loaded module exports it, for messages about calls that have no name of their own.
#ifndef PERIGEE_AUXILIARY_FUNCTION_NAME_H
#define PERIGEE_AUXILIARY_FUNCTION_NAME_H

#include <stdbool.h>
#include <stddef.h>

#include "lua.h"

// Pushes on `L` a name such as "print" or "string.rep" for the function of `call`, which belongs to `thread`.
// Pushes nothing and returns false if it finds none. Adds the table entries that it looked at to `*visited`.
bool function_name_push(lua_State *L, lua_State *thread, lua_Debug *call, size_t *visited);

#endif
