// The compiler: source text to bytecode in one pass, with no syntax tree.
#ifndef PERIGEE_COMPILER_COMPILER_H
#define PERIGEE_COMPILER_COMPILER_H

#include "vm/bytecode/chunk.h"

// Compiles a chunk whose text has a zero byte at `length`, or raises LUA_ERRSYNTAX. The collector must be held.
Proto *compile(lua_State *L, const char *text, size_t length, const char *name, ChunkSpend spend);

#endif
