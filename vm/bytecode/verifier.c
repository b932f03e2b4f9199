// The verifier's rules that hold for each instruction and table by itself, reachable or not. Those that depend on the
// path taken are in flow.c. docs/bytecode.md lists them all.
#include <inttypes.h>
#include <string.h>

#include "vm/bytecode/effect.h"
#include "vm/bytecode/flow.h"

enum { SCRATCH_POSITIONS = FLOW_SCRATCH_COUNT, SCRATCH_COUNT };

typedef struct Verifier {
    Loading loading;
    const Proto *main;
    Scratch scratches[SCRATCH_COUNT];
} Verifier;

// The function whose code is being checked, with what every operand is compared with close at hand.
typedef struct Code {
    const Loading *loading;
    const Proto *proto;
    uint32_t register_count, constant_count;
    uint32_t *label_at;
    uint32_t label_count;
} Code;

static _Noreturn COLD void refuse_at(const Loading *loading, const Proto *proto, const Instruction *at,
                                     const char *format, int64_t number) {
    const char *name = at->opcode < OPCODE_COUNT ? opcode_info[at->opcode].name : NULL;
    refuse_instruction(loading, proto, (uint32_t)(at - proto->code), name, format, number);
}

// `format` may show `number` with PRId64.
static ALWAYS_INLINE void require(const Code *code, const Instruction *at, bool holds, const char *format,
                                  int64_t number) {
    if (UNLIKELY(!holds)) {
        refuse_at(code->loading, code->proto, at, format, number);
    }
}

// This may look at an instruction whose turn has not come.
static bool is_open_consumer(Instruction instruction) {
    return instruction.opcode < OPCODE_COUNT && consumes_open_list(instruction);
}

static ALWAYS_INLINE void check_jump(Code *code, const Instruction *at) {
    const int64_t target = at - code->proto->code + 1 + at->c;
    require(code, at, target >= 0 && target < code->proto->code_count, "jump to %" PRId64 " leaves the code",
            target + 1);
    if (code->label_at[target] == 0) {
        require(code, at, !is_open_consumer(code->proto->code[target]), "jump to %" PRId64 " enters an open list",
                target + 1);
        code->label_at[target] = ++code->label_count;
    }
}

static ALWAYS_INLINE void check_operand(Code *code, const Instruction *at, OperandKind kind, int32_t operand) {
    const uint32_t index = (uint32_t)operand;
    const Proto *proto = code->proto;
    switch (kind) {
    case OPERAND_NONE:
        require(code, at, operand == 0, "an unused operand is %" PRId64, operand);
        break;
    case OPERAND_IN:
    case OPERAND_OUT:
        require(code, at, index < code->register_count, "register %" PRId64 " is out of range", operand);
        break;
    case OPERAND_RANGE:
        require(code, at, index <= code->register_count, "register %" PRId64 " is out of range", operand);
        break;
    case OPERAND_CONSTANT:
    case OPERAND_NUMBER:
    case OPERAND_NAME:
        require(code, at, index < code->constant_count, "constant %" PRId64 " is out of range", operand);
        require(code, at, kind != OPERAND_NUMBER || is_number(&proto->constants[index]),
                "constant %" PRId64 " is not a number", operand);
        require(code, at, kind != OPERAND_NAME || is_string(&proto->constants[index]),
                "constant %" PRId64 " is not a string", operand);
        break;
    case OPERAND_UPVALUE:
        require(code, at, index < proto->upvalue_count, "upvalue %" PRId64 " is out of range", operand);
        break;
    case OPERAND_FUNCTION:
        require(code, at, index < proto->child_count, "nested function %" PRId64 " is out of range", operand);
        break;
    case OPERAND_COUNT:
    case OPERAND_LIST:
        require(code, at, index <= PROTO_MAX_COUNT, "count %" PRId64 " is out of range", operand);
        break;
    case OPERAND_JUMP:
        check_jump(code, at);
        break;
    case OPERAND_INTEGER:
        break;
    }
}

static ALWAYS_INLINE void check_open_lists(const Code *code, const Instruction *at, Opcode opcode, bool takes_list) {
    if (takes_list && at->b == LIST_OPEN) {
        require(code, at, at != code->proto->code && produces_open_list(at[-1]), "no open list comes before it", 0);
        require(code, at, opcode == OP_RETURN ? at->a <= at[-1].a : at->a < at[-1].a,
                "the open list starts too low, at register %" PRId64, at[-1].a);
    }
    // The last instruction does not fall through, so these have a next one.
    if (opcode == OP_TAILCALL) {
        require(code, at, at[1].opcode == OP_RETURN && at[1].a == at->a && at[1].b == LIST_OPEN,
                "no open RETURN of register %" PRId64 " follows", at->a);
    } else if ((opcode == OP_CALL || opcode == OP_VARARG) && at->c == LIST_OPEN) {
        require(code, at, is_open_consumer(at[1]), "nothing takes its open list", 0);
    }
}

// Inlined for each opcode, which leaves only the tests that apply to it.
static ALWAYS_INLINE void check_instruction(Code *code, const Instruction *at, Opcode opcode, OperandKind a,
                                            OperandKind b, OperandKind c) {
    check_operand(code, at, a, at->a);
    check_operand(code, at, b, at->b);
    check_operand(code, at, c, at->c);
    if (a != OPERAND_RANGE && b != OPERAND_RANGE) {
        return;
    }
    if (opcode == OP_LOADNIL || opcode == OP_TFORCALL) {
        require(code, at, at->b >= 1, "count %" PRId64 " is too small", at->b);
    } else if (opcode == OP_CONCAT) {
        require(code, at, at->c >= 2, "count %" PRId64 " is too small", at->c);
    } else if (opcode == OP_VARARG) {
        require(code, at, code->proto->is_vararg, "the function has no varargs", 0);
    }
    check_open_lists(code, at, opcode, b == OPERAND_LIST);
    const uint32_t extent = instruction_effect(at, (uint8_t)opcode).extent;
    require(code, at, extent <= code->register_count, "register %" PRId64 " is out of range", (int64_t)extent - 1);
}

static void check_code(Verifier *verifier, const Proto *proto) {
    const Loading *loading = &verifier->loading;
    if (proto->code_count == 0) {
        refuse_function(loading, proto, "it has no code");
    }
    Code code = {loading, proto, proto->register_count, proto->constant_count, NULL, 1};
    const Instruction *const last = &proto->code[proto->code_count - 1];
    require(&code, last, !opcode_falls_through(last->opcode), "control falls off the end", 0);

    code.label_at =
        scratch_reserve(loading->L, &verifier->scratches[SCRATCH_POSITIONS], proto->code_count, sizeof(uint32_t));
    memset(code.label_at, 0, proto->code_count * sizeof(uint32_t));
    code.label_at[0] = 1;
    for (const Instruction *at = proto->code; at <= last; at++) {
        switch (at->opcode) {
#define X(name, a, b, c, event, effect)                                                                                \
    case OP_##name:                                                                                                    \
        check_instruction(&code, at, OP_##name, OPERAND_##a, OPERAND_##b, OPERAND_##c);                                \
        break;
            OPCODES(X)
#undef X
        default:
            refuse_at(loading, proto, at, "unknown opcode %" PRId64, at->opcode);
        }
    }
    flow_check(loading, proto, code.label_at, code.label_count, verifier->scratches);
}

static void check_live_locals(Verifier *verifier, const Proto *proto) {
    const size_t size = (size_t)proto->code_count + 1;
    uint32_t *ending_at =
        scratch_reserve(verifier->loading.L, &verifier->scratches[SCRATCH_POSITIONS], size, sizeof *ending_at);
    memset(ending_at, 0, size * sizeof *ending_at);
    uint32_t live = 0, position = 0;
    for (uint32_t i = 0; i < proto->local_count; i++) {
        const LocalInfo *local = &proto->locals[i];
        while (position < local->start) {
            live -= ending_at[++position];
        }
        if (local->end > local->start) {
            ending_at[local->end]++;
            if (++live > proto->register_count) {
                refuse_function(&verifier->loading, proto, "local %" PRIu32 " has no register", i);
            }
        }
    }
}

static void check_locals(Verifier *verifier, const Proto *proto) {
    uint32_t previous_start = 0;
    for (uint32_t i = 0; i < proto->local_count; i++) {
        const LocalInfo *local = &proto->locals[i];
        if (local->start > local->end || local->end > proto->code_count) {
            refuse_function(&verifier->loading, proto, "the range of local %" PRIu32 " is not within the code", i);
        }
        if (local->start < previous_start) {
            refuse_function(&verifier->loading, proto, "local %" PRIu32 " is out of order", i);
        }
        previous_start = local->start;
    }
    if (proto->local_count > proto->register_count) {
        check_live_locals(verifier, proto);
    }
}

static void check_upvalues(const Verifier *verifier, const Proto *parent, const Proto *child) {
    for (unsigned i = 0; i < child->upvalue_count; i++) {
        const UpvalueInfo *upvalue = &child->upvalues[i];
        if (upvalue->index >= (upvalue->in_register ? parent->register_count : parent->upvalue_count)) {
            refuse_function(&verifier->loading, child, "upvalue %u is %s %u, which the enclosing function lacks", i,
                            upvalue->in_register ? "register" : "upvalue", (unsigned)upvalue->index);
        }
    }
}

static void check_function(Verifier *verifier, const Proto *proto, unsigned depth) {
    loading_spend(&verifier->loading, (size_t)proto->code_count + proto->local_count + proto->upvalue_count);
    if (depth > PROTO_MAX_NESTING) {
        refuse(&verifier->loading, "functions are nested more than %d deep", PROTO_MAX_NESTING);
    }
    if (proto->parameter_count > proto->register_count) {
        refuse_function(&verifier->loading, proto, "it has more parameters than registers");
    }
    for (uint32_t i = 0; i < proto->child_count; i++) {
        check_upvalues(verifier, proto, proto->children[i]);
    }
    check_code(verifier, proto);
    check_locals(verifier, proto);
    for (uint32_t i = 0; i < proto->child_count; i++) {
        check_function(verifier, proto->children[i], depth + 1);
    }
}

static void check_main(lua_State *L, void *data) {
    (void)L;
    Verifier *verifier = data;
    check_function(verifier, verifier->main, 0);
}

void chunk_verify(lua_State *L, const Proto *proto, const char *name, ChunkSpend spend) {
    Verifier verifier = {.loading = {L, name, spend}, .main = proto};
    scratch_run(L, check_main, &verifier, verifier.scratches, SCRATCH_COUNT);
}
