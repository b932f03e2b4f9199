// Handlers that make tables, closures and strings, and that copy varargs.
#include "vm/exec/call.h"
#include "vm/exec/general.h"
#include "vm/exec/learn.h"
#include "vm/exec/steps/call.h"
#include "vm/exec/steps/store.h"

CONSTRUCT_KINDS(STEP_HANDLER)

HANDLER(new_table_learn) {
    RESUME_AT(learn_new_table(L, ip, base));
}

// The free list is empty, which is when the collector gets its turn.
HANDLER(new_table_other) {
    save_state(L, ip, base);
    table_new(L, REGISTER(a), (Shape *)ip->x.shape, ip->c, ip->b);
    RESUME_AT(general_collect(L, ip, REGISTER(a) + 1));
}

HANDLER(set_list_other) {
    L->frame->ip = ip;
    const size_t count = argument_count(L, ip, REGISTER(a));
    L->top = ip->b == OPEN_COUNT ? L->top : registers_end(base);
    general_set_list(L, REGISTER(a), ip->x.count, count);
    NEXT();
}

// Makes the closure from cells that are at hand, or returns false. No collection can come in between, so a closure
// that is left unfinished is only garbage, and the upvalues opened for it do no harm.
static ALWAYS_INLINE bool try_new_closure(lua_State *L, Proto *proto, Value *base, Value *target) {
    enum { MOST_UPVALUES_IN_A_CELL = (HEAP_MAX_CELL - sizeof(LuaClosure)) / sizeof(Upvalue *) };
    Heap *heap = &L->global->heap;
    const size_t count = proto->upvalue_count;
    const unsigned closure_class = heap_class_of(closure_bytes(count));
    const unsigned upvalue_class = heap_class_of(sizeof(Upvalue));
    if (count > MOST_UPVALUES_IN_A_CELL || !heap_has_cell(heap, closure_class)) {
        return false;
    }
    LuaClosure *closure = heap_take_cell(heap, closure_class, TAG_LUA_CLOSURE);
    closure->proto = proto;
    for (size_t index = 0; index < count; index++) {
        const UpvalueInfo *info = &proto->upvalues[index];
        if (!info->in_register) {
            closure->upvalues[index] = base[-1].as.closure->upvalues[info->index];
            continue;
        }
        Value *slot = &base[info->index];
        Upvalue **link = upvalue_link_for(L, slot);
        if (*link == NULL || (*link)->location != slot) {
            if (!heap_has_cell(heap, upvalue_class)) {
                closure->upvalue_count = 0;
                return false;
            }
            upvalue_open(heap_take_cell(heap, upvalue_class, TAG_UPVALUE), slot, link);
        }
        closure->upvalues[index] = *link;
    }
    closure->upvalue_count = (uint8_t)count;
    set_value(target, (Payload){.closure = closure}, TAG_LUA_CLOSURE);
    return true;
}

HANDLER(closure) {
    if (LIKELY(try_new_closure(L, ip->x.proto, base, REGISTER(a)))) {
        NEXT();
    }
    CONTINUE_IN(general);
}

// Two operands, of which one is neither a string nor a number.
STEP(concat_event) {
    const Global *g = L->global;
    const Value *left = OPERAND(b);
    for (const Value *owner = left; owner <= left + 1; owner++) {
        if (!is_nil(metatable_find(g, metatable_of(g, owner), EVENT_CONCAT))) {
            return enter_handler(L, at, own_metatable(owner), EVENT_CONCAT, link_for(FINISH_STORE, 0), left, left + 1,
                                 NULL);
        }
    }
    return STEP_MISSED;
}

static HANDLER(concat_other) {
    if (ip->c == 2) {
        TRY(concat_event);
    }
    CONTINUE_IN(general);
}

// The operands are c registers from b.
HANDLER(concat) {
    save_state(L, ip, base);
    String *result = concat_plain(L, REGISTER(b), ip->c);
    if (UNLIKELY(result == NULL)) {
        CONTINUE_IN(concat_other);
    }
    set_object(REGISTER(a), result);
    if (UNLIKELY(collector_is_due(L->global))) {
        RESUME_AT(general_collect(L, ip, ip->a > ip->b ? L->top : REGISTER(b) + 1));
    }
    NEXT();
}

static HANDLER(concat_continue) {
    RESUME_AT(general_continue_concat(L));
}

const Op concat_op = {.handler = handler_concat_continue};

// Operand c is the list wanted. Long lists go the general way, which counts them against the limits.
HANDLER(vararg) {
    const size_t count = L->frame->link.shift - 1U - running_proto(base)->parameter_count;
    if (UNLIKELY(count > LONGEST_FREE_LIST || !stack_has_room(L, REGISTER(a), count * sizeof(Value)))) {
        CONTINUE_IN(general);
    }
    L->top = move_results(REGISTER(a), base - 1 - count, count, ip->c - 1);
    NEXT();
}
