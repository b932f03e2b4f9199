// What Perigee adds to the Lua 5.4 C API. A setting made through any thread holds for the whole state.
#ifndef PERIGEE_H
#define PERIGEE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "lua.h"

#define PERIGEE_VERSION "0.1.0"

// Metamethod rules

typedef enum { PERIGEE_RULES_54, PERIGEE_RULES_51 } perigee_Rules;

// Chooses how metamethods are dispatched. Call it before any script runs; libraries may be open already.
LUA_API void perigee_setrules(lua_State *L, perigee_Rules rules);
// Returns the rules in force.
LUA_API perigee_Rules perigee_getrules(lua_State *L);

// Limits
//
// A step limit, a time limit or an interrupt *stops* the state. The host's `lua_pcall` or `lua_resume` returns
// LUA_ERRRUN with a message, no message handler or `__close` runs, and no Lua code runs until `perigee_clearstop`.

typedef enum { PERIGEE_STOP_NONE, PERIGEE_STOP_STEPS, PERIGEE_STOP_TIME, PERIGEE_STOP_INTERRUPT } perigee_Stop;

// Stops the state after `steps` more steps; 0 removes the limit.
LUA_API void perigee_setsteplimit(lua_State *L, uint64_t steps);
// Returns the steps that the state has taken since it was made.
LUA_API uint64_t perigee_getsteps(lua_State *L);
// Makes the host's outermost `lua_resume` return LUA_YIELD with no values once it has run `steps` steps; 0 turns it
// off.
LUA_API void perigee_setslice(lua_State *L, uint64_t steps);
// Tells whether the thread is suspended because its slice ended, not because it yielded.
LUA_API int perigee_sliceended(lua_State *L);
// Stops the state `seconds` from now; 0 removes the limit.
LUA_API void perigee_settimelimit(lua_State *L, double seconds);
// Stops the state soon. This is the one call that is safe from another thread or a signal handler.
LUA_API void perigee_interrupt(lua_State *L);
// Returns why the state is stopped.
LUA_API perigee_Stop perigee_getstop(lua_State *L);
// Returns the message and traceback of the stop, or else of the last memory error that `lua_pcall` caught under a
// memory cap, or NULL. The text is valid until Lua code runs again or the stop is cleared.
LUA_API const char *perigee_getstoptrace(lua_State *L);
// Lets Lua code run again. A limit that is still exceeded stops it again, so set a new one first.
LUA_API void perigee_clearstop(lua_State *L);
// Counts `steps` for work done in a C function, and raises the stop if one is due. A step is some tens of nanoseconds.
LUA_API void perigee_spend(lua_State *L, size_t steps);

// Caps the bytes that the state takes from its allocator; 0 removes the cap. Past it, allocation raises LUA_ERRMEM.
LUA_API void perigee_setmemorylimit(lua_State *L, size_t bytes);
// Returns the bytes that the state holds from its allocator: what the cap is compared with.
LUA_API size_t perigee_getmemory(lua_State *L);
// Collects garbage for at most `microseconds`. Returns 1 if that finished a cycle.
LUA_API int perigee_collect(lua_State *L, uint64_t microseconds);

// Isolation

// Makes the table at `index` read-only for good: its entries and its metatable. Values inside it are not frozen.
LUA_API void perigee_freeze(lua_State *L, int index);
// Tells whether the value at `index` is a frozen table.
LUA_API int perigee_isfrozen(lua_State *L, int index);
// While `on` is not 0, every route that loads a chunk refuses binary ones.
LUA_API void perigee_settextonly(lua_State *L, int on);
// Opens the libraries that are safe for untrusted scripts, frozen. Call it in place of `luaL_openlibs`.
LUA_API void perigee_opensandbox(lua_State *L);
// Pushes a fresh table of globals for one script of a sandboxed state; set it as the chunk's first upvalue.
LUA_API void perigee_newglobals(lua_State *L);

// Dispatch profile

// A site counts no more distinct shapes, or metatables, than this.
#define PERIGEE_MOST_DISTINCT 1000

// One instruction that has read or stored to a table, or has needed a metatable. Later versions may add members.
typedef struct perigee_Site {
    const char *source; // the chunk's name with no '@' or '=', or as messages show a string; "?" if stripped
    int line;           // -1 if stripped
    int function_line;  // where its function starts; 0 for a main chunk
    int instruction;    // its number in the function's listing
    const char *event;  // such as "__index"
    const char *key;    // a constant string key, which may hold zero bytes, or NULL
    size_t key_length;
    // Each operation is counted once: as served by the fast path, by an absence flag, or by a full lookup.
    uint64_t fast, absent, lookups;
    uint64_t chain_changes; // the lookups that came after a change to a cached `__index` chain
    uint32_t shapes, metatables;
    const char *reason; // why it is slow, in words that may change between versions, or NULL
} perigee_Site;

// Must not call into the state. The site and its strings last until the next visit, or until the state is closed.
typedef void (*perigee_SiteVisitor)(void *data, const perigee_Site *site);
// Called by `lua_close` after the last finalizer. The only call that it may make is `perigee_visitprofile`.
typedef void (*perigee_ProfileEnd)(lua_State *L, void *data);

// Counts dispatch from now until the state is closed. `on_close` may be NULL; calling again only replaces it. Returns
// 0, and does nothing, if memory is short.
LUA_API int perigee_startprofile(lua_State *L, perigee_ProfileEnd on_close, void *data);
// Visits each site that has been counted, in the order they first ran, even if its function has been collected.
// Returns the number of operations that memory was too short to record.
LUA_API uint64_t perigee_visitprofile(lua_State *L, perigee_SiteVisitor visit, void *data);

// Modules

// Opens the `perigee` module, which `luaL_openlibs` makes available to `require`.
LUA_API int luaopen_perigee(lua_State *L);
// Makes `require "ffi"` work. Returns 0, and does nothing, in a build without libffi.
LUA_API int perigee_enableffi(lua_State *L);
// Like `lua_newuserdatauv`, but `==` finds the new userdata equal to nil, as a null pointer should be. It is still true
// in a condition, and `rawequal` still tells it from nil.
LUA_API void *perigee_newnulluserdata(lua_State *L, size_t size, int user_values);

// Bytecode

// Returns line `line` of the chunk named `source`, without its line end, or NULL if it is not at hand.
typedef const char *(*perigee_LineReader)(void *data, const char *source, int line, size_t *length);

// Writes the listing of the Lua function on top of the stack, with its constants, locals and upvalues if `full` is not
// 0. `lines` may be NULL. Returns the writer's last status, or 1 if the value is not a Lua function.
LUA_API int perigee_list(lua_State *L, int full, perigee_LineReader lines, lua_Writer writer, void *data);
// Pops `count` loaded chunks and pushes one. It puts each chunk whose entry in `modules` is not NULL in
// `package.preload` under that name, then runs the others in order with its own arguments.
LUA_API void perigee_link(lua_State *L, int count, const char *const *modules);

#ifdef __cplusplus
}
#endif

#endif
