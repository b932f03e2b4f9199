// Handlers for the value builtins: one for calls with fixed arguments that keep at most one result, one for the rest.
#include "vm/exec/handlers/builtin_values.h"
#include "vm/exec/steps/call.h"

#define BUILTIN_HANDLERS(id, name)                                                                                     \
    static HANDLER(builtin_##name##_single) {                                                                          \
        Value *call = REGISTER(a);                                                                                     \
        if (UNLIKELY(!builtin_is_called(ip, call))) {                                                                  \
            CONTINUE_IN(call_other);                                                                                   \
        }                                                                                                              \
        const int results = run_##name(L, ip, call, ip->b);                                                            \
        if (UNLIKELY(results == DECLINED)) {                                                                           \
            CONTINUE_IN(call_c);                                                                                       \
        }                                                                                                              \
        if (results == 0) {                                                                                            \
            set_nil(call);                                                                                             \
        }                                                                                                              \
        NEXT();                                                                                                        \
    }                                                                                                                  \
    static HANDLER(builtin_##name##_list) {                                                                            \
        Value *call = REGISTER(a);                                                                                     \
        if (UNLIKELY(!builtin_is_called(ip, call))) {                                                                  \
            CONTINUE_IN(call_other);                                                                                   \
        }                                                                                                              \
        const int results = run_##name(L, ip, call, argument_count(L, ip, call));                                      \
        if (UNLIKELY(results == DECLINED)) {                                                                           \
            CONTINUE_IN(call_c);                                                                                       \
        }                                                                                                              \
        L->top = call + results;                                                                                       \
        for (int missing = results; missing < ip->x.link.wanted; missing++) {                                          \
            set_nil(&call[missing]);                                                                                   \
        }                                                                                                              \
        NEXT();                                                                                                        \
    }

VALUE_BUILTINS(BUILTIN_HANDLERS)

Handler builtin_handler(const Global *g, const Value *callee, const Op *ip) {
    static const Handler handlers[][2] = {
#define X(id, name) {handler_builtin_##name##_single, handler_builtin_##name##_list},
        VALUE_BUILTINS(X)
#undef X
#define X(id, name) {handler_builtin_##name, handler_builtin_##name},
            CONTROL_BUILTINS(X)
#undef X
    };
    const bool is_list = ip->b == OPEN_COUNT || ip->x.link.finish != FINISH_STORE;
    for (size_t builtin = 0; builtin < sizeof handlers / sizeof handlers[0]; builtin++) {
        if (g->builtins[builtin] == c_function_of(callee) &&
            (callee->tag == TAG_C_CLOSURE) == (builtin == BUILTIN_WRAPPED)) {
            return handlers[builtin][is_list];
        }
    }
    return NULL;
}
