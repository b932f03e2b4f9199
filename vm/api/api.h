// What the files of the C API share: turning indices into slots, and the checks of builds with PERIGEE_CHECKS.
#ifndef PERIGEE_API_API_H
#define PERIGEE_API_API_H

#include "vm/exec/call.h"
#include "vm/exec/finalize.h"
#include "vm/exec/interpreter.h"

// The end of the slots that the running C function, or hook, has been promised.
static inline const Value *api_limit(const lua_State *L) {
    const Value *promised = L->stack + L->promised;
    return frame_end(L->frame) > promised ? frame_end(L->frame) : promised;
}

static inline Value *api_pseudo_slot(lua_State *L, int index, const char *call) {
    if (index == LUA_REGISTRYINDEX) {
        return &L->global->registry;
    }
    const int number = LUA_REGISTRYINDEX - index;
    API_CHECK_IN(call, number <= UINT8_MAX + 1, "invalid upvalue index");
    const Value *function = L->frame->base - 1;
    return function->tag == TAG_C_CLOSURE && number <= function->as.c_closure->upvalue_count
               ? &function->as.c_closure->upvalues[number - 1]
               : (Value *)&absent_value;
}

// An index that holds nothing gives `absent_value`, which must not be written.
static ALWAYS_INLINE Value *api_slot(lua_State *L, int index, const char *call) {
    Value *base = L->frame->base;
    if (index > 0) {
        API_CHECK_IN(call, index <= L->stack_limit + STACK_SPARE - base, "index beyond the stack space");
        return LIKELY(index <= L->top - base) ? base + index - 1 : (Value *)&absent_value;
    }
    if (LIKELY(index > LUA_REGISTRYINDEX)) {
        API_CHECK_IN(call, index != 0 && -index <= L->top - base, "invalid index");
        return L->top + index;
    }
    return api_pseudo_slot(L, index, call);
}

static ALWAYS_INLINE Value *api_valid_slot(lua_State *L, int index, const char *call) {
    Value *slot = api_slot(L, index, call);
    API_CHECK_IN(call, slot != &absent_value, "invalid index");
    return slot;
}

static ALWAYS_INLINE Table *api_table(lua_State *L, int index, const char *call) {
    const Value *slot = api_slot(L, index, call);
    API_CHECK_IN(call, is_table(slot), "table expected");
    return slot->as.table;
}

static ALWAYS_INLINE Value *api_push(lua_State *L, const char *call) {
    API_CHECK_IN(call, L->top < api_limit(L), "stack overflow");
    return L->top++;
}

#define SLOT(index) api_slot(L, index, __func__)
#define VALID_SLOT(index) api_valid_slot(L, index, __func__)
#define TABLE_AT(index) api_table(L, index, __func__)
#define PUSH() api_push(L, __func__)
#define REQUIRE_VALUES(count) API_CHECK((count) <= L->top - L->frame->base, "not enough values on the stack")

// Names are too short to be worth a call to strcmp.
static inline bool same_text(const char *left, const char *right) {
    for (; *left == *right; left++, right++) {
        if (*left == '\0') {
            return true;
        }
    }
    return false;
}

// Hosts pass the same few literals over and over, and comparing one costs less than interning it.
static inline String *api_string(lua_State *L, const char *text) {
    String **recent = &L->global->recent_names[((uintptr_t)text ^ (uintptr_t)text >> 7) % RECENT_NAME_COUNT];
    if (LIKELY(*recent != NULL) && LIKELY(same_text((*recent)->bytes, text))) {
        return *recent;
    }
    String *string = string_from_text(L, text);
    if (string_is_short(string)) {
        *recent = string;
    }
    return string;
}

// Follows a store to the slot of `index`, which may be an upvalue of the running function.
static inline void api_barrier(lua_State *L, int index, const Value *slot) {
    if (index < LUA_REGISTRYINDEX) {
        barrier_value(L->global, L->frame->base[-1].as.object, slot);
    }
}

// Makes the call that a `resolve` function has pushed, if it has, and puts its result in place of the top value.
static inline void api_finish_into_top(lua_State *L, Value *callee) {
    if (UNLIKELY(callee != NULL)) {
        interpreter_call_no_yield(L, callee, 1);
        L->top--;
        copy_value(L->top - 1, L->top);
    }
}

#endif
