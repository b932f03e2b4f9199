// What an instruction does to control flow, and to the runs of registers that its operand kinds do not describe.
#ifndef PERIGEE_BYTECODE_EFFECT_H
#define PERIGEE_BYTECODE_EFFECT_H

#include "vm/bytecode/opcodes.h"

// Registers first <= r < end.
typedef struct Run {
    uint32_t first, end;
} Run;

typedef enum { WRITES_ALWAYS, WRITES_WHEN_JUMPING, WRITES_WHEN_NOT_JUMPING } WriteCondition;

enum { EFFECT_NO_CLOBBER = UINT16_MAX };

// In order: IN operands and `reads` are read, every register from `clobbers` up is lost, and `writes` is written.
typedef struct Effect {
    Run reads, writes;
    uint32_t clobbers;
    uint32_t extent; // the function needs this many registers
    WriteCondition condition;
} Effect;

static inline bool run_contains(Run run, uint32_t index) {
    return index >= run.first && index < run.end;
}

static inline bool opcode_falls_through(uint8_t opcode) {
    return opcode != OP_JUMP && opcode != OP_JLOADFALSE && opcode != OP_RETURN && opcode != OP_TFORPREP;
}

static inline bool produces_open_list(Instruction instruction) {
    return instruction.opcode == OP_TAILCALL ||
           ((instruction.opcode == OP_CALL || instruction.opcode == OP_VARARG) && instruction.c == LIST_OPEN);
}

static inline bool consumes_open_list(Instruction instruction) {
    return instruction.b == LIST_OPEN && opcode_info[instruction.opcode].b == OPERAND_LIST;
}

// An instruction that consumes an open list must have one before it. The effect leaves out the list's own values.
static ALWAYS_INLINE Effect instruction_effect(const Instruction *instruction, uint8_t opcode) {
    const uint32_t a = instruction->a, b = instruction->b, c = (uint32_t)instruction->c;
    Effect effect = {.clobbers = EFFECT_NO_CLOBBER};
    switch (opcode) {
    case OP_LOADNIL:
        effect.writes = (Run){a, a + b};
        break;
    case OP_SELF:
        effect.writes = (Run){a, a + 2};
        break;
    case OP_NEWTABLE:
    case OP_CLOSURE:
        // The collector may run here. It takes the stack to end at the new object, and calls finalizers above that.
        effect.clobbers = a + 1;
        effect.writes = (Run){a, a + 1};
        break;
    case OP_SETLIST:
        effect.reads = (Run){a, b == LIST_OPEN ? instruction[-1].a : a + b};
        break;
    case OP_CONCAT:
        effect.reads = (Run){b, b + c};
        effect.clobbers = b;
        effect.writes = (Run){a, a + 1};
        break;
    case OP_JTRUESET:
    case OP_JFALSESET:
        effect.writes = (Run){a, a + 1};
        effect.condition = WRITES_WHEN_JUMPING;
        break;
    case OP_CALL:
    case OP_TAILCALL:
        effect.reads = (Run){a, b == LIST_OPEN ? instruction[-1].a : a + b};
        effect.clobbers = a;
        effect.writes = (Run){a, c == LIST_OPEN ? a : a + c - 1};
        break;
    case OP_RETURN:
        effect.reads = (Run){a, b == LIST_OPEN ? instruction[-1].a : a + b - 1};
        break;
    case OP_VARARG:
        effect.clobbers = c == LIST_OPEN ? a : EFFECT_NO_CLOBBER;
        effect.writes = (Run){a, c == LIST_OPEN ? a : a + c - 1};
        break;
    case OP_FORPREP:
    case OP_FORLOOP:
        effect.reads = (Run){a, a + 3};
        effect.writes = (Run){a + 3, a + 4};
        effect.condition = opcode == OP_FORLOOP ? WRITES_WHEN_JUMPING : WRITES_WHEN_NOT_JUMPING;
        break;
    case OP_TFORPREP:
        effect.reads = (Run){a, a + 4};
        break;
    case OP_TFORCALL:
        effect.reads = (Run){a, a + 4};
        effect.clobbers = a + 4;
        effect.writes = (Run){a + 4, a + 4 + b};
        effect.extent = a + 7;
        break;
    case OP_TFORLOOP:
        effect.reads = (Run){a, a + 5};
        effect.writes = (Run){a + 2, a + 3};
        effect.condition = WRITES_WHEN_JUMPING;
        break;
    default:
        if (opcode_info[opcode].a == OPERAND_OUT) {
            effect.writes = (Run){a, a + 1};
        }
        break;
    }
    effect.extent = (uint32_t)larger_size(effect.extent, larger_size(effect.reads.end, effect.writes.end));
    return effect;
}

#endif
