#include "vm/exec/names.h"

enum { INSTRUCTIONS_SEARCHED_PER_STEP = 16 };

static const Name no_name = {NULL, NULL};

// Returns the position of the instruction that gave a register the value it has at `position`, or -1 if that depends
// on the path taken.
static int64_t find_writer(Global *g, const Proto *proto, uint32_t position, unsigned index) {
    charge_steps(g, position / INSTRUCTIONS_SEARCHED_PER_STEP);
    int64_t writer = -1;
    int64_t certain_from = 0; // code before this may have been jumped over
    for (int64_t at = 0; at < position; at++) {
        const Instruction instruction = proto->code[at];
        const bool branches = instruction.opcode >= OP_JUMP && instruction.opcode <= OP_JLOADFALSE;
        if (branches && at + 1 + instruction.c <= position && at + 1 + instruction.c > certain_from) {
            certain_from = at + 1 + instruction.c;
        }
        if (instruction_writes(instruction, index)) {
            writer = at < certain_from ? -1 : at;
        }
    }
    return writer;
}

static const char *upvalue_name(const Proto *proto, unsigned index) {
    return proto->upvalues[index].name != NULL ? proto->upvalues[index].name->bytes : "?";
}

// Follows copies back to a variable or a string constant. Failing that, `writer` is where the trail ends, or -1.
static Name name_of_variable(Global *g, const Proto *proto, uint32_t position, unsigned index, int64_t *writer) {
    for (;;) {
        const char *local = proto_local_name(proto, index, position);
        if (local != NULL) {
            return (Name){"local", local};
        }
        if ((*writer = find_writer(g, proto, position, index)) < 0) {
            return no_name;
        }
        const Instruction instruction = proto->code[*writer];
        if (instruction.opcode == OP_GETUPVAL) {
            return (Name){"upvalue", upvalue_name(proto, instruction.b)};
        }
        if (instruction.opcode == OP_LOADK && is_string(&proto->constants[instruction.c])) {
            return (Name){"constant", proto->constants[instruction.c].as.string->bytes};
        }
        if (instruction.opcode != OP_MOVE || instruction.b >= instruction.a) {
            return no_name;
        }
        position = (uint32_t)*writer;
        index = instruction.b;
    }
}

static const char *kind_of_field(Name table) {
    const bool is_variable = table.kind != NULL && strcmp(table.kind, "constant") != 0;
    return is_variable && strcmp(table.text, "_ENV") == 0 ? "global" : "field";
}

static Name name_of_register(Global *g, const Proto *proto, uint32_t position, unsigned index) {
    int64_t writer = -1;
    const Name variable = name_of_variable(g, proto, position, index, &writer);
    if (variable.kind != NULL || writer < 0) {
        return variable;
    }
    position = (uint32_t)writer;
    const Instruction read = proto->code[position];
    const char *key = opcode_info[read.opcode].c == OPERAND_NAME ? proto->constants[read.c].as.string->bytes : "?";
    switch (read.opcode) {
    case OP_GETTABUP:
        return (Name){kind_of_field((Name){"upvalue", upvalue_name(proto, read.b)}), key};
    case OP_GETTABLE: {
        const Name computed = name_of_variable(g, proto, position, (unsigned)read.c, &writer);
        key = computed.kind != NULL && strcmp(computed.kind, "constant") == 0 ? computed.text : key;
        return (Name){kind_of_field(name_of_variable(g, proto, position, read.b, &writer)), key};
    }
    case OP_GETFIELD:
        return (Name){kind_of_field(name_of_variable(g, proto, position, read.b, &writer)), key};
    case OP_GETINDEX:
        return (Name){"field", read.c >= 0 && read.c <= UINT8_MAX ? "integer index" : key};
    case OP_SELF:
        return (Name){"method", key};
    default:
        return no_name;
    }
}

Name name_of_operand(lua_State *L, const Value *value) {
    const Frame *frame = L->frame;
    if (!frame_is_lua(frame)) {
        return no_name;
    }
    const LuaClosure *closure = frame->base[-1].as.closure;
    for (unsigned index = 0; index < closure->upvalue_count; index++) {
        if (closure->upvalues[index]->location == value) {
            return (Name){"upvalue", upvalue_name(closure->proto, index)};
        }
    }
    const uintptr_t index = ((uintptr_t)value - (uintptr_t)frame->base) / sizeof(Value);
    return index < closure->proto->register_count
               ? name_of_register(L->global, closure->proto, frame_position(frame), (unsigned)index)
               : no_name;
}

Name name_of_callee(lua_State *L, const Frame *caller) {
    if (caller->link.flags & FRAME_IN_HOOK) {
        return (Name){"hook", "?"};
    }
    if (caller->link.flags & FRAME_IN_FINALIZER) {
        return (Name){"metamethod", event_key(EVENT_GC)};
    }
    if (!frame_is_lua(caller)) {
        return no_name;
    }
    const Instruction call = op_instruction(caller->base, caller->ip);
    if (call.opcode == OP_CALL || call.opcode == OP_TAILCALL) {
        return name_of_register(L->global, running_proto(caller->base), frame_position(caller), call.a);
    }
    if (call.opcode == OP_TFORCALL) {
        return (Name){"for iterator", "for iterator"};
    }
    const Event event = (Event)opcode_info[call.opcode].event;
    return event != EVENT_NONE ? (Name){"metamethod", event_name(event)} : no_name;
}
