// `__index` and `__newindex` of cdata and of ctype objects. C's fields and elements come first, then the metatype.
#ifndef PERIGEE_FFI_INDEX_H
#define PERIGEE_FFI_INDEX_H

#include "lua.h"

int cindex_get(lua_State *L);
int cindex_set(lua_State *L);
// A ctype object has the constants of its record, and whatever its metatype gives.
int cindex_get_static(lua_State *L);
int cindex_set_static(lua_State *L);

#endif
