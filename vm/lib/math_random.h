// `math.random` and `math.randomseed`: xoshiro256**, giving the reference's numbers for any given seed.
#ifndef PERIGEE_LIB_MATH_RANDOM_H
#define PERIGEE_LIB_MATH_RANDOM_H

#include "lua.h"

// Sets both functions in the table on top of the stack, with a freshly seeded generator of their own.
void mathlib_add_random(lua_State *L);

#endif
