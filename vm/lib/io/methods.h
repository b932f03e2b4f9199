// The methods and metamethods of file handles.
#ifndef PERIGEE_LIB_IO_METHODS_H
#define PERIGEE_LIB_IO_METHODS_H

#include "lua.h"

// Registers the metatable of file handles.
void file_register_metatable(lua_State *L);

#endif
