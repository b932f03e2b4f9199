// The auxiliary library of Lua 5.4, as section 5 of the Lua reference manual specifies it.
// Its macros reach into `luaL_Buffer`, and modules share `luaL_Stream`, so both layouts are part of the ABI.
#ifndef lauxlib_h
#define lauxlib_h

#include <stddef.h>
#include <stdio.h>

#include "lua.h"

#ifdef __cplusplus
extern "C" {
#endif

// The name of the table of globals, as a global and as a module.
#define LUA_GNAME "_G"
// The registry's keys for `package.loaded` and `package.preload`.
#define LUA_LOADED_TABLE "_LOADED"
#define LUA_PRELOAD_TABLE "_PRELOAD"

// States

// Sums up the sizes of the number types, so that a module and the library can compare theirs.
#define LUAL_NUMSIZES (16 * sizeof(lua_Integer) + sizeof(lua_Number))

// Makes a state on the C library's allocator, with panic and warning functions that write to standard error.
LUALIB_API lua_State *luaL_newstate(void);
// Serves `luaL_checkversion`.
LUALIB_API void luaL_checkversion_(lua_State *L, lua_Number version, size_t number_sizes);
// Raises an error unless the caller and the library agree on the Lua version and the number types.
#define luaL_checkversion(L) luaL_checkversion_((L), LUA_VERSION_NUM, LUAL_NUMSIZES)

// Errors and results

// Raises a message formatted as by `lua_pushfstring`, after the caller's position. Never returns.
LUALIB_API int luaL_error(lua_State *L, const char *format, ...);
// Raises "bad argument #N to 'name' (message)". Never returns.
LUALIB_API int luaL_argerror(lua_State *L, int argument, const char *message);
// Raises an argument error that says which type was expected and which came. Never returns.
LUALIB_API int luaL_typeerror(lua_State *L, int argument, const char *expected);
// Pushes "chunk:line: " for the call at `level`, or an empty string.
LUALIB_API void luaL_where(lua_State *L, int level);
// Pushes a traceback of `thread` from `level` down, after `message` unless that is NULL.
LUALIB_API void luaL_traceback(lua_State *L, lua_State *thread, const char *message, int level);
// Pushes true, or fail, a message and `errno`, as the file functions do. Returns how many values.
LUALIB_API int luaL_fileresult(lua_State *L, int succeeded, const char *file_name);
// Pushes what `os.execute` returns for a status from `system` or `pclose`. Returns how many values.
LUALIB_API int luaL_execresult(lua_State *L, int status);
// Pushes the value that stands for failure.
#define luaL_pushfail(L) lua_pushnil(L)

// Arguments. Each check raises an argument error; each `opt` form returns `fallback` for nil or no value.

// Checks that an argument is present, even if nil.
LUALIB_API void luaL_checkany(lua_State *L, int argument);
// Checks the type of an argument.
LUALIB_API void luaL_checktype(lua_State *L, int argument, int type);
// Returns an argument as an integer.
LUALIB_API lua_Integer luaL_checkinteger(lua_State *L, int argument);
// Returns an optional argument as an integer.
LUALIB_API lua_Integer luaL_optinteger(lua_State *L, int argument, lua_Integer fallback);
// Returns an argument as a float.
LUALIB_API lua_Number luaL_checknumber(lua_State *L, int argument);
// Returns an optional argument as a float.
LUALIB_API lua_Number luaL_optnumber(lua_State *L, int argument, lua_Number fallback);
// Returns an argument as a string, and stores its length unless `length` is NULL.
LUALIB_API const char *luaL_checklstring(lua_State *L, int argument, size_t *length);
// Returns an optional argument as a string, and stores its length unless `length` is NULL.
LUALIB_API const char *luaL_optlstring(lua_State *L, int argument, const char *fallback, size_t *length);
// Returns the position of a string argument in `options`, which ends with NULL. `fallback` may be NULL.
LUALIB_API int luaL_checkoption(lua_State *L, int argument, const char *fallback, const char *const options[]);
// Makes room for `count` more values, or raises an error that includes `message` unless that is NULL.
LUALIB_API void luaL_checkstack(lua_State *L, int count, const char *message);
// Returns an argument as a C string.
#define luaL_checkstring(L, argument) (luaL_checklstring((L), (argument), NULL))
// Returns an optional argument as a C string.
#define luaL_optstring(L, argument, fallback) (luaL_optlstring((L), (argument), (fallback), NULL))
// Reads an optional argument with the function `check`.
#define luaL_opt(L, check, argument, fallback) (lua_isnoneornil((L), (argument)) ? (fallback) : check((L), (argument)))
// Raises an argument error unless `condition` holds.
#define luaL_argcheck(L, condition, argument, message)                                                                 \
    ((void)(luai_likely(condition) || luaL_argerror((L), (argument), (message))))
// Raises a type error unless `condition` holds.
#define luaL_argexpected(L, condition, argument, expected)                                                             \
    ((void)(luai_likely(condition) || luaL_typeerror((L), (argument), (expected))))

// Metatables and values

// Pushes the metatable registered as `name`. Returns 1 if it had to make it.
LUALIB_API int luaL_newmetatable(lua_State *L, const char *name);
// Gives the top value the metatable registered as `name`.
LUALIB_API void luaL_setmetatable(lua_State *L, const char *name);
// Returns the block of a userdata whose metatable is registered as `name`, or NULL.
LUALIB_API void *luaL_testudata(lua_State *L, int argument, const char *name);
// Is `luaL_testudata` that raises a type error in place of returning NULL.
LUALIB_API void *luaL_checkudata(lua_State *L, int argument, const char *name);
// Pushes a field of a value's metatable and returns its type, or pushes nothing and returns LUA_TNIL.
LUALIB_API int luaL_getmetafield(lua_State *L, int index, const char *field);
// Calls a value's metamethod on it, pushes the result and returns 1, or returns 0 if there is none.
LUALIB_API int luaL_callmeta(lua_State *L, int index, const char *field);
// Pushes and returns what `tostring` makes of a value. `length` may be NULL.
LUALIB_API const char *luaL_tolstring(lua_State *L, int index, size_t *length);
// Returns the result of `#` on a value, which must be an integer.
LUALIB_API lua_Integer luaL_len(lua_State *L, int index);
// Pushes the metatable registered as `name`, or nil, and gives its type.
#define luaL_getmetatable(L, name) (lua_getfield((L), LUA_REGISTRYINDEX, (name)))
// Gives the name of a value's type.
#define luaL_typename(L, index) lua_typename((L), lua_type((L), (index)))
// Applies a C operator to two integers, wrapping around on overflow.
#define luaL_intop(operation, left, right) ((lua_Integer)((lua_Unsigned)(left)operation(lua_Unsigned)(right)))

// References

// Differs from every reference.
#define LUA_NOREF (-2)
// The reference to nil.
#define LUA_REFNIL (-1)

// Pops a value into the table at `index`, under an unused integer key that it returns.
LUALIB_API int luaL_ref(lua_State *L, int index);
// Releases a reference for reuse. Ignores LUA_NOREF and LUA_REFNIL.
LUALIB_API void luaL_unref(lua_State *L, int index, int reference);

// Loading chunks

// The status for a file that cannot be opened or read.
#define LUA_ERRFILE 6

// Loads a file, or standard input for NULL. Skips a byte-order mark and a `#` line, and decodes marked UTF-16.
LUALIB_API int luaL_loadfilex(lua_State *L, const char *file_name, const char *mode);
// Loads a chunk from memory.
LUALIB_API int luaL_loadbufferx(lua_State *L, const char *bytes, size_t size, const char *name, const char *mode);
// Loads a C string, which is also the chunk's name.
LUALIB_API int luaL_loadstring(lua_State *L, const char *text);
// Loads a file, text or binary.
#define luaL_loadfile(L, file_name) luaL_loadfilex((L), (file_name), NULL)
// Loads a chunk from memory, text or binary.
#define luaL_loadbuffer(L, bytes, size, name) luaL_loadbufferx((L), (bytes), (size), (name), NULL)
// Loads and runs a file. Gives 1, with the error on top, if either fails.
#define luaL_dofile(L, file_name) (luaL_loadfile((L), (file_name)) || lua_pcall((L), 0, LUA_MULTRET, 0))
// Loads and runs a C string. Gives 1, with the error on top, if either fails.
#define luaL_dostring(L, text) (luaL_loadstring((L), (text)) || lua_pcall((L), 0, LUA_MULTRET, 0))

// Modules

// One function of a module. A list ends with a NULL name; a NULL function stands for false.
typedef struct luaL_Reg {
    const char *name;
    lua_CFunction func;
} luaL_Reg;

// Stores functions in the table under the top `upvalues` values, which each one gets a copy of, and pops those.
LUALIB_API void luaL_setfuncs(lua_State *L, const luaL_Reg *functions, int upvalues);
// Pushes the table in a field, making it if need be. Returns 1 if it was there already.
LUALIB_API int luaL_getsubtable(lua_State *L, int index, const char *field);
// Pushes a module, opening it with `open` unless it is loaded, and makes it a global if `global` is not 0.
LUALIB_API void luaL_requiref(lua_State *L, const char *name, lua_CFunction open, int global);
// Pushes a table with room for an array of `luaL_Reg`.
#define luaL_newlibtable(L, functions) lua_createtable((L), 0, (int)(sizeof(functions) / sizeof(*(functions))) - 1)
// Pushes a table that holds an array of `luaL_Reg`.
#define luaL_newlib(L, functions)                                                                                      \
    (luaL_checkversion(L), luaL_newlibtable((L), functions), luaL_setfuncs((L), (functions), 0))

// String buffers

// Builds a string in pieces. It takes one stack slot, which must be on top whenever the buffer is used.
typedef struct luaL_Buffer {
    char *b;     // The bytes: `init.b`, or a block that the stack slot owns.
    size_t size; // The room at `b`.
    size_t n;    // The bytes in use.
    lua_State *L;
    union {
        LUAI_MAXALIGN;
        char b[LUAL_BUFFERSIZE];
    } init;
} luaL_Buffer;

// Starts an empty buffer.
LUALIB_API void luaL_buffinit(lua_State *L, luaL_Buffer *buffer);
// Starts a buffer, and returns room for `size` bytes.
LUALIB_API char *luaL_buffinitsize(lua_State *L, luaL_Buffer *buffer, size_t size);
// Returns room for `size` more bytes; `luaL_addsize` then adds those that were written.
LUALIB_API char *luaL_prepbuffsize(luaL_Buffer *buffer, size_t size);
// Adds `length` bytes.
LUALIB_API void luaL_addlstring(luaL_Buffer *buffer, const char *bytes, size_t length);
// Adds a C string.
LUALIB_API void luaL_addstring(luaL_Buffer *buffer, const char *text);
// Pops a string or number from above the buffer's slot, and adds it.
LUALIB_API void luaL_addvalue(luaL_Buffer *buffer);
// Adds `text` with every `target` in it replaced.
LUALIB_API void luaL_addgsub(luaL_Buffer *buffer, const char *text, const char *target, const char *replacement);
// Ends the buffer, leaving its string in its slot.
LUALIB_API void luaL_pushresult(luaL_Buffer *buffer);
// Is `luaL_addsize` followed by `luaL_pushresult`.
LUALIB_API void luaL_pushresultsize(luaL_Buffer *buffer, size_t size);
// Pushes and returns `text` with every `target` in it replaced.
LUALIB_API const char *luaL_gsub(lua_State *L, const char *text, const char *target, const char *replacement);
// Gives the buffer's bytes, which move when it grows.
#define luaL_buffaddr(buffer) ((buffer)->b)
// Gives the buffer's length.
#define luaL_bufflen(buffer) ((buffer)->n)
// Gives room for LUAL_BUFFERSIZE more bytes.
#define luaL_prepbuffer(buffer) luaL_prepbuffsize((buffer), LUAL_BUFFERSIZE)
// Adds `count` bytes that were written to prepared room.
#define luaL_addsize(buffer, count) ((buffer)->n += (count))
// Drops the last `count` bytes.
#define luaL_buffsub(buffer, count) ((buffer)->n -= (count))
// Adds one byte.
#define luaL_addchar(buffer, byte)                                                                                     \
    ((void)((buffer)->n >= (buffer)->size && luaL_prepbuffsize((buffer), 1)), (buffer)->b[(buffer)->n++] = (byte))

// Files

// The name under which the metatable of file handles is registered.
#define LUA_FILEHANDLE "FILE*"

// How the userdata of a file handle starts.
typedef struct luaL_Stream {
    FILE *f;              // NULL while the handle is being made.
    lua_CFunction closef; // Closes `f` and returns what `file:close` does. NULL once the handle is closed.
} luaL_Stream;

// Output, as `print` and the standalone interpreter write it.

#ifndef lua_writestring
#define lua_writestring(bytes, length) fwrite((bytes), 1, (length), stdout)
#endif
#ifndef lua_writeline
#define lua_writeline() (lua_writestring("\n", 1), fflush(stdout))
#endif
#ifndef lua_writestringerror
#define lua_writestringerror(format, text) (fprintf(stderr, (format), (text)), fflush(stderr))
#endif

// An assertion that is checked only when LUAI_ASSERT is defined.
#if !defined(lua_assert) && defined(LUAI_ASSERT)
#include <assert.h>
#define lua_assert(condition) assert(condition)
#elif !defined(lua_assert)
#define lua_assert(condition) ((void)0)
#endif

// The casting forms of Lua 5.2.
#if defined(LUA_COMPAT_APIINTCASTS)
#define luaL_checkint(L, argument) ((int)luaL_checkinteger((L), (argument)))
#define luaL_checklong(L, argument) ((long)luaL_checkinteger((L), (argument)))
#define luaL_checkunsigned(L, argument) ((lua_Unsigned)luaL_checkinteger((L), (argument)))
#define luaL_optint(L, argument, fallback) ((int)luaL_optinteger((L), (argument), (fallback)))
#define luaL_optlong(L, argument, fallback) ((long)luaL_optinteger((L), (argument), (fallback)))
#define luaL_optunsigned(L, argument, fallback)                                                                        \
    ((lua_Unsigned)luaL_optinteger((L), (argument), (lua_Integer)(fallback)))
#endif

#ifdef __cplusplus
}
#endif

#endif
