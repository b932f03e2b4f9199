// Making C objects from Lua values: lists of arguments, tables, strings and other cdata.
#ifndef PERIGEE_FFI_INITIALIZER_H
#define PERIGEE_FFI_INITIALIZER_H

#include "vm/ffi/type.h"

// Writes the value at the absolute `index` to zeroed memory, whatever its type. For `length` see CData, for `argument`
// convert.h.
void cinitializer_store(lua_State *L, const CType *type, void *destination, size_t length, int index, int argument);
// Does what `ffi.new` does with the arguments from the second on, and pushes the result.
void cinitializer_construct(lua_State *L, CType *type);
// Returns the size of a variable-length type with as many elements as argument 2 says, which it also sets `length` to.
size_t cinitializer_check_length(lua_State *L, const CType *type, size_t *length);

#endif
