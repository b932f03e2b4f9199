// Builtins: library functions that a call site can run with no C frame. The library registers each function, and a site
// is guarded by that function's address, never by its name. A builtin takes only the common cases, and leaves the rest
// to the function itself, so every message and every rare behaviour has one source.
#ifndef PERIGEE_EXEC_BUILTIN_H
#define PERIGEE_EXEC_BUILTIN_H

#include "vm/exec/op.h"

// X(ID, name). These compute their results in place.
#define VALUE_BUILTINS(X)                                                                                              \
    X(ASSERT, assert)                                                                                                  \
    X(TYPE, type)                                                                                                      \
    X(GETMETATABLE, getmetatable)                                                                                      \
    X(SETMETATABLE, setmetatable)                                                                                      \
    X(RAWGET, rawget)                                                                                                  \
    X(RAWSET, rawset)                                                                                                  \
    X(RAWEQUAL, rawequal)                                                                                              \
    X(RAWLEN, rawlen)                                                                                                  \
    X(SELECT, select)                                                                                                  \
    X(NEXT, next)                                                                                                      \
    X(PAIRS, pairs)                                                                                                    \
    X(IPAIRS, ipairs)                                                                                                  \
    X(TOSTRING, tostring)                                                                                              \
    X(TONUMBER, tonumber)                                                                                              \
    X(ABS, abs)                                                                                                        \
    X(FLOOR, floor)                                                                                                    \
    X(CEIL, ceil)                                                                                                      \
    X(MIN, min)                                                                                                        \
    X(MAX, max)                                                                                                        \
    X(SQRT, sqrt)                                                                                                      \
    X(SIN, sin)                                                                                                        \
    X(COS, cos)                                                                                                        \
    X(BYTE, byte)                                                                                                      \
    X(CHAR, char)                                                                                                      \
    X(LEN, len)                                                                                                        \
    X(SUB, sub)                                                                                                        \
    X(INSERT, insert)                                                                                                  \
    X(REMOVE, remove)                                                                                                  \
    X(UNPACK, unpack)

// These push frames or switch threads. `wrapped` is the function that `coroutine.wrap` returns.
#define CONTROL_BUILTINS(X) X(PCALL, pcall) X(XPCALL, xpcall) X(RESUME, resume) X(WRAPPED, wrapped) X(YIELD, yield)

typedef enum {
#define X(id, name) BUILTIN_##id,
    VALUE_BUILTINS(X) CONTROL_BUILTINS(X)
#undef X
        BUILTIN_IPAIRS_STEP, // the iterator of `ipairs`, which only loops look for
    BUILTIN_COUNT
} Builtin;

static_assert((int)BUILTIN_COUNT <= (int)BUILTIN_CAPACITY, "the state has room for every builtin");

static inline void builtin_register(lua_State *L, Builtin builtin, lua_CFunction function) {
    L->global->builtins[builtin] = function;
}

// Returns the handler with which the call `ip` can run the C function `callee`, or null.
Handler builtin_handler(const Global *g, const Value *callee, const Op *ip);

// The op keeps the function in y.
static inline bool builtin_is_called(const Op *ip, const Value *callee) {
    return LIKELY(callee->tag == TAG_LIGHT_FUNCTION) && LIKELY(callee->as.function == ip->y.function);
}

#define X(id, name) __attribute__((visibility("hidden"))) HANDLER(builtin_##name);
CONTROL_BUILTINS(X)
#undef X

#endif
