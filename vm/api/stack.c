// Arranging the stack, and pushing values.
#include "vm/api/api.h"

#include "vm/exec/error.h"
#include "vm/exec/metamethod.h"
#include "vm/object/number.h"

int lua_absindex(lua_State *L, int index) {
    return index > 0 || index <= LUA_REGISTRYINDEX ? index : (int)(L->top - L->frame->base) + index + 1;
}

int lua_gettop(lua_State *L) {
    return (int)(L->top - L->frame->base);
}

static NO_INLINE void close_down_to(lua_State *L, Value *top) {
    const uint32_t index = stack_index(L, top);
    close_from_c(L, top);
    L->top = L->stack + index;
}

void lua_settop(lua_State *L, int index) {
    Value *top = NULL;
    if (index >= 0) {
        API_CHECK(index <= api_limit(L) - L->frame->base, "stack overflow");
        top = L->frame->base + index;
        for (Value *slot = L->top; slot < top; slot++) {
            set_nil(slot);
        }
    } else {
        API_CHECK(-(index + 1) <= L->top - L->frame->base, "invalid index");
        top = L->top + index + 1;
    }
    if (UNLIKELY(L->to_close >= top)) {
        close_down_to(L, top);
    } else {
        L->top = top;
    }
}

int lua_checkstack(lua_State *L, int count) {
    API_CHECK(count >= 0, "negative count");
    if (L->stack_limit - L->top < count && !stack_try_grow(L, (size_t)count)) {
        return 0;
    }
    Frame *frame = L->frame;
    if (frame_is_lua(frame)) {
        L->promised = (uint32_t)larger_size(L->promised, stack_index(L, L->top + count));
    } else if (frame->limit < L->top + count) {
        frame->limit = L->top + count;
    }
    return 1;
}

void lua_pushvalue(lua_State *L, int index) {
    const Value *source = SLOT(index);
    copy_value(PUSH(), source);
}

void lua_copy(lua_State *L, int from, int to) {
    Value *target = VALID_SLOT(to);
    copy_value(target, SLOT(from));
    api_barrier(L, to, target);
}

static void reverse(Value *first, Value *last) {
    for (; first < last; first++, last--) {
        const Value saved = snapshot(first);
        copy_value(first, last);
        copy_value(last, &saved);
    }
}

void lua_rotate(lua_State *L, int index, int count) {
    API_CHECK(index > LUA_REGISTRYINDEX, "invalid index");
    Value *first = VALID_SLOT(index);
    Value *last = L->top - 1;
    API_CHECK((count >= 0 ? count : -count) <= last - first + 1, "invalid count");
    if (count == 1 || count == -1) {
        // This is `lua_insert` or `lua_remove`.
        Value *from = count == 1 ? last : first;
        Value *to = count == 1 ? first : last;
        const Value moved = snapshot(from);
        for (; from != to; from -= count) {
            copy_value(from, from - count);
        }
        copy_value(to, &moved);
        return;
    }
    Value *split = count >= 0 ? last - count : first - count - 1;
    reverse(first, split);
    reverse(split + 1, last);
    reverse(first, last);
}

void lua_xmove(lua_State *from, lua_State *to, int count) {
    if (from == to) {
        return;
    }
    API_CHECK(from->global == to->global, "threads of different states");
    API_CHECK(count <= from->top - from->frame->base, "not enough values on the stack");
    API_CHECK(count <= api_limit(to) - to->top, "stack overflow");
    from->top -= count;
    to->top = move_results(to->top, from->top, (size_t)count, LUA_MULTRET);
}

void lua_toclose(lua_State *L, int index) {
    API_CHECK(index > LUA_REGISTRYINDEX && VALID_SLOT(index) > L->to_close, "index at or below a marked one");
    close_mark(L, VALID_SLOT(index));
}

void lua_closeslot(lua_State *L, int index) {
    API_CHECK(index > LUA_REGISTRYINDEX && VALID_SLOT(index) >= L->to_close, "index below a marked one");
    close_from_c(L, VALID_SLOT(index));
    set_nil(VALID_SLOT(index));
}

void lua_pushnil(lua_State *L) {
    set_nil(PUSH());
}

void lua_pushboolean(lua_State *L, int value) {
    set_boolean(PUSH(), value != 0);
}

void lua_pushinteger(lua_State *L, lua_Integer value) {
    set_integer(PUSH(), value);
}

void lua_pushnumber(lua_State *L, lua_Number value) {
    set_float(PUSH(), value);
}

static inline const char *push_string(lua_State *L, String *string, const char *call) {
    set_object(api_push(L, call), string);
    collect_if_due(L);
    return string->bytes;
}

const char *lua_pushlstring(lua_State *L, const char *bytes, size_t length) {
    return push_string(L, string_new(L, length > 0 ? bytes : "", length), __func__);
}

const char *lua_pushstring(lua_State *L, const char *text) {
    if (text == NULL) {
        set_nil(PUSH());
        return NULL;
    }
    return push_string(L, api_string(L, text), __func__);
}

const char *lua_pushvfstring(lua_State *L, const char *format, va_list arguments) {
    for (const char *at = strchr(format, '%'); at != NULL; at = strchr(at + 2, '%')) {
        if (at[1] == '\0' || strchr("sdIfpcU%", at[1]) == NULL) {
            error_runtime(L, "invalid conversion '%%%c' to 'lua_pushfstring'", at[1]);
        }
    }
    return push_string(L, string_format_list(L, format, arguments), __func__);
}

const char *lua_pushfstring(lua_State *L, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    return text;
}

void lua_pushcclosure(lua_State *L, lua_CFunction function, int upvalues) {
    if (upvalues == 0) {
        set_value(PUSH(), (Payload){.function = function}, TAG_LIGHT_FUNCTION);
        return;
    }
    API_CHECK(upvalues > 0 && upvalues <= UINT8_MAX, "invalid number of upvalues");
    REQUIRE_VALUES(upvalues);
    CClosure *closure = c_closure_new(L, function, (uint8_t)upvalues);
    L->top -= upvalues;
    move_results(closure->upvalues, L->top, (size_t)upvalues, LUA_MULTRET);
    set_object(L->top++, closure);
    collect_if_due(L);
}

void lua_pushlightuserdata(lua_State *L, void *pointer) {
    set_value(PUSH(), (Payload){.pointer = pointer}, TAG_LIGHT_USERDATA);
}

int lua_pushthread(lua_State *L) {
    set_object(PUSH(), L);
    return L == L->global->main_thread;
}

static void *push_userdata(lua_State *L, size_t size, int user_values, Tag tag, const char *call) {
    API_CHECK_IN(call, user_values >= 0 && user_values < UINT16_MAX, "invalid number of user values");
    if (size > STRING_MAX_LENGTH) {
        error_runtime(L, "memory allocation error: block too big");
    }
    // Setting its metatable must not fail, or what it holds would never be released.
    finalizer_reserve(L);
    const size_t bytes = sizeof(Userdata) + (size_t)user_values * sizeof(Value) + (size + 15) / 16 * 16;
    Userdata *userdata = heap_allocate(L, bytes, tag);
    userdata->value_count = (uint16_t)user_values;
    userdata->size = size;
    userdata->metatable = NULL;
    move_results(userdata->values, NULL, 0, user_values);
    set_object(api_push(L, call), userdata);
    collect_if_due(L);
    return userdata_bytes(userdata);
}

void *lua_newuserdatauv(lua_State *L, size_t size, int user_values) {
    return push_userdata(L, size, user_values, TAG_USERDATA, __func__);
}

void *perigee_newnulluserdata(lua_State *L, size_t size, int user_values) {
    return push_userdata(L, size, user_values, TAG_NULL_USERDATA, __func__);
}

size_t lua_stringtonumber(lua_State *L, const char *text) {
    const size_t length = strlen(text);
    Value number;
    if (!number_parse(text, length, &number)) {
        return 0;
    }
    copy_value(PUSH(), &number);
    return length + 1;
}
