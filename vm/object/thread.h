// Threads: a stack of values and a stack of frames. Both move when they grow or shrink.
#ifndef PERIGEE_OBJECT_THREAD_H
#define PERIGEE_OBJECT_THREAD_H

#include "vm/object/function.h"

enum {
    STACK_MAX = 1000000,
    STACK_FOR_OVERFLOW = 200, // lets a message handler run once the stack has overflowed
    STACK_SPARE = 8           // slots past the limit: enough to start a metamethod call or to raise an error
};

// Returns a thread or null. Never collects or raises.
lua_State *thread_try_new(Global *g);

void thread_release(Global *g, lua_State *thread);

// These may collect in an emergency, and return false if there is still no memory.
bool thread_resize_stack(lua_State *L, size_t size);
bool thread_grow_frames(lua_State *L);

// Gives back stack space that is far beyond what is in use. Never collects or raises.
void thread_shrink(lua_State *L);

// Drops every frame without closing variables, and leaves the value on top as the only one.
void thread_abandon_frames(lua_State *L);

static inline size_t thread_stack_size(const lua_State *L) {
    return (size_t)(L->stack_limit - L->stack);
}

// An index stays good when the stack moves.
static inline uint32_t stack_index(const lua_State *L, const Value *slot) {
    return (uint32_t)(slot - L->stack);
}

static inline bool frame_is_lua(const Frame *frame) {
    return (frame->link.flags & FRAME_C) == 0;
}

static inline Proto *running_proto(const Value *base) {
    return base[-1].as.closure->proto;
}

// The end of the slots that a frame may use.
static inline Value *frame_end(const Frame *frame) {
    return frame_is_lua(frame) ? frame->base + running_proto(frame->base)->register_count : frame->limit;
}

// Where the function was called, and where its results go.
static inline Value *frame_origin(const Frame *frame) {
    return frame->base - 1 - frame->link.shift;
}

#endif
