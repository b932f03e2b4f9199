// What the ffi module keeps for one Lua state. Types and declarations live in an arena of userdata blocks that is freed
// only with the state, so they may point at each other freely, and the memory cap counts them.
//
// Any allocation may run a finalizer that uses the module. Code that changes shared data therefore allocates first, and
// then checks and commits without allocating.
#ifndef PERIGEE_FFI_STATE_H
#define PERIGEE_FFI_STATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lua.h"

typedef struct CType CType;
typedef struct CCallback CCallback;
typedef struct CInvocation CInvocation;
typedef struct CThunkBlock CThunkBlock;

typedef enum {
    CKIND_VOID,
    CKIND_BOOL,
    CKIND_INT8,
    CKIND_UINT8,
    CKIND_INT16,
    CKIND_UINT16,
    CKIND_INT32,
    CKIND_UINT32,
    CKIND_INT64,
    CKIND_UINT64,
    CKIND_FLOAT,
    CKIND_DOUBLE,
    CKIND_LONG_DOUBLE,
    CKIND_POINTER,
    CKIND_ARRAY,
    CKIND_RECORD,
    CKIND_FUNCTION,
} CKind;

typedef enum {
    CTABLE_ANCHORS,    // value -> itself, for whatever the arena points at
    CTABLE_SYMBOLS,    // name -> CSymbol
    CTABLE_TAGS,       // name -> CType of a struct, union or enum
    CTABLE_DERIVED,    // bytes that describe an array or function type -> CType
    CTABLE_TYPE_NAMES, // source of a type name -> CType
    CTABLE_FINALIZERS, // cdata (weak) -> what `ffi.gc` gave it
    CTABLE_CALLBACKS,  // code address -> CCallback
    CTABLE_VARIADIC,   // bytes that describe a variadic call -> its call interface (weak)
    CTABLE_COUNT,
} CTable;

// Registry references to the metatables of a family of cdata, or 0 before first use. A metatable with `__gc` makes
// every object that has it costly to collect, so only those with a finalizer get one.
typedef struct {
    int references[2][2]; // [is a pointer][has a finalizer]
} CMetatables;

typedef enum {
    CFAILURE_NONE,
    CFAILURE_ERROR, // The error object is on top of the caller's stack.
    CFAILURE_STACK, // There was no room to start the callback.
} CFailure;

typedef struct {
    lua_State *caller; // The thread whose C call is running, or NULL while Lua code runs.
    CFailure failure;  // What a callback has left for that call to raise.
    int error_number;
    bool is_closed;
    bool has_lost_callbacks; // C may hold callbacks that closing the state has freed.

    CMetatables metatables;
    int type_metatable;
    int tables[CTABLE_COUNT];

    CType *scalars[CKIND_LONG_DOUBLE + 1];
    CType *complexes[2]; // of float, of double
    CType *void_pointer;
    CType *const_void_pointer;
    lua_Integer untagged_count;

    CCallback *callbacks;
    CThunkBlock *thunks;
    CInvocation *invocation;
    int callback_runner;
    lua_State *spare_thread; // Runs the callbacks that arrive outside any call made by this module.

    unsigned char *arena;
    size_t arena_room;
} CState;

// Pushes a new state, with its tables made.
CState *cstate_new(lua_State *L);
// Returns zeroed memory that lasts as long as the state.
void *cstate_allocate(lua_State *L, CState *state, size_t size);
// Keeps the value on top of the stack for good, and replaces it with the equal value that was kept first.
void cstate_anchor(lua_State *L, const CState *state);
// Pops a string and returns its text, which lasts as long as the state.
const char *cstate_keep_string(lua_State *L, const CState *state);
// Returns the pointer that a table holds for a string, or NULL.
void *cstate_find(lua_State *L, const CState *state, CTable table, const void *key, size_t length);
// Stores `value` unless the table has the key already, and returns the pointer that the table then holds.
void *cstate_insert(lua_State *L, const CState *state, CTable table, const void *key, size_t length, void *value);
// Raises an error at the position of the calling Lua code. The format is that of `lua_pushfstring`.
_Noreturn void cstate_error(lua_State *L, const char *format, ...);

static inline void cstate_push_table(lua_State *L, const CState *state, CTable table) {
    lua_rawgeti(L, LUA_REGISTRYINDEX, state->tables[table]);
}

// `alignment` is a power of two.
static inline uint64_t cstate_round_up(uint64_t value, uint64_t alignment) {
    return (value + alignment - 1) & ~(alignment - 1);
}

static inline unsigned char *cstate_align(void *address, size_t alignment) {
    return (unsigned char *)address + ((0 - (uintptr_t)address) & (alignment - 1));
}

#endif
