// A prototype is a compiled function: bytecode, constants, nested prototypes and debug information. Prototypes are
// built while the collector is held. Each array is null or comes from `memory_allocate` with exactly its count of
// elements, which is how the collector frees it; one that a failed load leaves half-built is freed but never traversed.
#ifndef PERIGEE_OBJECT_PROTO_H
#define PERIGEE_OBJECT_PROTO_H

#include "vm/object/value.h"

enum {
    PROTO_MAX_REGISTERS = 255,
    PROTO_MAX_UPVALUES = 255,
    PROTO_MAX_NESTING = 200,
    PROTO_NEVER_DIRECT = INT32_MAX,
    PROTO_MAX_COUNT = 1 << 28 // of instructions, constants, nested functions or locals
};

typedef struct Instruction {
    uint8_t opcode;
    uint8_t a;
    uint16_t b;
    int32_t c;
} Instruction;

// Where a new closure finds an upvalue: in a register of the enclosing function, or among that function's upvalues.
typedef struct UpvalueInfo {
    String *name; // null when stripped
    bool in_register;
    uint8_t index;
} UpvalueInfo;

// A local is live for start <= position < end. The n-th live local, in array order, is in register n.
typedef struct LocalInfo {
    String *name;
    uint32_t start, end;
} LocalInfo;

typedef struct Op Op;

struct Proto {
    Object header;
    uint8_t parameter_count;
    uint8_t register_count;
    uint8_t upvalue_count;
    bool is_vararg;
    uint16_t frame_bytes; // register_count values
    // A call with at least this many arguments needs no preparation. No call has enough until the code is lowered.
    uint32_t direct_arity;
    int32_t call_steps; // what one call costs against a step limit
    Op *ops;            // the execution form, or null before the first call

    Proto **children;
    UpvalueInfo *upvalues;
    Instruction *code;
    Value *constants; // nil, booleans, numbers and strings
    int32_t *lines;   // one for each instruction, or null when stripped
    LocalInfo *locals;
    String *source; // null when stripped
    uint32_t code_count, constant_count, child_count, local_count;
    int32_t first_line, last_line; // both 0 for a main chunk

    Op *traced_ops;  // the execution form that runs hooks, or null
    size_t op_bytes; // the size of each form
    // What inline caches point to, kept alive so that no other object can take its address.
    Object **cached;
    uint32_t cached_count, cached_capacity;
};

// Returns an empty prototype.
Proto *proto_new(lua_State *L);

// Frees the arrays of a dead prototype.
void proto_release(Global *g, Proto *proto);

// Keeps `object` alive as long as the prototype. Returns false when memory is short; never collects or raises.
bool proto_keep(Global *g, Proto *proto, Object *object);

// The line of the instruction at `position`, or -1 when stripped.
static inline int proto_line(const Proto *proto, uint32_t position) {
    return proto->lines != NULL ? proto->lines[position] : -1;
}

// The name of the local in register `index` at `position`, or null.
const char *proto_local_name(const Proto *proto, unsigned index, uint32_t position);

// Writes the form of a chunk's name that messages show.
void proto_short_source(char buffer[static LUA_IDSIZE], const char *source, size_t length);

#endif
