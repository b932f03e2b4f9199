// Handlers for the value builtins.
#include "vm/exec/steps/builtin.h"
#include "vm/exec/lower.h"
#include "vm/exec/steps/call.h"

BUILTIN_KINDS(STEP_HANDLER)

HANDLER(builtin_missed) {
    if (builtin_is_called(ip, REGISTER(a))) {
        CONTINUE_IN(call_c);
    }
    CONTINUE_IN(call_other);
}

// Pads the results of a call. One in tail position goes straight on to the return after it.
static ALWAYS_INLINE Step finish_list(lua_State *L, Cursor *at, int results) {
    Value *call = OPERAND(a);
    if (results > 0 && at->ip[1].kind == KIND_return_open && at->ip->c && return_value(L, at, call) != STEP_MISSED) {
        return STEP_JUMPED;
    }
    L->top = call + results;
    for (int missing = results; missing < at->ip->x.link.wanted; missing++) {
        set_nil(&call[missing]);
    }
    return STEP_DONE;
}

// For calls with an open list of arguments, or that keep several results.
#define LIST_HANDLER(unused, id, name)                                                                                 \
    static HANDLER(builtin_##name##_list) {                                                                            \
        Cursor at = cursor_at(ip, base);                                                                               \
        Value *call = REGISTER(a);                                                                                     \
        const int results =                                                                                            \
            builtin_is_called(ip, call) ? run_##name(L, ip, call, argument_count(L, ip, call)) : DECLINED;             \
        FOLLOW(UNLIKELY(results == DECLINED) ? STEP_MISSED : finish_list(L, &at, results), at);                        \
        CONTINUE_IN(builtin_missed);                                                                                   \
    }

VALUE_BUILTINS(LIST_HANDLER, )

bool builtin_install(lua_State *L, Op *ip, const Value *callee) {
    static const Handler handlers[] = {
#define X(unused, id, name) handler_builtin_##name##_list,
        VALUE_BUILTINS(X, )
#undef X
#define X(id, name) handler_builtin_##name,
            CONTROL_BUILTINS(X)
#undef X
    };
    for (unsigned builtin = 0; builtin < sizeof handlers / sizeof handlers[0]; builtin++) {
        if (L->global->builtins[builtin] != c_function_of(callee) ||
            (callee->tag == TAG_C_CLOSURE) != (builtin == BUILTIN_WRAPPED)) {
            continue;
        }
        if (builtin < BUILTIN_PCALL && ip->b != OPEN_COUNT && ip->x.link.finish == FINISH_STORE) {
            op_install(L, ip, (Kind)(KIND_builtin_assert + builtin));
        } else {
            op_install_builtin(L, ip, handlers[builtin]);
        }
        return true;
    }
    return false;
}
