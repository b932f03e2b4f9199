// Joins loaded chunks under one main function. Each gets upvalues of its own, as if it had been loaded alone, so that
// one which assigns to `_ENV` does not change the globals of the others.
#include "vm/bytecode/opcodes.h"
#include "vm/bytecode/refusal.h"
#include "vm/heap/memory.h"
#include "vm/object/string.h"

#define LINKED_NAME "=(linked chunks)"

enum { CONSTANT_PACKAGE, CONSTANT_PRELOAD, FIRST_MODULE_NAME };

// The code is generated twice: first to count it, while `proto->code` is null.
typedef struct Emitter {
    Proto *proto;
    uint32_t count;
} Emitter;

static void emit(Emitter *emitter, Opcode opcode, unsigned a, unsigned b, size_t c) {
    if (emitter->proto->code != NULL) {
        emitter->proto->code[emitter->count] = (Instruction){(uint8_t)opcode, (uint8_t)a, (uint16_t)b, (int32_t)c};
    }
    emitter->count++;
}

// Leaves a closure of nested function `index` in register 0.
static void emit_closure(Emitter *emitter, size_t index) {
    const unsigned upvalues = emitter->proto->children[index]->upvalue_count;
    emit(emitter, OP_GETUPVAL, 0, 0, 0);
    if (upvalues > 1) {
        emit(emitter, OP_LOADNIL, 1, upvalues - 1, 0);
    }
    emit(emitter, OP_CLOSURE, upvalues, 0, index);
    emit(emitter, OP_CLOSE, 0, 0, 0);
    emit(emitter, OP_MOVE, 0, upvalues, 0);
}

static uint32_t emit_main(Proto *proto, const char *const *modules) {
    Emitter emitter = {proto, 0};
    size_t name = FIRST_MODULE_NAME, scripts = 0;
    for (size_t i = 0; i < proto->child_count; i++) {
        if (modules == NULL || modules[i] == NULL) {
            scripts++;
            continue;
        }
        emit_closure(&emitter, i);
        emit(&emitter, OP_GETTABUP, 1, 0, CONSTANT_PACKAGE);
        emit(&emitter, OP_GETFIELD, 1, 1, CONSTANT_PRELOAD);
        emit(&emitter, OP_SETFIELD, 1, 0, name++);
    }
    for (size_t i = 0; i < proto->child_count; i++) {
        if (modules != NULL && modules[i] != NULL) {
            continue;
        }
        emit_closure(&emitter, i);
        emit(&emitter, OP_VARARG, 1, 0, LIST_OPEN);
        if (--scripts == 0) {
            // The last script gives the results, and stands where the main function stood in tracebacks.
            emit(&emitter, OP_TAILCALL, 0, LIST_OPEN, 0);
            emit(&emitter, OP_RETURN, 0, LIST_OPEN, 0);
            return emitter.count;
        }
        emit(&emitter, OP_CALL, 0, LIST_OPEN, 1);
    }
    emit(&emitter, OP_RETURN, 0, 1, 0);
    return emitter.count;
}

static void *duplicate(lua_State *L, const void *array, size_t count, size_t size) {
    if (array == NULL || count == 0) {
        return NULL;
    }
    return memcpy(memory_allocate(L, count, size), array, count * size);
}

// Copies a main function so that it can be nested, with upvalue n taken from register n. Its own nested functions are
// shared with the original.
static Proto *nested_copy(lua_State *L, const Proto *chunk) {
    Proto *copy = proto_new(L);
    copy->parameter_count = chunk->parameter_count;
    copy->register_count = chunk->register_count;
    copy->is_vararg = chunk->is_vararg;
    copy->source = chunk->source;
    copy->first_line = chunk->first_line;
    copy->last_line = chunk->last_line;
    copy->code = duplicate(L, chunk->code, chunk->code_count, sizeof(Instruction));
    copy->code_count = chunk->code_count;
    copy->lines = duplicate(L, chunk->lines, chunk->code_count, sizeof(int32_t));
    copy->constants = duplicate(L, chunk->constants, chunk->constant_count, sizeof(Value));
    copy->constant_count = chunk->constant_count;
    copy->children = duplicate(L, chunk->children, chunk->child_count, sizeof(Proto *));
    copy->child_count = chunk->child_count;
    copy->locals = duplicate(L, chunk->locals, chunk->local_count, sizeof(LocalInfo));
    copy->local_count = chunk->local_count;
    copy->upvalues = memory_allocate(L, chunk->upvalue_count, sizeof(UpvalueInfo));
    copy->upvalue_count = chunk->upvalue_count;
    for (uint8_t i = 0; i < chunk->upvalue_count; i++) {
        copy->upvalues[i] = (UpvalueInfo){chunk->upvalues[i].name, true, i};
    }
    return copy;
}

static void add_constants(lua_State *L, Proto *proto, const char *const *modules) {
    uint32_t count = FIRST_MODULE_NAME;
    for (size_t i = 0; modules != NULL && i < proto->child_count; i++) {
        count += modules[i] != NULL;
    }
    proto->constants = memory_allocate(L, count, sizeof(Value));
    proto->constant_count = count;
    set_object(&proto->constants[CONSTANT_PACKAGE], string_from_text(L, "package"));
    set_object(&proto->constants[CONSTANT_PRELOAD], string_from_text(L, "preload"));
    Value *name = &proto->constants[FIRST_MODULE_NAME];
    for (size_t i = 0; modules != NULL && i < proto->child_count; i++) {
        if (modules[i] != NULL) {
            set_object(name++, string_from_text(L, modules[i]));
        }
    }
}

Proto *chunk_link(lua_State *L, const Proto *const *chunks, const char *const *modules, size_t count) {
    enum { MOST_INSTRUCTIONS_EACH = 8 };
    const Loading loading = {L, LINKED_NAME, NULL};
    if (count >= PROTO_MAX_COUNT / MOST_INSTRUCTIONS_EACH) {
        refuse(&loading, "too many chunks to link");
    }
    Proto *proto = proto_new(L);
    proto->is_vararg = true;
    proto->register_count = 2;
    proto->source = string_from_text(L, LINKED_NAME);
    proto->upvalues = memory_allocate(L, 1, sizeof(UpvalueInfo));
    proto->upvalue_count = 1;
    proto->upvalues[0] = (UpvalueInfo){string_from_text(L, "_ENV"), true, 0};

    proto->children = memory_allocate(L, count, sizeof(Proto *));
    proto->child_count = (uint32_t)count;
    for (size_t i = 0; i < count; i++) {
        if (chunks[i]->upvalue_count >= PROTO_MAX_REGISTERS) {
            refuse_function(&loading, chunks[i], "it has too many upvalues to link");
        }
        proto->register_count = (uint8_t)larger_size(proto->register_count, chunks[i]->upvalue_count + 1U);
        proto->children[i] = nested_copy(L, chunks[i]);
    }
    add_constants(L, proto, modules);

    const uint32_t code_count = emit_main(proto, modules);
    proto->code = memory_allocate(L, code_count, sizeof(Instruction));
    proto->code_count = code_count;
    emit_main(proto, modules);
    // Linking adds a level of nesting, which may be one too many.
    chunk_verify(L, proto, LINKED_NAME, NULL);
    return proto;
}
