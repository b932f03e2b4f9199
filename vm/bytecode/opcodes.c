#include "vm/bytecode/opcodes.h"

const OpcodeInfo opcode_info[OPCODE_COUNT] = {
#define X(name, a, b, c, event, effect) {#name, effect, OPERAND_##a, OPERAND_##b, OPERAND_##c, EVENT_##event},
    OPCODES(X)
#undef X
};

bool instruction_writes(Instruction instruction, unsigned index) {
    const unsigned first = instruction.a;
    switch ((Opcode)instruction.opcode) {
    case OP_LOADNIL:
        return index >= first && index < first + instruction.b;
    case OP_SELF:
        return index == first || index == first + 1;
    case OP_CONCAT:
        return index == first || (index >= instruction.b && index - instruction.b < (unsigned)instruction.c);
    case OP_CALL:
    case OP_TAILCALL:
        return index >= first;
    case OP_VARARG:
        return index >= first && (instruction.c == LIST_OPEN || index - first + 1 < (unsigned)instruction.c);
    case OP_FORPREP:
    case OP_FORLOOP:
        return index >= first && index <= first + 3;
    case OP_TFORCALL:
        return index >= first + 4;
    case OP_TFORLOOP:
        return index == first + 2;
    default:
        return opcode_info[instruction.opcode].a == OPERAND_OUT && index == first;
    }
}
