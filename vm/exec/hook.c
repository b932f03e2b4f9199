#include "vm/exec/hook.h"

#include "vm/exec/call.h"
#include "vm/exec/lower.h"
#include "vm/exec/names.h"
#include "vm/object/raise.h"

void hook_adopt(lua_State *L, Frame *frame) {
    Proto *proto = running_proto(frame->base);
    if (proto->traced_ops == NULL) {
        lower_traced(L, proto);
    }
    L->traced_position = frame_position(frame);
    frame->ip = proto->traced_ops + L->traced_position;
}

// A hook has no frame of its own: it works on the stack above the frame that it observes.
static void run_hook(lua_State *L, int event, int line, uint8_t flags) {
    const lua_Hook hook = L->hook;
    if (hook == NULL || !L->hooks_allowed) {
        return;
    }
    const uint32_t top = stack_index(L, L->top);
    const uint32_t end = stack_index(L, frame_end(L->frame));
    if (frame_is_lua(L->frame) && top < end) {
        L->top = L->stack + end;
    }
    stack_ensure(L, LUA_MINSTACK);
    const uint32_t promised = L->promised;
    L->promised = (uint32_t)larger_size(promised, stack_index(L, L->top) + LUA_MINSTACK);
    lua_Debug record = {.event = event, .currentline = line, .private_frame = (uintptr_t)(L->frame - L->frames)};
    const bool may_yield = event == LUA_HOOKLINE || event == LUA_HOOKCOUNT;
    L->hooks_allowed = false;
    L->non_yieldable += !may_yield;
    L->frame->link.flags |= flags;
    hook(L, &record);
    L->frame->link.flags &= (uint8_t)~flags;
    L->non_yieldable -= !may_yield;
    L->hooks_allowed = true;
    L->promised = promised;
    L->top = L->stack + top;
}

static void run_transfer_hook(lua_State *L, int event, const Value *first, size_t count) {
    if (L->hooks_allowed) {
        L->transfer_first = (uint16_t)(first - L->frame->base + 1);
        L->transfer_count = (uint16_t)count;
        run_hook(L, event, -1, FRAME_IN_HOOK | FRAME_TRANSFER);
    }
}

void hook_call(lua_State *L, size_t argument_count) {
    if (frame_is_lua(L->frame) && L->hooks_allowed) {
        L->traced_position = 0;
    }
    if (L->hook_mask & LUA_MASKCALL) {
        const bool is_tail = (L->frame->link.flags & FRAME_TAIL_CALLED) != 0;
        run_transfer_hook(L, is_tail ? LUA_HOOKTAILCALL : LUA_HOOKCALL, L->frame->base, argument_count);
    }
}

Value *hook_return(lua_State *L, Value *first) {
    const uint32_t index = stack_index(L, first);
    if (L->hook_mask & LUA_MASKRET) {
        run_transfer_hook(L, LUA_HOOKRET, first, (size_t)(L->top - first));
    }
    if (thread_is_traced(L) && frame_is_lua(L->frame - 1)) {
        hook_adopt(L, L->frame - 1);
    }
    return L->stack + index;
}

void hook_instruction(lua_State *L) {
    if (L->frame->link.flags & FRAME_HOOKED) {
        L->frame->link.flags &= (uint8_t)~FRAME_HOOKED;
        return;
    }
    const Proto *proto = running_proto(L->frame->base);
    const uint32_t position = frame_position(L->frame);
    if ((L->hook_mask & LUA_MASKCOUNT) && L->hook_period > 0 && --L->hook_countdown <= 0) {
        L->hook_countdown = L->hook_period;
        run_hook(L, LUA_HOOKCOUNT, -1, FRAME_IN_HOOK);
    }
    if (L->hook_mask & LUA_MASKLINE) {
        const uint32_t previous = L->traced_position < proto->code_count ? L->traced_position : 0;
        if (position <= previous || proto_line(proto, position) != proto_line(proto, previous)) {
            run_hook(L, LUA_HOOKLINE, proto_line(proto, position), FRAME_IN_HOOK);
        }
    }
    L->traced_position = position;
    if (L->status == LUA_YIELD) {
        L->frame->link.flags |= FRAME_HOOKED;
        raise_status(L, LUA_YIELD);
    }
}
