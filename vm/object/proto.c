#include "vm/object/proto.h"

#include "vm/heap/collector.h"

Proto *proto_new(lua_State *L) {
    Proto *proto = heap_allocate(L, sizeof(Proto), TAG_PROTO);
    *proto = (Proto){.header = proto->header, .direct_arity = PROTO_NEVER_DIRECT};
    proto->header.marks |= MARK_RELEASE;
    return proto;
}

void proto_release(Global *g, Proto *proto) {
    memory_free(g, proto->code, proto->code_count * sizeof(Instruction));
    memory_free(g, proto->lines, proto->code_count * sizeof(int32_t));
    memory_free(g, proto->constants, proto->constant_count * sizeof(Value));
    memory_free(g, proto->children, proto->child_count * sizeof(Proto *));
    memory_free(g, proto->upvalues, proto->upvalue_count * sizeof(UpvalueInfo));
    memory_free(g, proto->locals, proto->local_count * sizeof(LocalInfo));
    memory_free(g, proto->ops, proto->op_bytes);
    memory_free(g, proto->traced_ops, proto->op_bytes);
    memory_free(g, proto->cached, proto->cached_capacity * sizeof(Object *));
}

bool proto_keep(Global *g, Proto *proto, Object *object) {
    // The sites of one function tend to see the same few shapes.
    for (uint32_t back = 1; back <= proto->cached_count && back <= 8; back++) {
        if (proto->cached[proto->cached_count - back] == object) {
            return true;
        }
    }
    if (proto->cached_count == proto->cached_capacity) {
        const size_t capacity = larger_size((size_t)proto->cached_capacity * 2, 3);
        Object **cached = capacity > PROTO_MAX_COUNT
                              ? NULL
                              : memory_try_resize(g, proto->cached, proto->cached_capacity * sizeof(Object *),
                                                  capacity * sizeof(Object *));
        if (cached == NULL) {
            return false;
        }
        proto->cached = cached;
        proto->cached_capacity = (uint32_t)capacity;
    }
    proto->cached[proto->cached_count++] = object;
    barrier_object(g, proto, object);
    return true;
}

const char *proto_local_name(const Proto *proto, unsigned index, uint32_t position) {
    for (uint32_t at = 0; at < proto->local_count; at++) {
        const LocalInfo *local = &proto->locals[at];
        if (local->start <= position && position < local->end && index-- == 0) {
            return local->name != NULL ? local->name->bytes : NULL;
        }
    }
    return NULL;
}

static char *append(char *end, const char *bytes, size_t length) {
    memcpy(end, bytes, length);
    end[length] = '\0';
    return end + length;
}

void proto_short_source(char buffer[static LUA_IDSIZE], const char *source, size_t length) {
    enum { ROOM = LUA_IDSIZE - 1, DOTS = sizeof "..." - 1, TEXT_ROOM = ROOM - (sizeof "[string \"...\"]" - 1) };
    if (length > 0 && source[0] == '=') {
        append(buffer, source + 1, smaller_size(length - 1, ROOM));
    } else if (length > 0 && source[0] == '@' && length - 1 <= ROOM) {
        append(buffer, source + 1, length - 1);
    } else if (length > 0 && source[0] == '@') {
        append(append(buffer, "...", DOTS), source + length - (ROOM - DOTS), ROOM - DOTS);
    } else {
        const size_t first_line = smaller_size(strcspn(source, "\n"), TEXT_ROOM);
        const bool cut = length >= TEXT_ROOM || source[first_line] == '\n';
        char *end = append(append(buffer, "[string \"", sizeof "[string \"" - 1), source, first_line);
        append(append(end, "...", cut ? DOTS : 0), "\"]", 2);
    }
}
