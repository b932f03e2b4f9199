// The Lua 5.4 C API, as section 4 of the Lua reference manual specifies it.
// Every constant, type and layout here is part of the ABI that Perigee shares with other builds of Lua 5.4.
#ifndef lua_h
#define lua_h

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include "luaconf.h"

#ifdef __cplusplus
extern "C" {
#endif

// The version of Lua that Perigee implements. Its own is in perigee.h.
#define LUA_VERSION_MAJOR "5"
#define LUA_VERSION_MINOR "4"
#define LUA_VERSION_RELEASE "8"
#define LUA_VERSION_NUM 504
#define LUA_VERSION_RELEASE_NUM 50408
#define LUA_VERSION "Lua 5.4"
#define LUA_RELEASE "Lua 5.4.8"
#define LUA_AUTHORS "the Perigee project"
#define LUA_COPYRIGHT LUA_RELEASE "  (Perigee)"

// How a chunk from `luac` starts. Every binary chunk starts with the same first byte.
#define LUA_SIGNATURE "\033Lua"

// As a count of results: all of them.
#define LUA_MULTRET (-1)
// The free slots that a C function starts with.
#define LUA_MINSTACK 20

// The pseudo-index of the registry, and the registry's predefined entries.
#define LUA_REGISTRYINDEX (-(LUAI_MAXSTACK + 1000))
#define LUA_RIDX_MAINTHREAD 1
#define LUA_RIDX_GLOBALS 2
#define LUA_RIDX_LAST 2
// The pseudo-index of an upvalue of the running C function.
#define lua_upvalueindex(number) (LUA_REGISTRYINDEX - (number))

// Statuses
#define LUA_OK 0
#define LUA_YIELD 1
#define LUA_ERRRUN 2
#define LUA_ERRSYNTAX 3
#define LUA_ERRMEM 4
#define LUA_ERRERR 5

// Types of values
#define LUA_TNONE (-1)
#define LUA_TNIL 0
#define LUA_TBOOLEAN 1
#define LUA_TLIGHTUSERDATA 2
#define LUA_TNUMBER 3
#define LUA_TSTRING 4
#define LUA_TTABLE 5
#define LUA_TFUNCTION 6
#define LUA_TUSERDATA 7
#define LUA_TTHREAD 8
#define LUA_NUMTYPES 9
#define LUA_NUMTAGS LUA_NUMTYPES

// A thread, and through it the whole state.
typedef struct lua_State lua_State;
typedef LUA_INTEGER lua_Integer;
typedef LUA_UNSIGNED lua_Unsigned;
typedef LUA_NUMBER lua_Number;
// What a C function passes to its continuation.
typedef LUA_KCONTEXT lua_KContext;

// Takes its arguments from the stack, and returns how many results it left on top.
typedef int (*lua_CFunction)(lua_State *L);
// Continues a C function after a yield.
typedef int (*lua_KFunction)(lua_State *L, int status, lua_KContext context);
// Returns the next piece of a chunk and its size, or NULL at the end.
typedef const char *(*lua_Reader)(lua_State *L, void *data, size_t *size);
// Takes the next piece of a chunk, and returns 0 to go on.
typedef int (*lua_Writer)(lua_State *L, const void *piece, size_t size, void *data);
// Allocates, resizes or, when `new_size` is 0, frees a block.
typedef void *(*lua_Alloc)(void *data, void *block, size_t old_size, size_t new_size);
// Takes a piece of a warning; `continued` is not 0 if more of it follows.
typedef void (*lua_WarnFunction)(void *data, const char *message, int continued);

#ifdef LUA_USER_H
#include LUA_USER_H
#endif

// Names the library, for tools that search binaries.
LUA_API const char lua_ident[];

// States and threads

// Makes a state that takes all its memory from `allocate`. Returns NULL if there is too little.
LUA_API lua_State *lua_newstate(lua_Alloc allocate, void *data);
// Closes pending variables, runs finalizers and frees the state.
LUA_API void lua_close(lua_State *L);
// Pushes a new thread and returns it.
LUA_API lua_State *lua_newthread(lua_State *L);
// Unwinds a thread and closes its pending variables. On an error status, the error object is on top.
LUA_API int lua_closethread(lua_State *L, lua_State *from);
// The older name of `lua_closethread` with no `from`.
LUA_API int lua_resetthread(lua_State *L);
// Sets the function called on an unprotected error, and returns the last one.
LUA_API lua_CFunction lua_atpanic(lua_State *L, lua_CFunction panic);
// Returns the LUA_VERSION_NUM of the library.
LUA_API lua_Number lua_version(lua_State *L);
// Returns the allocator, and stores its data in `*data` unless that is NULL.
LUA_API lua_Alloc lua_getallocf(lua_State *L, void **data);
// Replaces the allocator. The new one must accept the old one's blocks.
LUA_API void lua_setallocf(lua_State *L, lua_Alloc allocate, void *data);
// Changes nothing, and returns the fixed limit on nested C calls.
LUA_API int lua_setcstacklimit(lua_State *L, unsigned int limit);
// Gives the LUA_EXTRASPACE bytes of a thread that belong to the host.
#define lua_getextraspace(L) ((void *)((char *)(L) - (LUA_EXTRASPACE)))

// The stack

// Returns an index for the same slot that does not depend on the top.
LUA_API int lua_absindex(lua_State *L, int index);
// Returns the number of values on the stack.
LUA_API int lua_gettop(lua_State *L);
// Makes `index` the top, dropping values or adding nils.
LUA_API void lua_settop(lua_State *L, int index);
// Makes room for `count` more values. Returns 0 if it cannot.
LUA_API int lua_checkstack(lua_State *L, int count);
// Pushes a copy of a value.
LUA_API void lua_pushvalue(lua_State *L, int index);
// Overwrites the value at `to` with the one at `from`.
LUA_API void lua_copy(lua_State *L, int from, int to);
// Rotates the values from `index` up by `count` places, towards the top if it is positive.
LUA_API void lua_rotate(lua_State *L, int index, int count);
// Pops `count` values from one thread and pushes them on another of the same state.
LUA_API void lua_xmove(lua_State *from, lua_State *to, int count);
// Marks a slot to be closed when it goes out of scope.
LUA_API void lua_toclose(lua_State *L, int index);
// Closes the last marked slot now, and sets it to nil.
LUA_API void lua_closeslot(lua_State *L, int index);
// Drops `count` values.
#define lua_pop(L, count) lua_settop((L), -1 - (count))
// Moves the top value to `index`, shifting the values above it up.
#define lua_insert(L, index) lua_rotate((L), (index), 1)
// Drops the value at `index`, shifting the values above it down.
#define lua_remove(L, index) (lua_rotate((L), (index), -1), lua_settop((L), -2))
// Pops a value into `index`.
#define lua_replace(L, index) (lua_copy((L), -1, (index)), lua_settop((L), -2))

// Testing values

// Returns the type of a value, or LUA_TNONE for an index past the top.
LUA_API int lua_type(lua_State *L, int index);
// Returns the name of a type.
LUA_API const char *lua_typename(lua_State *L, int type);
// Tells whether a value is a number, or a string that converts to one.
LUA_API int lua_isnumber(lua_State *L, int index);
// Tells whether a value is a number held as an integer.
LUA_API int lua_isinteger(lua_State *L, int index);
// Tells whether a value is a string or a number.
LUA_API int lua_isstring(lua_State *L, int index);
// Tells whether a value is a C function.
LUA_API int lua_iscfunction(lua_State *L, int index);
// Tells whether a value is a userdata, full or light.
LUA_API int lua_isuserdata(lua_State *L, int index);
// Tells whether an index is past the top.
#define lua_isnone(L, index) (lua_type((L), (index)) == LUA_TNONE)
// Tells whether a value is nil.
#define lua_isnil(L, index) (lua_type((L), (index)) == LUA_TNIL)
// Tells whether a value is nil or absent.
#define lua_isnoneornil(L, index) (lua_type((L), (index)) <= LUA_TNIL)
// Tells whether a value is a boolean.
#define lua_isboolean(L, index) (lua_type((L), (index)) == LUA_TBOOLEAN)
// Tells whether a value is a light userdata.
#define lua_islightuserdata(L, index) (lua_type((L), (index)) == LUA_TLIGHTUSERDATA)
// Tells whether a value is a table.
#define lua_istable(L, index) (lua_type((L), (index)) == LUA_TTABLE)
// Tells whether a value is a function, in Lua or C.
#define lua_isfunction(L, index) (lua_type((L), (index)) == LUA_TFUNCTION)
// Tells whether a value is a thread.
#define lua_isthread(L, index) (lua_type((L), (index)) == LUA_TTHREAD)

// Reading values

// Returns 0 for nil, false and an absent value, and otherwise 1.
LUA_API int lua_toboolean(lua_State *L, int index);
// Converts a value to an integer, or returns 0. Stores which in `*converted` unless that is NULL.
LUA_API lua_Integer lua_tointegerx(lua_State *L, int index, int *converted);
// Converts a value to a float, or returns 0. Stores which in `*converted` unless that is NULL.
LUA_API lua_Number lua_tonumberx(lua_State *L, int index, int *converted);
// Returns the bytes of a string, or NULL. A number is turned into a string in its slot. `length` may be NULL.
LUA_API const char *lua_tolstring(lua_State *L, int index, size_t *length);
// Returns the C function at `index`, or NULL.
LUA_API lua_CFunction lua_tocfunction(lua_State *L, int index);
// Returns a full userdata's block or a light one's pointer, or NULL.
LUA_API void *lua_touserdata(lua_State *L, int index);
// Returns the thread at `index`, or NULL.
LUA_API lua_State *lua_tothread(lua_State *L, int index);
// Returns an address that identifies an object, or NULL for other values.
LUA_API const void *lua_topointer(lua_State *L, int index);
// Returns the length of a string or table, or the size of a userdata, without metamethods.
LUA_API lua_Unsigned lua_rawlen(lua_State *L, int index);
// Converts a value to an integer, or gives 0.
#define lua_tointeger(L, index) lua_tointegerx((L), (index), NULL)
// Converts a value to a float, or gives 0.
#define lua_tonumber(L, index) lua_tonumberx((L), (index), NULL)
// Is `lua_tolstring` without the length.
#define lua_tostring(L, index) lua_tolstring((L), (index), NULL)

// Pushing values

// Pushes nil.
LUA_API void lua_pushnil(lua_State *L);
// Pushes false for 0, and otherwise true.
LUA_API void lua_pushboolean(lua_State *L, int value);
// Pushes an integer.
LUA_API void lua_pushinteger(lua_State *L, lua_Integer value);
// Pushes a float.
LUA_API void lua_pushnumber(lua_State *L, lua_Number value);
// Pushes a copy of `length` bytes as a string, and returns the copy.
LUA_API const char *lua_pushlstring(lua_State *L, const char *bytes, size_t length);
// Pushes a copy of a C string, or nil for NULL, and returns the copy.
LUA_API const char *lua_pushstring(lua_State *L, const char *text);
// Pushes and returns a formatted string. The conversions are %% %s %f %I %p %d %c and %U, with no flags.
LUA_API const char *lua_pushfstring(lua_State *L, const char *format, ...);
// Is `lua_pushfstring` with a `va_list`.
LUA_API const char *lua_pushvfstring(lua_State *L, const char *format, va_list arguments);
// Pops `upvalues` values and pushes a C function that holds them.
LUA_API void lua_pushcclosure(lua_State *L, lua_CFunction function, int upvalues);
// Pushes a pointer as a light userdata.
LUA_API void lua_pushlightuserdata(lua_State *L, void *pointer);
// Pushes the thread itself. Returns 1 if it is the main thread.
LUA_API int lua_pushthread(lua_State *L);
// Pushes an empty table with room for the given numbers of items and other fields.
LUA_API void lua_createtable(lua_State *L, int items, int fields);
// Pushes a full userdata and returns its block.
LUA_API void *lua_newuserdatauv(lua_State *L, size_t size, int user_values);
// Pushes the number that `text` spells and returns its size with the terminator, or pushes nothing and returns 0.
LUA_API size_t lua_stringtonumber(lua_State *L, const char *text);
// Pushes an empty table.
#define lua_newtable(L) lua_createtable((L), 0, 0)
// Pushes a full userdata with one user value.
#define lua_newuserdata(L, size) lua_newuserdatauv((L), (size), 1)
// Pushes a C function with no upvalues.
#define lua_pushcfunction(L, function) lua_pushcclosure((L), (function), 0)
// Pushes a string literal.
#define lua_pushliteral(L, literal) lua_pushstring((L), "" literal)
// Pushes the table of globals.
#define lua_pushglobaltable(L) ((void)lua_rawgeti((L), LUA_REGISTRYINDEX, LUA_RIDX_GLOBALS))

// Operators

#define LUA_OPADD 0
#define LUA_OPSUB 1
#define LUA_OPMUL 2
#define LUA_OPMOD 3
#define LUA_OPPOW 4
#define LUA_OPDIV 5
#define LUA_OPIDIV 6
#define LUA_OPBAND 7
#define LUA_OPBOR 8
#define LUA_OPBXOR 9
#define LUA_OPSHL 10
#define LUA_OPSHR 11
#define LUA_OPUNM 12
#define LUA_OPBNOT 13

#define LUA_OPEQ 0
#define LUA_OPLT 1
#define LUA_OPLE 2

// Replaces the top two values, or one for a unary operator, with the result of an operator. May call metamethods.
LUA_API void lua_arith(lua_State *L, int operation);
// Compares two values as the operator does. Returns 0 if either index is past the top.
LUA_API int lua_compare(lua_State *L, int left, int right, int operation);
// Tells whether two values are equal without metamethods.
LUA_API int lua_rawequal(lua_State *L, int left, int right);
// Replaces the top `count` values with their concatenation.
LUA_API void lua_concat(lua_State *L, int count);
// Pushes the result of `#` on a value.
LUA_API void lua_len(lua_State *L, int index);

// Reading tables and userdata. Unless it says otherwise, each call returns the type of the value it pushes.

// Pushes a global.
LUA_API int lua_getglobal(lua_State *L, const char *name);
// Pops a key and pushes its value.
LUA_API int lua_gettable(lua_State *L, int index);
// Pushes the value of a string key.
LUA_API int lua_getfield(lua_State *L, int index, const char *key);
// Pushes the value of an integer key.
LUA_API int lua_geti(lua_State *L, int index, lua_Integer key);
// Is `lua_gettable` without metamethods.
LUA_API int lua_rawget(lua_State *L, int index);
// Is `lua_geti` without metamethods.
LUA_API int lua_rawgeti(lua_State *L, int index, lua_Integer key);
// Pushes the value of a light userdata key, without metamethods.
LUA_API int lua_rawgetp(lua_State *L, int index, const void *key);
// Pushes a value's metatable and returns 1, or pushes nothing and returns 0.
LUA_API int lua_getmetatable(lua_State *L, int index);
// Pushes a user value of a userdata. If there is no such value, pushes nil and returns LUA_TNONE.
LUA_API int lua_getiuservalue(lua_State *L, int index, int number);
// Pops a key, then pushes the next key and its value and returns 1, or returns 0 at the end.
LUA_API int lua_next(lua_State *L, int index);
// Pushes the first user value.
#define lua_getuservalue(L, index) lua_getiuservalue((L), (index), 1)

// Writing tables and userdata

// Pops a value into a global.
LUA_API void lua_setglobal(lua_State *L, const char *name);
// Pops a value and, under it, a key, and assigns the one to the other.
LUA_API void lua_settable(lua_State *L, int index);
// Pops a value into a string key.
LUA_API void lua_setfield(lua_State *L, int index, const char *key);
// Pops a value into an integer key.
LUA_API void lua_seti(lua_State *L, int index, lua_Integer key);
// Is `lua_settable` without metamethods.
LUA_API void lua_rawset(lua_State *L, int index);
// Is `lua_seti` without metamethods.
LUA_API void lua_rawseti(lua_State *L, int index, lua_Integer key);
// Pops a value into a light userdata key, without metamethods.
LUA_API void lua_rawsetp(lua_State *L, int index, const void *key);
// Pops a table or nil and makes it a value's metatable. Returns 1.
LUA_API int lua_setmetatable(lua_State *L, int index);
// Pops a value into a user value of a userdata. Returns 0 if there is no such value.
LUA_API int lua_setiuservalue(lua_State *L, int index, int number);
// Pops a value into the first user value.
#define lua_setuservalue(L, index) lua_setiuservalue((L), (index), 1)
// Makes a C function a global.
#define lua_register(L, name, function) (lua_pushcclosure((L), (function), 0), lua_setglobal((L), (name)))

// Calls, errors and chunks

// Calls the function under the top `arguments` values. If the callee yields, the caller goes on in `continuation`.
LUA_API void lua_callk(lua_State *L, int arguments, int results, lua_KContext context, lua_KFunction continuation);
// Is `lua_callk` that catches errors and returns a status. `handler` is the index of a message handler, or 0.
LUA_API int lua_pcallk(lua_State *L, int arguments, int results, int handler, lua_KContext context,
                       lua_KFunction continuation);
// Raises the top value as an error, and never returns.
LUA_API int lua_error(lua_State *L);
// Pushes a chunk as a function, or an error message, and returns a status. `mode` is "t", "b", "bt" or NULL.
LUA_API int lua_load(lua_State *L, lua_Reader reader, void *data, const char *chunk_name, const char *mode);
// Writes the Lua function on top as a binary chunk. Returns the writer's last status.
LUA_API int lua_dump(lua_State *L, lua_Writer writer, void *data, int strip);
// Calls a function, which may not yield.
#define lua_call(L, arguments, results) lua_callk((L), (arguments), (results), 0, NULL)
// Calls a function, which may not yield, and catches errors.
#define lua_pcall(L, arguments, results, handler) lua_pcallk((L), (arguments), (results), (handler), 0, NULL)

// Coroutines

// Starts or continues a coroutine. Returns its status, and stores how many values it yielded or returned.
LUA_API int lua_resume(lua_State *L, lua_State *from, int arguments, int *results);
// Yields the top `results` values. When resumed, the C function goes on in `continuation`, or returns if it is NULL.
LUA_API int lua_yieldk(lua_State *L, int results, lua_KContext context, lua_KFunction continuation);
// Returns LUA_OK, LUA_YIELD, or the status of the error that ended the thread.
LUA_API int lua_status(lua_State *L);
// Tells whether the thread may yield now.
LUA_API int lua_isyieldable(lua_State *L);
// Yields with no continuation.
#define lua_yield(L, results) lua_yieldk((L), (results), 0, NULL)

// Warnings

// Sets the function that takes warnings; NULL discards them.
LUA_API void lua_setwarnf(lua_State *L, lua_WarnFunction function, void *data);
// Emits a piece of a warning; `continued` is not 0 if more of it follows.
LUA_API void lua_warning(lua_State *L, const char *message, int continued);

// The collector

#define LUA_GCSTOP 0
#define LUA_GCRESTART 1
#define LUA_GCCOLLECT 2
#define LUA_GCCOUNT 3
#define LUA_GCCOUNTB 4
#define LUA_GCSTEP 5
#define LUA_GCSETPAUSE 6
#define LUA_GCSETSTEPMUL 7
#define LUA_GCISRUNNING 9
#define LUA_GCGEN 10
#define LUA_GCINC 11

// Controls the collector; the further arguments, all `int`, depend on `option`. Returns -1 inside a finalizer.
LUA_API int lua_gc(lua_State *L, int option, ...);

// The debug interface

#define LUA_HOOKCALL 0
#define LUA_HOOKRET 1
#define LUA_HOOKLINE 2
#define LUA_HOOKCOUNT 3
#define LUA_HOOKTAILCALL 4

#define LUA_MASKCALL (1 << LUA_HOOKCALL)
#define LUA_MASKRET (1 << LUA_HOOKRET)
#define LUA_MASKLINE (1 << LUA_HOOKLINE)
#define LUA_MASKCOUNT (1 << LUA_HOOKCOUNT)

// Describes a function or a call. Each letter is the option of `lua_getinfo` that fills the field.
typedef struct lua_Debug {
    int event;                  // Why a hook was called.
    const char *name;           // n: what the caller calls the function, or NULL.
    const char *namewhat;       // n: "global", "local", "method", "field", "upvalue" and so on, or "".
    const char *what;           // S: "Lua", "C" or "main".
    const char *source;         // S: the chunk's name.
    size_t srclen;              // S: the length of `source`.
    int currentline;            // l: the line being run, or -1.
    int linedefined;            // S: the function's first line.
    int lastlinedefined;        // S: the function's last line.
    unsigned char nups;         // u: the number of upvalues.
    unsigned char nparams;      // u: the number of named parameters.
    char isvararg;              // u: whether the function takes `...`.
    char istailcall;            // t: whether a tail call made this call.
    unsigned short ftransfer;   // r: the local that is the first argument or result, in a call or return hook.
    unsigned short ntransfer;   // r: how many of those there are.
    char short_src[LUA_IDSIZE]; // S: the chunk's name as messages show it.
    uintptr_t private_frame;    // Identifies the call to the library.
} lua_Debug;

// Is called on the events that `lua_sethook` chose.
typedef void (*lua_Hook)(lua_State *L, lua_Debug *record);

// Makes `record` stand for the call `level` below the running one. Returns 0 if the stack is not that deep.
LUA_API int lua_getstack(lua_State *L, int level, lua_Debug *record);
// Fills the fields that `what` asks for; with a leading '>', for a function that it pops. Returns 0 on a bad option.
LUA_API int lua_getinfo(lua_State *L, const char *what, lua_Debug *record);
// Pushes a local and returns its name, or NULL. With no `record`, only names a parameter of the function on top.
LUA_API const char *lua_getlocal(lua_State *L, const lua_Debug *record, int number);
// Pops a value into a local and returns its name, or pops nothing and returns NULL.
LUA_API const char *lua_setlocal(lua_State *L, const lua_Debug *record, int number);
// Pushes an upvalue of a function and returns its name, or pushes nothing and returns NULL.
LUA_API const char *lua_getupvalue(lua_State *L, int index, int number);
// Pops a value into an upvalue and returns its name, or pops nothing and returns NULL.
LUA_API const char *lua_setupvalue(lua_State *L, int index, int number);
// Returns an address that is the same for closures that share the upvalue, or NULL if there is no such upvalue.
LUA_API void *lua_upvalueid(lua_State *L, int index, int number);
// Makes an upvalue of one Lua function refer to an upvalue of another.
LUA_API void lua_upvaluejoin(lua_State *L, int index, int number, int other_index, int other_number);
// Sets the thread's hook for the events in `mask`; `count` is the instructions between count events.
LUA_API void lua_sethook(lua_State *L, lua_Hook hook, int mask, int count);
// Returns the thread's hook.
LUA_API lua_Hook lua_gethook(lua_State *L);
// Returns the thread's hook mask.
LUA_API int lua_gethookmask(lua_State *L);
// Returns the thread's hook count.
LUA_API int lua_gethookcount(lua_State *L);

// The unsigned forms of Lua 5.2.
#if defined(LUA_COMPAT_APIINTCASTS)
#define lua_pushunsigned(L, value) lua_pushinteger((L), (lua_Integer)(value))
#define lua_tounsignedx(L, index, converted) ((lua_Unsigned)lua_tointegerx((L), (index), (converted)))
#define lua_tounsigned(L, index) ((lua_Unsigned)lua_tointegerx((L), (index), NULL))
#endif

#ifdef __cplusplus
}
#endif

#endif
