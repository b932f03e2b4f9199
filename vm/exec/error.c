#include "vm/exec/error.h"

#include "vm/exec/call.h"
#include "vm/exec/interpreter.h"
#include "vm/exec/metamethod.h"
#include "vm/exec/names.h"
#include "vm/object/raise.h"

void error_raise(lua_State *L) {
    if (L->protection.message_handler != 0 && L->global->limits.stop == PERIGEE_STOP_NONE) {
        stack_ensure(L, 1); // a handler that cannot be called fails again and again, a few slots higher each time
        Value *callee = L->top++ - 1;
        copy_value(callee + 1, callee);
        copy_value(callee, L->stack + L->protection.message_handler);
        interpreter_call_no_yield(L, callee, 1);
    }
    raise_status(L, LUA_ERRRUN);
}

void error_push_located(lua_State *L, const Frame *frame, const char *message) {
    char source[LUA_IDSIZE] = "?";
    const Proto *proto = frame_is_lua(frame) ? running_proto(frame->base) : NULL;
    if (proto != NULL && proto->source != NULL) {
        proto_short_source(source, proto->source->bytes, proto->source->length);
    }
    String *located = proto != NULL ? string_format(L, "%s:%d: %s", source, frame_line(frame), message)
                                    : string_from_text(L, message);
    set_object(L->top++, located);
}

void error_runtime(lua_State *L, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    String *message = string_format_list(L, format, arguments);
    va_end(arguments);
    set_object(L->top++, message);
    error_push_located(L, L->frame, message->bytes);
    L->top--;
    copy_value(L->top - 1, L->top);
    // A loop that does nothing but fail has no other safe point.
    if (collector_is_due(L->global)) {
        collector_step(L);
    }
    error_raise(L);
}

const char *error_type_name(Global *g, const Value *value) {
    if (is_table(value) || is_userdata(value)) {
        const Value *name = metamethod_of(g, value, EVENT_NAME);
        if (is_string(name)) {
            return name->as.string->bytes;
        }
    }
    return value_type_name(value_type(value));
}

// A weak metatable may be all that holds the value, and so its type's name.
static _Noreturn void fail_with_name(lua_State *L, const Value *value, const char *action, Name name) {
    copy_value(L->top++, value);
    const char *type = error_type_name(L->global, value);
    if (name.kind == NULL) {
        error_runtime(L, "attempt to %s a %s value", action, type);
    }
    error_runtime(L, "attempt to %s a %s value (%s '%s')", action, type, name.kind, name.text);
}

void error_type(lua_State *L, const Value *value, const char *action) {
    fail_with_name(L, value, action, name_of_operand(L, value));
}

void error_call(lua_State *L, const Value *value) {
    const Name name = name_of_callee(L, L->frame);
    fail_with_name(L, value, "call", name.kind != NULL ? name : name_of_operand(L, value));
}

void error_not_integer(lua_State *L, const Value *value) {
    const Name name = name_of_operand(L, value);
    if (name.kind == NULL) {
        error_runtime(L, "number has no integer representation");
    }
    error_runtime(L, "number (%s '%s') has no integer representation", name.kind, name.text);
}

void error_comparison(lua_State *L, const Value *left, const Value *right) {
    const char *left_type = error_type_name(L->global, left);
    const char *right_type = error_type_name(L->global, right);
    if (strcmp(left_type, right_type) == 0) {
        error_runtime(L, "attempt to compare two %s values", left_type);
    }
    error_runtime(L, "attempt to compare %s with %s", left_type, right_type);
}

void error_frozen(lua_State *L) {
    error_runtime(L, "attempt to modify a frozen table");
}

void error_in_handler(lua_State *L) {
    raise_message(L, LUA_ERRERR, string_from_text(L, "error in error handling"));
}
