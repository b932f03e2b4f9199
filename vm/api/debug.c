// The debug interface. A `lua_Debug` names its frame by depth, as frames move.
#include "vm/api/api.h"

#include "vm/exec/limits.h"
#include "vm/exec/names.h"
#include "vm/exec/steps/loop.h"

int lua_getstack(lua_State *L, int level, lua_Debug *record) {
    if (level < 0 || level >= L->frame - L->frames) {
        return 0;
    }
    record->private_frame = (uintptr_t)(L->frame - L->frames - level);
    return 1;
}

static Frame *frame_of(lua_State *L, const lua_Debug *record, const char *call) {
    API_CHECK_IN(call, record->private_frame <= (uintptr_t)(L->frame - L->frames), "the call is no longer active");
    return L->frames + record->private_frame;
}

static void describe_source(lua_Debug *record, const Proto *proto) {
    record->source = proto == NULL ? "=[C]" : proto->source != NULL ? proto->source->bytes : "=?";
    record->srclen = proto != NULL && proto->source != NULL ? proto->source->length : strlen(record->source);
    record->linedefined = proto != NULL ? proto->first_line : -1;
    record->lastlinedefined = proto != NULL ? proto->last_line : -1;
    record->what = proto == NULL ? "C" : proto->first_line == 0 ? "main" : "Lua";
    proto_short_source(record->short_src, record->source, record->srclen);
}

static void describe_name(lua_State *L, lua_Debug *record, const Frame *frame) {
    const bool has_caller = frame != NULL && frame != L->frames && (frame->link.flags & FRAME_TAIL_CALLED) == 0;
    const Name name = has_caller ? name_of_callee(L, frame - 1) : (Name){NULL, NULL};
    record->namewhat = name.kind != NULL ? name.kind : "";
    record->name = name.text;
}

static bool describe(lua_State *L, char option, lua_Debug *record, const Value *function, const Frame *frame) {
    const Proto *proto = function->tag == TAG_LUA_CLOSURE ? function->as.closure->proto : NULL;
    const uint8_t flags = frame != NULL ? frame->link.flags : 0;
    switch (option) {
    case 'S':
        describe_source(record, proto);
        return true;
    case 'l':
        record->currentline = frame != NULL && proto != NULL ? frame_line(frame) : -1;
        return true;
    case 'u':
        record->nups = proto != NULL                    ? proto->upvalue_count
                       : function->tag == TAG_C_CLOSURE ? function->as.c_closure->upvalue_count
                                                        : 0;
        record->nparams = proto != NULL ? proto->parameter_count : 0;
        record->isvararg = (char)(proto == NULL || proto->is_vararg);
        return true;
    case 't':
        record->istailcall = (char)((flags & FRAME_TAIL_CALLED) != 0);
        return true;
    case 'n':
        describe_name(L, record, frame);
        return true;
    case 'r':
        record->ftransfer = (flags & FRAME_TRANSFER) ? L->transfer_first : 0;
        record->ntransfer = (flags & FRAME_TRANSFER) ? L->transfer_count : 0;
        return true;
    default:
        return option == 'f' || option == 'L';
    }
}

// Replaces the function on top with the set of its lines.
static void make_line_set(lua_State *L) {
    if (L->top[-1].tag != TAG_LUA_CLOSURE) {
        set_nil(L->top - 1);
        return;
    }
    const Proto *proto = L->top[-1].as.closure->proto;
    const Value present = {.tag = TAG_TRUE};
    set_nil(L->top++);
    Table *lines = table_new(L, L->top - 1, L->global->shapes.empty, 0, 0);
    for (size_t position = 0; proto->lines != NULL && position < proto->code_count; position++) {
        table_set_integer(L, lines, proto->lines[position], &present);
    }
    set_table(--L->top - 1, lines);
}

int lua_getinfo(lua_State *L, const char *what, lua_Debug *record) {
    const Frame *frame = NULL;
    if (*what == '>') {
        REQUIRE_VALUES(1);
        API_CHECK(is_function(L->top - 1), "function expected");
        what++;
    } else {
        frame = frame_of(L, record, __func__);
    }
    const Value *slot = frame != NULL ? frame->base - 1 : --L->top;
    const Value function = snapshot(slot);
    bool valid = true;
    for (const char *option = what; *option != '\0'; option++) {
        valid &= describe(L, *option, record, &function, frame);
    }
    if (strchr(what, 'f') != NULL) {
        copy_value(PUSH(), &function);
    }
    if (strchr(what, 'L') != NULL) {
        copy_value(PUSH(), &function);
        make_line_set(L);
    }
    return valid;
}

// Finds a variable, a vararg if `number` is negative, or any other slot that the frame is using.
static const char *find_local(lua_State *L, const Frame *frame, int number, Value **slot) {
    const Proto *proto = frame_is_lua(frame) ? running_proto(frame->base) : NULL;
    if (number < 0) {
        const int64_t count = proto != NULL && proto->is_vararg ? frame->link.shift - 1U - proto->parameter_count : 0;
        if (-(int64_t)number > count) {
            return NULL;
        }
        *slot = frame->base - 1 - count - number - 1;
        return "(vararg)";
    }
    const char *name =
        proto != NULL && number > 0 ? proto_local_name(proto, (unsigned)number - 1, frame_position(frame)) : NULL;
    const Value *end = frame == L->frame ? L->top : frame_origin(frame + 1);
    // Debug information from a file may claim a register that is really the next frame's.
    if (number == 0 || (number > end - frame->base && (name == NULL || frame != L->frame))) {
        return NULL;
    }
    *slot = frame->base + number - 1;
    return name != NULL ? name : proto != NULL ? "(temporary)" : "(C temporary)";
}

const char *lua_getlocal(lua_State *L, const lua_Debug *record, int number) {
    if (record == NULL) {
        REQUIRE_VALUES(1);
        const Value *function = L->top - 1;
        return function->tag == TAG_LUA_CLOSURE && number > 0
                   ? proto_local_name(function->as.closure->proto, (unsigned)number - 1, 0)
                   : NULL;
    }
    Value *slot = NULL;
    const char *name = find_local(L, frame_of(L, record, __func__), number, &slot);
    if (name != NULL) {
        copy_value(PUSH(), slot);
    }
    return name;
}

const char *lua_setlocal(lua_State *L, const lua_Debug *record, int number) {
    REQUIRE_VALUES(1);
    Value *slot = NULL;
    const char *name = find_local(L, frame_of(L, record, __func__), number, &slot);
    if (name != NULL) {
        copy_value(slot, --L->top);
        // The slot may be part of a generic loop, which must then find its place again.
        for (int distance = 0; distance <= LOOP_CLOSING; distance++) {
            forget_traversal(slot + distance);
        }
    }
    return name;
}

typedef struct UpvaluePlace {
    const char *name; // null if there is no such upvalue
    Value *value;
    void *owner;
} UpvaluePlace;

static UpvaluePlace find_upvalue(const Value *function, int number) {
    if (function->tag == TAG_C_CLOSURE && number >= 1 && number <= function->as.c_closure->upvalue_count) {
        return (UpvaluePlace){"", &function->as.c_closure->upvalues[number - 1], function->as.c_closure};
    }
    if (function->tag == TAG_LUA_CLOSURE && number >= 1 && number <= function->as.closure->upvalue_count) {
        const String *name = function->as.closure->proto->upvalues[number - 1].name;
        Upvalue *upvalue = function->as.closure->upvalues[number - 1];
        return (UpvaluePlace){name != NULL ? name->bytes : "(no name)", upvalue->location, upvalue};
    }
    return (UpvaluePlace){NULL, NULL, NULL};
}

const char *lua_getupvalue(lua_State *L, int index, int number) {
    const UpvaluePlace place = find_upvalue(SLOT(index), number);
    if (place.name != NULL) {
        copy_value(PUSH(), place.value);
    }
    return place.name;
}

const char *lua_setupvalue(lua_State *L, int index, int number) {
    REQUIRE_VALUES(1);
    const UpvaluePlace place = find_upvalue(SLOT(index), number);
    if (place.name != NULL) {
        copy_value(place.value, --L->top);
        barrier_value(L->global, place.owner, place.value);
    }
    return place.name;
}

void *lua_upvalueid(lua_State *L, int index, int number) {
    const Value *function = SLOT(index);
    API_CHECK(is_function(function), "function expected");
    const UpvaluePlace place = find_upvalue(function, number);
    return function->tag == TAG_LUA_CLOSURE ? place.owner : place.value;
}

void lua_upvaluejoin(lua_State *L, int index, int number, int other_index, int other_number) {
    const Value *function = SLOT(index);
    const Value *other = SLOT(other_index);
    API_CHECK(function->tag == TAG_LUA_CLOSURE && other->tag == TAG_LUA_CLOSURE, "Lua function expected");
    API_CHECK(find_upvalue(function, number).name && find_upvalue(other, other_number).name, "invalid upvalue index");
    Upvalue *upvalue = other->as.closure->upvalues[other_number - 1];
    function->as.closure->upvalues[number - 1] = upvalue;
    barrier_object(L->global, function->as.closure, upvalue);
}

// This may be called from a signal handler, so it only sets fields. The thread notices at its next poll or C return.
void lua_sethook(lua_State *L, lua_Hook hook, int mask, int count) {
    const bool is_set = hook != NULL && mask != 0;
    L->hook = is_set ? hook : NULL;
    L->hook_period = L->hook_countdown = count;
    L->hook_mask = is_set ? (uint8_t)mask : 0;
}

lua_Hook lua_gethook(lua_State *L) {
    return L->hook;
}

int lua_gethookmask(lua_State *L) {
    return L->hook_mask;
}

int lua_gethookcount(lua_State *L) {
    return L->hook_period;
}
