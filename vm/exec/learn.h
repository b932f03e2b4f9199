// Specializing sites. Each function looks at the operands that an op has now, and may give it a kind that suits them.
// None does the op's work, collects or raises. What a site learns never changes what the program computes.
#ifndef PERIGEE_EXEC_LEARN_H
#define PERIGEE_EXEC_LEARN_H

#include "vm/exec/op.h"

void learn_binary(lua_State *L, Op *ip, Value *base);
void learn_comparison(lua_State *L, Op *ip, Value *base);
void learn_read(lua_State *L, Op *ip, Value *base);
void learn_store(lua_State *L, Op *ip, Value *base);
void learn_computed_store(lua_State *L, Op *ip, Value *base);
void learn_call(lua_State *L, Op *ip, Value *base);

// For an inherited or foreign site. If it has missed only because some chain has changed, which is not its fault,
// brings it up to date and returns what it now gives. Otherwise returns null.
const Value *learn_chain_again(Global *g, const Op *ip, const Value *receiver);

// Does a NEWTABLE, and watches how many fields its tables gain. This one allocates, and returns where to go on.
Op *learn_new_table(lua_State *L, Op *ip, Value *base);

#endif
