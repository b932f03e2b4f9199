// Narrows a script's integer to the `int` that the C API takes. A cast would wrap a huge value around to a valid one.
#ifndef PERIGEE_LIB_CLAMP_H
#define PERIGEE_LIB_CLAMP_H

#include <limits.h>

#include "lua.h"

// The range is symmetric, so that the result can be negated.
static inline int clamp_to_int(lua_Integer value) {
    if (value > INT_MAX)
        return INT_MAX;
    return value < -INT_MAX ? -INT_MAX : (int)value;
}

#endif
