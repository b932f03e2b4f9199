// Closures and upvalues. An upvalue is open while its variable is on a stack, and then points there.
#ifndef PERIGEE_OBJECT_FUNCTION_H
#define PERIGEE_OBJECT_FUNCTION_H

#include "vm/heap/collector.h"

struct Upvalue {
    Object header;
    Value *location;
    union {
        Value closed;
        Upvalue *next_open;
    };
};

struct LuaClosure {
    Object header;
    uint8_t upvalue_count;
    Proto *proto;
    Upvalue *upvalues[];
};

struct CClosure {
    Object header;
    uint8_t upvalue_count;
    lua_CFunction function;
    Value upvalues[];
};

static inline size_t closure_bytes(size_t upvalue_count) {
    return sizeof(LuaClosure) + upvalue_count * sizeof(Upvalue *);
}

// Returns a closure whose upvalues are null.
LuaClosure *closure_new(lua_State *L, Proto *proto);

// Returns a C closure whose upvalues the caller sets before it allocates again.
CClosure *c_closure_new(lua_State *L, lua_CFunction function, uint8_t upvalue_count);

// Returns a closed upvalue that holds nil.
Upvalue *upvalue_new(lua_State *L);

// The place in the list of open upvalues where that of `slot` is, or belongs.
static inline Upvalue **upvalue_link_for(lua_State *L, const Value *slot) {
    Upvalue **link = &L->open_upvalues;
    while (*link != NULL && (*link)->location > slot) {
        link = &(*link)->next_open;
    }
    return link;
}

static inline void upvalue_open(Upvalue *upvalue, Value *slot, Upvalue **link) {
    upvalue->location = slot;
    upvalue->next_open = *link;
    *link = upvalue;
}

// Returns the open upvalue of a stack slot, making it if there is none.
Upvalue *upvalue_capture(lua_State *L, Value *slot);

static inline bool upvalue_is_closed(const Upvalue *upvalue) {
    return upvalue->location == &upvalue->closed;
}

static inline bool has_open_upvalues(const lua_State *L, const Value *level) {
    return L->open_upvalues != NULL && L->open_upvalues->location >= level;
}

// Closes the topmost open upvalue with no barrier, and returns it.
static inline Upvalue *upvalue_close_first(lua_State *L) {
    Upvalue *upvalue = L->open_upvalues;
    L->open_upvalues = upvalue->next_open;
    copy_value(&upvalue->closed, upvalue->location);
    upvalue->location = &upvalue->closed;
    return upvalue;
}

// Closes the upvalues of the slots from `level` up.
static inline void upvalues_close(lua_State *L, const Value *level) {
    while (has_open_upvalues(L, level)) {
        Upvalue *upvalue = upvalue_close_first(L);
        barrier_value(L->global, upvalue, &upvalue->closed);
    }
}

// The C function of a light function or C closure.
static inline lua_CFunction c_function_of(const Value *function) {
    return function->tag == TAG_LIGHT_FUNCTION ? function->as.function : function->as.c_closure->function;
}

#endif
