// Lowering: making a function's execution form from its bytecode, and changing an op's handler later.
#ifndef PERIGEE_EXEC_LOWER_H
#define PERIGEE_EXEC_LOWER_H

#include "vm/exec/op.h"

void lower(lua_State *L, Proto *proto);

// Makes the form that runs hooks, after the ordinary one.
void lower_traced(lua_State *L, Proto *proto);

// Gives an op of the running function another kind, and fuses it and the ops before it anew.
void op_install(lua_State *L, Op *ip, Kind kind);

// The same for one of the handlers that KIND_builtin stands for.
void op_install_builtin(lua_State *L, Op *ip, Handler handler);

// Counts a miss, and tells whether the op may still be specialized.
static inline bool op_may_learn(Op *ip) {
    return ip->misses < MOST_MISSES && ++ip->misses < MOST_MISSES;
}

// The kind for a binary opcode on integers or on floats.
static inline Kind kind_for_binary(Opcode opcode, bool floats) {
    return (Kind)(KIND_add_rr_integer + (opcode - OP_ADD) * 2 + floats);
}

Handler plain_handler(Kind kind);

// Returns the handler for the first of `count` ops and as many of the others as can be fused with it.
Handler fused_handler(const Op *ip, size_t count);

enum { LONGEST_FUSION = 3 };

#endif
