// Instructions, jump lists and registers.
#include "compiler/builder.h"

enum { LONGEST_JUMP_CHAIN = 100 };

int32_t emit(Compiler *compiler, Opcode opcode, unsigned a, unsigned b, int32_t c) {
    const int32_t position = next_position(compiler);
    if (UNLIKELY(position == PROTO_MAX_COUNT)) {
        function_fail_limit(compiler, compiler->function, "opcodes", PROTO_MAX_COUNT);
    }
    *VECTOR_PUSH(compiler->L, compiler->code) = (Instruction){(uint8_t)opcode, (uint8_t)a, (uint16_t)b, c};
    *VECTOR_PUSH(compiler->L, compiler->lines) = compiler->lexer.previous_line;
    return position;
}

void emit_nils(Compiler *compiler, unsigned first, unsigned count) {
    const int32_t position = next_position(compiler);
    if (position > compiler->function->last_target) {
        Instruction *previous = instruction_at(compiler, position - 1);
        if (previous->opcode == OP_LOADNIL && previous->a + previous->b == (int)first) {
            previous->b = (uint16_t)(previous->b + count);
            return;
        }
    }
    emit(compiler, OP_LOADNIL, first, count, 0);
}

void jumps_add(Compiler *compiler, JumpList *list, JumpList added) {
    if (added == NO_JUMPS) {
        return;
    }
    if (*list != NO_JUMPS) {
        Instruction *last = instruction_at(compiler, added);
        while (last->c != NO_JUMPS) {
            last = instruction_at(compiler, last->c);
        }
        last->c = *list;
    }
    *list = added;
}

static bool carries_value(const Instruction *jump) {
    return jump->opcode == OP_JTRUESET || jump->opcode == OP_JFALSESET;
}

static void drop_value(Instruction *jump) {
    if (carries_value(jump)) {
        *jump = (Instruction){jump->opcode == OP_JTRUESET ? OP_JTRUE : OP_JFALSE, (uint8_t)jump->b, 0, jump->c};
    }
}

// Returns the rest of the list.
static JumpList aim_first(Compiler *compiler, JumpList list, int32_t target) {
    Instruction *jump = instruction_at(compiler, list);
    const JumpList rest = jump->c;
    jump->c = target - (list + 1);
    return rest;
}

void jumps_aim(Compiler *compiler, JumpList list, int32_t target) {
    while (list != NO_JUMPS) {
        drop_value(instruction_at(compiler, list));
        list = aim_first(compiler, list, target);
    }
}

void jumps_drop_values(Compiler *compiler, JumpList list) {
    for (; list != NO_JUMPS; list = instruction_at(compiler, list)->c) {
        drop_value(instruction_at(compiler, list));
    }
}

bool jumps_need_boolean(const Compiler *compiler, JumpList list) {
    while (list != NO_JUMPS && carries_value(instruction_at(compiler, list))) {
        list = instruction_at(compiler, list)->c;
    }
    return list != NO_JUMPS;
}

void jumps_deliver(Compiler *compiler, JumpList list, unsigned target, int32_t done, int32_t load_boolean) {
    while (list != NO_JUMPS) {
        Instruction *jump = instruction_at(compiler, list);
        const bool has_value = carries_value(jump);
        if (has_value && jump->b == target) {
            drop_value(jump);
        } else if (has_value) {
            jump->a = (uint8_t)target;
        }
        list = aim_first(compiler, list, has_value ? done : load_boolean);
    }
}

// Going backwards, a forward jump finds the one that it leads to already shortened.
void jumps_shorten(Compiler *compiler) {
    for (int32_t position = next_position(compiler) - 1; position >= 0; position--) {
        Instruction *jump = instruction_at(compiler, position);
        if (jump->opcode < OP_JUMP || jump->opcode > OP_JNGEK) {
            continue;
        }
        int32_t target = position + 1 + jump->c;
        for (int hops = 0; hops < LONGEST_JUMP_CHAIN && instruction_at(compiler, target)->opcode == OP_JUMP; hops++) {
            target += 1 + instruction_at(compiler, target)->c;
        }
        jump->c = target - (position + 1);
    }
}

void registers_require(Compiler *compiler, unsigned count) {
    Function *function = compiler->function;
    const unsigned needed = function->next_register + count;
    if (needed > PROTO_MAX_REGISTERS) {
        lexer_fail_near(&compiler->lexer, "function or expression needs too many registers (limit is %d)",
                        PROTO_MAX_REGISTERS);
    }
    if (needed > function->register_count) {
        function->register_count = needed;
    }
}
