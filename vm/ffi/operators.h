// The operators of cdata: pointer arithmetic, comparison and `tostring`. Each falls back on the metatypes of its
// operands, the left one first.
#ifndef PERIGEE_FFI_OPERATORS_H
#define PERIGEE_FFI_OPERATORS_H

#include "lua.h"

int coperators_add(lua_State *L);
int coperators_subtract(lua_State *L);
int coperators_equal(lua_State *L);
int coperators_less(lua_State *L);
int coperators_less_equal(lua_State *L);
int coperators_tostring(lua_State *L);
// Stands for an operator that C gives no meaning. Its upvalues are the event, and the format of the error.
int coperators_unsupported(lua_State *L);

#endif
