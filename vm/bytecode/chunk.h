// What the C API needs of binary chunks. The functions that make prototypes are called with the collector held, so
// they anchor nothing and need no barriers. They free their scratch memory even when they raise.
#ifndef PERIGEE_BYTECODE_CHUNK_H
#define PERIGEE_BYTECODE_CHUNK_H

#include "vm/object/proto.h"

// The first byte of every binary chunk, ours or not.
enum { CHUNK_MARK = 0x1b };

// Counts work against the state's limits, and may raise.
typedef void (*ChunkSpend)(lua_State *L, size_t steps);

// Given the first `size` bytes of a binary chunk, returns its whole size, or SIZE_MAX while that is not known.
size_t chunk_expected_size(const uint8_t *bytes, size_t size);

// Reads a binary chunk, ours or one of Lua 5.4, and verifies it. Raises LUA_ERRSYNTAX with the cause of a refusal.
Proto *chunk_read(lua_State *L, const uint8_t *bytes, size_t size, const char *name, ChunkSpend spend);

// Verifies a prototype and those nested in it. Raises as `chunk_read` does.
void chunk_verify(lua_State *L, const Proto *proto, const char *name, ChunkSpend spend);

// Writes a chunk as `lua_dump` does. The writer may run Lua code, collect or raise. Returns its last status.
int chunk_write(lua_State *L, const Proto *proto, bool strip, lua_Writer writer, void *data);

// Writes a listing, as `perigee_list` describes.
typedef const char *(*ChunkLineReader)(void *data, const char *source, int line, size_t *length);
int chunk_list(lua_State *L, const Proto *proto, bool full, ChunkLineReader lines, lua_Writer writer, void *data);

// Returns a main function with one upvalue that does what `perigee_link` describes. It leaves `chunks` unchanged.
Proto *chunk_link(lua_State *L, const Proto *const *chunks, const char *const *modules, size_t count);

#endif
