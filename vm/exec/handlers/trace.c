// The one handler of the traced form. Hosts leave count hooks on for whole programs, so between hooks it takes the
// steps that neither call nor remember anything. All else goes the general way, which is where call and return hooks
// run.
#include "vm/exec/general.h"
#include "vm/exec/hook.h"
#include "vm/exec/profile.h"
#include "vm/exec/steps/arithmetic.h"
#include "vm/exec/steps/branch.h"
#include "vm/exec/steps/loop.h"
#include "vm/exec/steps/store.h"

// A present field of a table.
static ALWAYS_INLINE Step read_present(Cursor *at, ReadMode mode) {
    const Value *receiver = read_receiver(at, mode);
    const Value *found = is_table(receiver) ? table_get_name(receiver->as.table, at->ip->y.key) : &absent_value;
    return is_nil(found) ? STEP_MISSED : deliver_read(at, mode, receiver, found);
}

static ALWAYS_INLINE Step untraced_step(lua_State *L, Cursor *at) {
    switch (at->ip->misses) {
#define X(name, on_miss)                                                                                               \
    case KIND_##name:                                                                                                  \
        return step_##name(L, at);
        MOVE_KINDS(X)
        PLAIN_BRANCH_KINDS(X)
        X(for_prepare, )
        X(for_loop, )
        X(iterate_loop, )
        X(get_table, )
        X(get_index, )
        X(set_table, )
        X(set_table_constant, )
#undef X
#define NUMBERS(name, event, form)                                                                                     \
    case KIND_##name##_integer:                                                                                        \
    case KIND_##name##_float:                                                                                          \
        return binary_numbers(at, event, form);
        BINARY_OPERATIONS(EACH_BINARY_FORM, NUMBERS)
#undef NUMBERS
    case KIND_read_learn: {
        const uint8_t opcode = op_instruction(at->base, at->ip).opcode;
        return opcode == OP_SELF ? STEP_MISSED : read_present(at, opcode == OP_GETFIELD ? READ_FIELD : READ_GLOBAL);
    }
    default:
        return STEP_MISSED;
    }
}

static HANDLER(trace_with_hooks) {
    general_save_state(L, ip, base);
    hook_instruction(L);
    if (L->global->profile != NULL) {
        profile_traced(L, ip);
    }
    RESUME_AT(general_execute(L, ip, L->frame->base));
}

// It is past the size at which gcc stops inlining.
INLINE_CALLEES HANDLER(trace) {
    if (!thread_is_traced(L)) {
        L->frame->link.flags &= (uint8_t)~FRAME_HOOKED;
        ip = running_proto(base)->ops + op_position(running_proto(base), ip);
        DISPATCH();
    }
    if ((L->hook_mask & LUA_MASKLINE) || (L->frame->link.flags & FRAME_HOOKED) || L->hook_countdown == 1 ||
        L->global->profile != NULL) {
        CONTINUE_IN(trace_with_hooks);
    }
    L->hook_countdown -= L->hook_countdown > 1;
    Cursor at = cursor_at(ip, base);
    FOLLOW(untraced_step(L, &at), at);
    CONTINUE_IN(general);
}
