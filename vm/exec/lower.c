#include "vm/exec/lower.h"

#include "vm/exec/call.h"
#include "vm/exec/profile.h"
#include "vm/exec/steps/call.h"
#include "vm/object/number.h"

// A call or a turn of a loop costs one step, and one more for this many instructions that it may run.
enum { INSTRUCTIONS_PER_STEP = 32 };

typedef struct Lowering {
    const Proto *proto;
    Op *ops;
    Op *next_extra;
    bool must_close; // the function may have something to close when it returns
} Lowering;

static uint16_t offset_of(int64_t index) {
    return (uint16_t)(index * (int64_t)sizeof(Value));
}

static bool is_register(uint8_t operand) {
    return operand == OPERAND_IN || operand == OPERAND_OUT || operand == OPERAND_RANGE;
}

static bool is_loop_opcode(Opcode opcode) {
    return opcode == OP_JUMP || opcode == OP_FORLOOP || opcode == OP_TFORLOOP;
}

// Only the opcodes that end loops poll, so any other backward jump goes by way of an extra op that does.
static bool needs_extra_op(Instruction instruction) {
    return opcode_info[instruction.opcode].c == OPERAND_JUMP && instruction.c < 0 &&
           !is_loop_opcode((Opcode)instruction.opcode);
}

static void lower_jump(Lowering *lowering, Op *op, Instruction instruction) {
    Op *jump = op;
    if (needs_extra_op(instruction)) {
        op->y.target = jump = lowering->next_extra++;
        *jump = (Op){.kind = KIND_loop, .handler = handler_loop};
    }
    jump->y.target = op + 1 + instruction.c;
    jump->x.steps = 1 + (instruction.c < 0 ? -(int64_t)instruction.c : 0) / INSTRUCTIONS_PER_STEP;
}

static Kind load(Op *op, Value constant) {
    op->y.constant = constant.as;
    op->b = constant.tag;
    return KIND_load;
}

static Kind lower_binary(Op *op, Instruction instruction, const Value *constants) {
    const Opcode opcode = (Opcode)instruction.opcode;
    bool floats = opcode_info[opcode].event == EVENT_DIV || opcode_info[opcode].event == EVENT_POW;
    if (opcode_binary_form(opcode) != BINARY_REGISTERS) {
        const Value *constant = &constants[instruction.c];
        op->x.constant = constant->as;
        op->y.constant.number = as_float(constant);
        op->c = constant->tag;
        floats |= is_float(constant);
    }
    return kind_for_binary(opcode, floats);
}

static Kind lower_constant_comparison(Op *op, Opcode opcode, const Value *constant) {
    const int unless = !opcode_jumps_when_true(opcode);
    int64_t whole = 0;
    if (number_to_integer(constant, &whole)) {
        op->b = float_fits_integer((double)whole) && (int64_t)(double)whole == whole;
        op->x.constant.integer = whole;
        return (Kind)(KIND_if_equal_whole + (opcode - OP_JEQK));
    }
    op->x.constant = constant->as;
    if (opcode >= OP_JLTK) {
        const bool no_integer_rounds_to_it = constant->as.number != TWO_TO_THE_63;
        return no_integer_rounds_to_it ? (Kind)(KIND_if_less_fraction + (opcode - OP_JLTK)) : KIND_general;
    }
    op->b = constant->tag;
    switch (constant->tag) {
    case TAG_NIL:
        return (Kind)(KIND_if_nil + unless);
    case TAG_FALSE:
    case TAG_TRUE:
        return (Kind)(KIND_if_boolean + unless);
    case TAG_SHORT_STRING:
        return (Kind)(KIND_if_string + unless);
    default:
        return KIND_general;
    }
}

static uint16_t list_count(int32_t list) {
    return list == LIST_OPEN ? OPEN_COUNT : (uint16_t)(list - 1);
}

static Kind lower_call(const Lowering *lowering, Op *op, Instruction instruction) {
    const int wanted = instruction.opcode == OP_TAILCALL ? LUA_MULTRET : instruction.c - 1;
    op->b = list_count(instruction.b);
    op->c = instruction.opcode == OP_TAILCALL;
    op->x.link = link_for(wanted == 0 || wanted == 1 ? FINISH_STORE : FINISH_RESULTS, wanted);
    if (instruction.opcode == OP_CALL) {
        return op->b == OPEN_COUNT ? KIND_call_open : KIND_call;
    }
    const bool simple = op->b != OPEN_COUNT && !lowering->must_close && !lowering->proto->is_vararg;
    return simple ? KIND_tail_call : KIND_tail_call_other;
}

static Kind lower_return(const Lowering *lowering, Op *op, Instruction instruction) {
    op->b = list_count(instruction.b);
    if (lowering->must_close) {
        return op->b == 1 ? KIND_return_one_closing : KIND_return_closing;
    }
    return op->b == 0            ? KIND_return_none
           : op->b == 1          ? KIND_return_one
           : op->b == OPEN_COUNT ? KIND_return_open
                                 : KIND_return_other;
}

// A boolean that is loaded only to be returned is returned at once.
static Kind lower_boolean(const Lowering *lowering, Op *op, const Instruction *code) {
    const bool jumps = code->opcode == OP_JLOADFALSE;
    const int32_t distance = jumps ? 1 + code->c : 1;
    const Instruction next = code[distance];
    op->b = code->opcode == OP_LOADTRUE ? TAG_TRUE : TAG_FALSE;
    if (distance <= 0 || next.opcode != OP_RETURN || next.a != code->a || next.b != 2 || lowering->must_close) {
        return jumps ? KIND_load_and_jump : KIND_load;
    }
    op->y.target = op + distance;
    return KIND_return_boolean;
}

// Operand c tells whether the op may do the work of a TFORLOOP after it.
static Kind lower_iteration(Op *op, const Instruction *instruction) {
    op->x.link = link_for(FINISH_RESULTS, instruction->b);
    op->c = instruction->b <= 2 && instruction[1].opcode == OP_TFORLOOP && instruction[1].a == instruction->a;
    return KIND_iterate_other;
}

static Kind lower_access(Op *op, Instruction instruction, const Value *constants) {
    const OpcodeInfo *info = &opcode_info[instruction.opcode];
    if (info->b == OPERAND_CONSTANT) {
        load(op, constants[instruction.b]);
    }
    if (info->c == OPERAND_NAME) {
        const Value *key = &constants[instruction.c];
        (info->event == EVENT_INDEX ? &op->y : &op->x)->key = key->as.string;
        return key->tag != TAG_SHORT_STRING ? KIND_general
               : info->event == EVENT_INDEX ? KIND_read_learn
                                            : KIND_store_learn;
    }
    op->x.constant.integer = instruction.c;
    switch (instruction.opcode) {
    case OP_GETTABLE:
        return KIND_get_table;
    case OP_GETINDEX:
        return KIND_get_index;
    default:
        return (Kind)(KIND_set_table + (instruction.opcode - OP_SETTABLE));
    }
}

// The kinds of the opcodes that need only their registers and jump decoded.
static const uint8_t plain_kinds[OPCODE_COUNT] = {
    [OP_MOVE] = KIND_move,
    [OP_GETUPVAL] = KIND_get_upvalue,
    [OP_SETUPVAL] = KIND_set_upvalue,
    [OP_NEWTABLE] = KIND_new_table_learn,
    [OP_UNM] = KIND_negate,
    [OP_BNOT] = KIND_complement,
    [OP_NOT] = KIND_invert,
    [OP_LEN] = KIND_length,
    [OP_CONCAT] = KIND_concat,
    [OP_JTRUE] = KIND_if_true,
    [OP_JFALSE] = KIND_unless_true,
    [OP_JTRUESET] = KIND_if_true_copy,
    [OP_JFALSESET] = KIND_unless_true_copy,
    [OP_JEQ] = KIND_if_equal,
    [OP_JNEQ] = KIND_unless_equal,
    [OP_JLT] = KIND_if_less,
    [OP_JNLT] = KIND_unless_less,
    [OP_JLE] = KIND_if_at_most,
    [OP_JNLE] = KIND_unless_at_most,

    [OP_VARARG] = KIND_vararg,
    [OP_CLOSE] = KIND_close,
    [OP_TOCLOSE] = KIND_to_close,
    [OP_FORPREP] = KIND_for_prepare,
    [OP_FORLOOP] = KIND_for_loop,
    [OP_TFORPREP] = KIND_iterate_prepare,
    [OP_TFORLOOP] = KIND_iterate_loop,
};

static Kind lower_instruction(Lowering *lowering, Op *op, const Instruction *code) {
    const Instruction instruction = *code;
    const Opcode opcode = (Opcode)instruction.opcode;
    const OpcodeInfo *info = &opcode_info[opcode];
    const Value *constants = lowering->proto->constants;
    *op = (Op){.a = offset_of(instruction.a),
               .b = is_register(info->b) ? offset_of(instruction.b) : instruction.b,
               .c = is_register(info->c) ? offset_of(instruction.c) : (uint16_t)instruction.c};
    if (info->c == OPERAND_JUMP) {
        lower_jump(lowering, op, instruction);
    }
    if (opcode >= OP_GETTABUP && opcode <= OP_SETFIELDK) {
        return lower_access(op, instruction, constants);
    }
    if (opcode_is_binary(opcode)) {
        return lower_binary(op, instruction, constants);
    }
    if (opcode >= OP_JEQK && opcode <= OP_JNGEK) {
        return lower_constant_comparison(op, opcode, &constants[instruction.b]);
    }
    if ((opcode >= OP_JEQ && opcode <= OP_JNLE) || opcode == OP_UNM || opcode == OP_BNOT) {
        op->c = info->event;
        op->x.link = link_for(opcode_jumps_when_true(opcode) ? FINISH_JUMP_IF : FINISH_JUMP_IF_NOT, 1);
    }
    switch (opcode) {
    case OP_LOADK:
        return load(op, constants[instruction.c]);
    case OP_LOADINT:
        return load(op, integer_value(instruction.c));
    case OP_LOADFALSE:
    case OP_LOADTRUE:
    case OP_JLOADFALSE:
        return lower_boolean(lowering, op, code);
    case OP_LOADNIL:
        op->b = offset_of(instruction.a + instruction.b);
        return instruction.b == 1 ? load(op, absent_value) : KIND_load_nils;
    case OP_SETLIST:
        op->b = list_count(instruction.b);
        op->x.count = (uint64_t)instruction.c;
        return KIND_set_list;
    case OP_JUMP:
        return instruction.c < 0 ? KIND_loop : KIND_jump;
    case OP_CALL:
    case OP_TAILCALL:
        return lower_call(lowering, op, instruction);
    case OP_RETURN:
        return lower_return(lowering, op, instruction);
    case OP_CLOSURE:
        op->x.proto = lowering->proto->children[instruction.c];
        return KIND_closure;
    case OP_TFORCALL:
        return lower_iteration(op, code);
    default:
        return (Kind)plain_kinds[opcode];
    }
}

static bool captures_registers(const Proto *child) {
    for (size_t index = 0; index < child->upvalue_count; index++) {
        if (child->upvalues[index].in_register) {
            return true;
        }
    }
    return false;
}

static Op *lower_form(lua_State *L, Proto *proto) {
    Lowering lowering = {.proto = proto};
    size_t count = proto->code_count;
    for (size_t position = 0; position < proto->code_count; position++) {
        const Instruction instruction = proto->code[position];
        count += needs_extra_op(instruction);
        lowering.must_close |= instruction.opcode == OP_TOCLOSE || instruction.opcode == OP_TFORPREP;
    }
    for (size_t index = 0; index < proto->child_count && !lowering.must_close; index++) {
        lowering.must_close = captures_registers(proto->children[index]);
    }
    lowering.ops = memory_allocate(L, count, sizeof(Op));
    lowering.next_extra = lowering.ops + proto->code_count;
    proto->op_bytes = count * sizeof(Op);
    for (size_t position = 0; position < proto->code_count; position++) {
        Op *op = &lowering.ops[position];
        op->kind = (uint8_t)lower_instruction(&lowering, op, &proto->code[position]);
    }
    return lowering.ops;
}

void lower(lua_State *L, Proto *proto) {
    Op *ops = lower_form(L, proto);
    for (size_t position = 0; position < proto->code_count; position++) {
        ops[position].handler = fused_handler(&ops[position], proto->code_count - position);
    }
    proto->ops = ops;
    if (UNLIKELY(L->global->profile != NULL)) {
        profile_adopt(L->global, proto);
    }
    proto->frame_bytes = offset_of(proto->register_count);
    proto->call_steps = (int32_t)(1 + proto->code_count / INSTRUCTIONS_PER_STEP / 4);
    proto->direct_arity = proto->is_vararg ? PROTO_NEVER_DIRECT : proto->parameter_count;
}

void lower_traced(lua_State *L, Proto *proto) {
    Op *ops = lower_form(L, proto);
    for (size_t position = 0; position < proto->code_count; position++) {
        ops[position].misses = ops[position].kind;
        ops[position].kind = KIND_trace;
        ops[position].handler = handler_trace;
    }
    proto->traced_ops = ops;
}

void op_install(lua_State *L, Op *ip, Kind kind) {
    const Proto *proto = running_proto(L->frame->base);
    const size_t position = op_position(proto, ip);
    ip->kind = (uint8_t)kind;
    if (UNLIKELY(L->global->profile != NULL)) {
        profile_install(L->global, proto, (uint32_t)position);
        return;
    }
    for (size_t back = 0; back < LONGEST_FUSION && back <= position; back++) {
        Op *op = ip - back;
        if (op->kind != KIND_builtin) {
            op->handler = fused_handler(op, proto->code_count - (position - back));
        }
    }
}

void op_install_builtin(lua_State *L, Op *ip, Handler handler) {
    ip->handler = handler;
    op_install(L, ip, KIND_builtin);
}
