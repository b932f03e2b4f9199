// Run-time errors, with the reference's messages. The running frame's state must have been saved.
#ifndef PERIGEE_EXEC_ERROR_H
#define PERIGEE_EXEC_ERROR_H

#include "vm/object/state.h"

// Raises the value on top of the stack, after passing it through the message handler.
_Noreturn void error_raise(lua_State *L);

// Raises a message in the format of `string_format`, after the position of the running Lua function if there is one.
_Noreturn void error_runtime(lua_State *L, const char *format, ...);

// "attempt to ACTION a TYPE value", naming the variable if `value` points to one.
_Noreturn void error_type(lua_State *L, const Value *value, const char *action);

_Noreturn void error_call(lua_State *L, const Value *value);
_Noreturn void error_not_integer(lua_State *L, const Value *value);
_Noreturn void error_comparison(lua_State *L, const Value *left, const Value *right);
_Noreturn void error_frozen(lua_State *L);

// For an error so deep in message handlers that no other can run.
_Noreturn void error_in_handler(lua_State *L);

// The type of a value as messages give it: its `__name`, if it has one.
const char *error_type_name(Global *g, const Value *value);

// Pushes `message` after the position that a frame is at, if it is a Lua function's.
void error_push_located(lua_State *L, const Frame *frame, const char *message);

#endif
