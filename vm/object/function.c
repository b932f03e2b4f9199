#include "vm/object/function.h"

LuaClosure *closure_new(lua_State *L, Proto *proto) {
    LuaClosure *closure = heap_allocate(L, closure_bytes(proto->upvalue_count), TAG_LUA_CLOSURE);
    closure->upvalue_count = proto->upvalue_count;
    closure->proto = proto;
    for (size_t index = 0; index < proto->upvalue_count; index++) {
        closure->upvalues[index] = NULL;
    }
    return closure;
}

CClosure *c_closure_new(lua_State *L, lua_CFunction function, uint8_t upvalue_count) {
    CClosure *closure = heap_allocate(L, sizeof(CClosure) + upvalue_count * sizeof(Value), TAG_C_CLOSURE);
    closure->upvalue_count = upvalue_count;
    closure->function = function;
    return closure;
}

Upvalue *upvalue_new(lua_State *L) {
    Upvalue *upvalue = heap_allocate(L, sizeof(Upvalue), TAG_UPVALUE);
    upvalue->location = &upvalue->closed;
    set_nil(&upvalue->closed);
    return upvalue;
}

Upvalue *upvalue_capture(lua_State *L, Value *slot) {
    Upvalue **link = upvalue_link_for(L, slot);
    if (*link == NULL || (*link)->location != slot) {
        // A thread keeps its open upvalues alive, so a collection here leaves `link` good.
        upvalue_open(heap_allocate(L, sizeof(Upvalue), TAG_UPVALUE), slot, link);
    }
    return *link;
}
