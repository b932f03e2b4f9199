// What the program calls a value or a function, worked out from the bytecode when a message needs it.
#ifndef PERIGEE_EXEC_NAMES_H
#define PERIGEE_EXEC_NAMES_H

#include "vm/exec/op.h"

typedef struct Name {
    const char *kind; // "local", "global", "field" and so on, or null if there is no name
    const char *text;
} Name;

// These two are for a Lua function's frame.
static inline uint32_t frame_position(const Frame *frame) {
    return op_position(running_proto(frame->base), frame->ip);
}

static inline int frame_line(const Frame *frame) {
    return proto_line(running_proto(frame->base), frame_position(frame));
}

// Names a value that is in a register or an upvalue of the running function.
Name name_of_operand(lua_State *L, const Value *value);

// Names the function that a frame is calling.
Name name_of_callee(lua_State *L, const Frame *caller);

#endif
