// The general path: every instruction in full, with no caches, decoded from the bytecode.
#ifndef PERIGEE_EXEC_GENERAL_H
#define PERIGEE_EXEC_GENERAL_H

#include "vm/exec/op.h"

// Saves the frame's state, leaving the top alone if the instruction takes an open list.
void general_save_state(lua_State *L, Op *ip, Value *base);

// Does the instruction, and returns the op to go on at.
Op *general_execute(lua_State *L, Op *ip, Value *base);

// Goes on with the concatenation that the running frame is in.
Op *general_continue_concat(lua_State *L);

// The shape that the NEWTABLE at `position` starts its table with: the constant keys that its constructor stores.
Shape *general_constructor_shape(Global *g, Proto *proto, uint32_t position);

// Makes the table of a NEWTABLE, with room for at least `field_count` fields. The state has been saved.
Table *general_new_table(lua_State *L, Op *ip, size_t field_count);

// Stores the `count` values after `source` in its table, past the first `offset` items. The state has been saved.
void general_set_list(lua_State *L, const Value *source, size_t offset, size_t count);

// Makes the closure of a CLOSURE. The state has been saved.
void general_new_closure(lua_State *L, Proto *proto, Value *base, Value *target);

// The safe point of an instruction that has made an object. Registers from `dead` up hold nothing in use.
Op *general_collect(lua_State *L, Op *ip, Value *dead);

#endif
