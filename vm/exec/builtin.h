// Builtins: library functions that a call site can run with no C frame. The library registers each function, and a site
// is guarded by that function's address, never by its name. A builtin takes only the common cases, and leaves the rest
// to the function itself, so every message and every rare behaviour has one source.
#ifndef PERIGEE_EXEC_BUILTIN_H
#define PERIGEE_EXEC_BUILTIN_H

#include "vm/exec/op.h"

// Besides the VALUE_BUILTINS, these push frames or switch threads. `wrapped` is the function that `coroutine.wrap`
// returns.
#define CONTROL_BUILTINS(X) X(PCALL, pcall) X(XPCALL, xpcall) X(RESUME, resume) X(WRAPPED, wrapped) X(YIELD, yield)

typedef enum {
#define X(unused, id, name) BUILTIN_##id,
    VALUE_BUILTINS(X, )
#undef X
#define X(id, name) BUILTIN_##id,
        CONTROL_BUILTINS(X)
#undef X
            BUILTIN_IPAIRS_STEP, // the iterator of `ipairs`, which only loops look for
    BUILTIN_COUNT
} Builtin;

static_assert((int)BUILTIN_COUNT <= (int)BUILTIN_CAPACITY, "the state has room for every builtin");

static inline void builtin_register(lua_State *L, Builtin builtin, lua_CFunction function) {
    L->global->builtins[builtin] = function;
}

// If the C function `callee` is a builtin, specializes the call `ip` for it and returns true.
bool builtin_install(lua_State *L, Op *ip, const Value *callee);

static inline bool is_builtin_kind(uint8_t kind) {
    return kind == KIND_builtin || (kind >= KIND_builtin_assert && kind <= KIND_builtin_unpack);
}

// The op keeps the function in y.
static inline bool builtin_is_called(const Op *ip, const Value *callee) {
    return LIKELY(callee->tag == TAG_LIGHT_FUNCTION) && LIKELY(callee->as.function == ip->y.function);
}

#define X(id, name) INTERNAL HANDLER(builtin_##name);
CONTROL_BUILTINS(X)
#undef X

#endif
