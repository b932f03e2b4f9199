// Lua 5.4's instructions, and what each becomes. Registers keep their numbers. Lua spreads some operations over two
// instructions, such as a test and its jump, and these become one.
#include "vm/bytecode/luac/luac.h"
#include "vm/heap/memory.h"

// clang-format off
typedef enum {
    LUAC_MOVE, LUAC_LOADI, LUAC_LOADF, LUAC_LOADK, LUAC_LOADKX, LUAC_LOADFALSE, LUAC_LFALSESKIP, LUAC_LOADTRUE,
    LUAC_LOADNIL, LUAC_GETUPVAL, LUAC_SETUPVAL,
    LUAC_GETTABUP, LUAC_GETTABLE, LUAC_GETI, LUAC_GETFIELD, LUAC_SETTABUP, LUAC_SETTABLE, LUAC_SETI, LUAC_SETFIELD,
    LUAC_NEWTABLE, LUAC_SELF,
    LUAC_FIRST_BINARY, LUAC_LAST_BINARY = 45, LUAC_MMBIN, LUAC_MMBINI, LUAC_MMBINK,
    LUAC_UNM, LUAC_BNOT, LUAC_NOT, LUAC_LEN, LUAC_CONCAT, LUAC_CLOSE, LUAC_TBC,
    LUAC_JMP, LUAC_EQ, LUAC_LT, LUAC_LE, LUAC_EQK, LUAC_EQI, LUAC_LTI, LUAC_LEI, LUAC_GTI, LUAC_GEI, LUAC_TEST,
    LUAC_TESTSET,
    LUAC_CALL, LUAC_TAILCALL, LUAC_RETURN, LUAC_RETURN0, LUAC_RETURN1,
    LUAC_FORLOOP, LUAC_FORPREP, LUAC_TFORPREP, LUAC_TFORCALL, LUAC_TFORLOOP,
    LUAC_SETLIST, LUAC_CLOSURE, LUAC_VARARG, LUAC_VARARGPREP, LUAC_EXTRAARG,
    LUAC_NO_INSTRUCTION = 0x80
} LuacOpcode;
// clang-format on

// A signed field is stored with a bias added. Lua numbers the arithmetic events in our order, but from 6.
enum { BYTE_BIAS = 0x7f, WIDE_BIAS = 0xffff, JUMP_BIAS = 0xffffff, LUAC_EVENT_ADD = 6 };

// Every way to divide an instruction into fields.
typedef struct Word {
    uint8_t opcode, a, b, c;
    bool k;
    int32_t wide;   // k, b and c together
    int32_t widest; // a, k, b and c together
} Word;

static Word word_at(const Draft *draft, uint32_t index) {
    if (index >= draft->slot_count) {
        return (Word){.opcode = LUAC_NO_INSTRUCTION};
    }
    const uint32_t bits = draft->words[index];
    return (Word){.opcode = bits & 0x7f,
                  .a = (uint8_t)(bits >> 7),
                  .k = (bits >> 15 & 1) != 0,
                  .b = (uint8_t)(bits >> 16),
                  .c = (uint8_t)(bits >> 24),
                  .wide = (int32_t)(bits >> 15),
                  .widest = (int32_t)(bits >> 7)};
}

static _Noreturn void refuse_word(const Draft *draft, uint32_t index, const char *cause) {
    refuse_instruction(draft->loading, draft->proto, index, "of the Lua 5.4 code", "%s", cause);
}

static Instruction make(Opcode opcode, uint8_t a, uint32_t b, int32_t c) {
    return (Instruction){(uint8_t)opcode, a, (uint16_t)b, c};
}

uint32_t luac_add_number(Draft *draft, const Value *number) {
    Scratch *scratch = &draft->scratches[LUAC_SCRATCH_CONSTANTS];
    Value *added = scratch_reserve(draft->loading->L, scratch, (size_t)draft->added_count + 1, sizeof(Value));
    const uint64_t hash = (number->as.bits ^ number->as.bits >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> 32;
    uint32_t *recent = &draft->recent[hash % LUAC_RECENT_NUMBERS];
    if (*recent >= draft->added_count || added[*recent].tag != number->tag ||
        added[*recent].as.bits != number->as.bits) {
        *recent = draft->added_count++;
        copy_value(&added[*recent], number);
    }
    return draft->proto->constant_count + *recent;
}

static int32_t add_immediate(Draft *draft, int32_t immediate, bool as_float) {
    Value number = integer_value(immediate);
    if (as_float) {
        set_float(&number, immediate);
    }
    return (int32_t)luac_add_number(draft, &number);
}

// Checked here because the verifier could not tell the file's constants from those added after them.
static int32_t own_constant(const Draft *draft, uint32_t index, int32_t constant) {
    if ((uint32_t)constant >= draft->proto->constant_count) {
        refuse_word(draft, index, "its constant is out of range");
    }
    return constant;
}

// Has the slot load `constant` into a register past those of the original, and returns that register.
static uint8_t load_spare(const Draft *draft, uint32_t index, int32_t constant) {
    if (draft->proto->register_count == PROTO_MAX_REGISTERS) {
        refuse_word(draft, index, "there is no register to spare for its constant");
    }
    draft->slots[index].spare_constant = constant;
    return draft->proto->register_count;
}

// Takes the next instruction, whose opcode must be from `first` to `last`, as part of this one.
static Word absorb_next(const Draft *draft, uint32_t index, LuacOpcode first, LuacOpcode last) {
    const Word next = word_at(draft, index + 1);
    if (next.opcode < first || next.opcode > last) {
        refuse_word(draft, index, "the instruction that completes it is missing");
    }
    draft->slots[index + 1].dropped = draft->slots[index + 1].absorbed = true;
    return next;
}

// The size operand of NEWTABLE and SETLIST, whose high bits are in the next instruction when k is set.
static int32_t extended_count(const Draft *draft, uint32_t index, Word word) {
    const int64_t high = word.k ? absorb_next(draft, index, LUAC_EXTRAARG, LUAC_EXTRAARG).widest : 0;
    const int64_t count = high * 0x100 + word.c;
    if (count > PROTO_MAX_COUNT) {
        refuse_word(draft, index, "its count is out of range");
    }
    return (int32_t)count;
}

static Instruction translate_new_table(const Draft *draft, uint32_t index, Word word) {
    absorb_next(draft, index, LUAC_EXTRAARG, LUAC_EXTRAARG);
    const uint32_t fields = word.b == 0 ? 0 : word.b > 16 ? UINT16_MAX : 1U << (word.b - 1);
    return make(OP_NEWTABLE, word.a, fields, extended_count(draft, index, word));
}

// The first instruction may have swapped the operands, or made `x - 1` into `x + -1`. The second, which calls the
// metamethod, has the operation as it was written.
static Instruction translate_binary(Draft *draft, uint32_t index, Word word) {
    const Word written = absorb_next(draft, index, LUAC_MMBIN, LUAC_MMBINK);
    if (written.c < LUAC_EVENT_ADD || written.c > LUAC_EVENT_ADD + EVENT_SHR) {
        refuse_word(draft, index + 1, "its event is not arithmetic");
    }
    const Event event = (Event)(written.c - LUAC_EVENT_ADD);
    if (written.opcode == LUAC_MMBIN) {
        return make(opcode_for_binary(event, BINARY_REGISTERS), word.a, written.a, written.b);
    }
    const int32_t constant = written.opcode == LUAC_MMBINI ? add_immediate(draft, written.b - BYTE_BIAS, false)
                                                           : own_constant(draft, index + 1, written.b);
    const BinaryForm form = written.k ? BINARY_CONSTANT_LEFT : BINARY_CONSTANT_RIGHT;
    return make(opcode_for_binary(event, form), word.a, written.a, constant);
}

// The jump after a test is taken when the test's outcome is k.
static Instruction translate_test(const Draft *draft, uint32_t index, Word word, Instruction when_true) {
    const Word jump = absorb_next(draft, index, LUAC_JMP, LUAC_JMP);
    const Opcode opcode = (Opcode)when_true.opcode;
    return make(word.k ? opcode : opcode_negated(opcode), when_true.a, when_true.b,
                (int32_t)index + 2 + jump.widest - JUMP_BIAS);
}

static Instruction translate_immediate_test(Draft *draft, uint32_t index, Word word) {
    static const struct {
        Opcode with_constant, with_register;
        bool constant_first;
    } forms[] = {{OP_JEQK, OP_JEQ, false},
                 {OP_JLTK, OP_JLT, false},
                 {OP_JLEK, OP_JLE, false},
                 {OP_JGTK, OP_JLT, true},
                 {OP_JGEK, OP_JLE, true}};
    const size_t form = word.opcode - (size_t)LUAC_EQI;
    const int32_t constant = add_immediate(draft, word.b - BYTE_BIAS, word.c != 0);
    if (constant <= UINT16_MAX) {
        return translate_test(draft, index, word, make(forms[form].with_constant, word.a, (uint32_t)constant, 0));
    }
    const uint8_t spare = load_spare(draft, index, constant);
    const Opcode opcode = forms[form].with_register;
    return translate_test(draft, index, word,
                          forms[form].constant_first ? make(opcode, spare, word.a, 0) : make(opcode, word.a, spare, 0));
}

// A store has a form for a value in a register, and next to it one for a constant.
static Instruction translate_store(const Draft *draft, uint32_t index, Word word, Opcode opcode, int32_t key) {
    if (!word.k) {
        return make(opcode, word.a, word.c, key);
    }
    return make((Opcode)(opcode + 1), word.a, (uint32_t)own_constant(draft, index, word.c), key);
}

// A method's name that is too far down the constants for an operand is loaded into a register just before.
static Instruction translate_self(const Draft *draft, uint32_t index, Word word) {
    if (word.k) {
        return make(OP_SELF, word.a, word.b, own_constant(draft, index, word.c));
    }
    const uint32_t distance = index >= 2 && draft->slots[index - 1].absorbed ? 2 : 1;
    Slot *load = index >= distance ? &draft->slots[index - distance] : NULL;
    if (load == NULL || load->dropped || load->instruction.opcode != OP_LOADK || load->instruction.a != word.c) {
        refuse_word(draft, index, "the name of its method is not a constant");
    }
    load->dropped = true;
    draft->slots[index].absorbed = true;
    return make(OP_SELF, word.a, word.b, load->instruction.c);
}

// After a `break` from a generic `for` whose body has captured variables, some releases close only those, and leave the
// loop's own closing value pending.
static Instruction translate_close(const Draft *draft, uint32_t index, Word word) {
    const Word previous = word_at(draft, index - 1);
    return make(OP_CLOSE, previous.opcode == LUAC_TFORLOOP && previous.a < word.a ? previous.a : word.a, 0, 0);
}

// `loop_end` is the end of the outermost generic `for` so far.
static Instruction translate_word(Draft *draft, uint32_t index, int32_t *loop_end) {
    const Word word = word_at(draft, index);
    const int32_t next = (int32_t)index + 1;
    switch (word.opcode) {
    case LUAC_MOVE:
        return make(OP_MOVE, word.a, word.b, 0);
    case LUAC_LOADI:
        return make(OP_LOADINT, word.a, 0, word.wide - WIDE_BIAS);
    case LUAC_LOADF:
        return make(OP_LOADK, word.a, 0, add_immediate(draft, word.wide - WIDE_BIAS, true));
    case LUAC_LOADK:
        return make(OP_LOADK, word.a, 0, own_constant(draft, index, word.wide));
    case LUAC_LOADKX:
        return make(OP_LOADK, word.a, 0,
                    own_constant(draft, index, absorb_next(draft, index, LUAC_EXTRAARG, LUAC_EXTRAARG).widest));
    case LUAC_LOADFALSE:
        return make(OP_LOADFALSE, word.a, 0, 0);
    case LUAC_LFALSESKIP:
        return make(OP_JLOADFALSE, word.a, 0, next + 1);
    case LUAC_LOADTRUE:
        return make(OP_LOADTRUE, word.a, 0, 0);
    case LUAC_LOADNIL:
        return make(OP_LOADNIL, word.a, word.b + 1U, 0);
    case LUAC_GETUPVAL:
        return make(OP_GETUPVAL, word.a, word.b, 0);
    case LUAC_SETUPVAL:
        return make(OP_SETUPVAL, word.a, word.b, 0);
    case LUAC_GETTABUP:
        return make(OP_GETTABUP, word.a, word.b, own_constant(draft, index, word.c));
    case LUAC_GETTABLE:
        return make(OP_GETTABLE, word.a, word.b, word.c);
    case LUAC_GETI:
        return make(OP_GETINDEX, word.a, word.b, word.c);
    case LUAC_GETFIELD:
        return make(OP_GETFIELD, word.a, word.b, own_constant(draft, index, word.c));
    case LUAC_SETTABUP:
        return make(OP_SETTABUP, word.k ? load_spare(draft, index, own_constant(draft, index, word.c)) : word.c, word.a,
                    own_constant(draft, index, word.b));
    case LUAC_SETTABLE:
        return translate_store(draft, index, word, OP_SETTABLE, word.b);
    case LUAC_SETI:
        return translate_store(draft, index, word, OP_SETINDEX, word.b);
    case LUAC_SETFIELD:
        return translate_store(draft, index, word, OP_SETFIELD, own_constant(draft, index, word.b));
    case LUAC_NEWTABLE:
        return translate_new_table(draft, index, word);
    case LUAC_SELF:
        return translate_self(draft, index, word);
    case LUAC_UNM:
        return make(OP_UNM, word.a, word.b, 0);
    case LUAC_BNOT:
        return make(OP_BNOT, word.a, word.b, 0);
    case LUAC_NOT:
        return make(OP_NOT, word.a, word.b, 0);
    case LUAC_LEN:
        return make(OP_LEN, word.a, word.b, 0);
    case LUAC_CONCAT:
        return make(OP_CONCAT, word.a, word.a, word.b);
    case LUAC_CLOSE:
        return translate_close(draft, index, word);
    case LUAC_TBC:
        return make(OP_TOCLOSE, word.a, 0, 0);
    case LUAC_JMP:
        return make(OP_JUMP, 0, 0, next + word.widest - JUMP_BIAS);
    case LUAC_EQ:
        return translate_test(draft, index, word, make(OP_JEQ, word.a, word.b, 0));
    case LUAC_LT:
        return translate_test(draft, index, word, make(OP_JLT, word.a, word.b, 0));
    case LUAC_LE:
        return translate_test(draft, index, word, make(OP_JLE, word.a, word.b, 0));
    case LUAC_EQK:
        return translate_test(draft, index, word,
                              make(OP_JEQK, word.a, (uint32_t)own_constant(draft, index, word.b), 0));
    case LUAC_EQI:
    case LUAC_LTI:
    case LUAC_LEI:
    case LUAC_GTI:
    case LUAC_GEI:
        return translate_immediate_test(draft, index, word);
    case LUAC_TEST:
        return translate_test(draft, index, word, make(OP_JTRUE, word.a, 0, 0));
    case LUAC_TESTSET:
        return translate_test(draft, index, word, make(OP_JTRUESET, word.a, word.b, 0));
    case LUAC_CALL:
        return make(OP_CALL, word.a, word.b, word.c);
    case LUAC_TAILCALL:
        // Early releases make tail calls from a generic `for`, whose closing value must outlive the call.
        return make(next <= *loop_end ? OP_CALL : OP_TAILCALL, word.a, word.b, LIST_OPEN);
    case LUAC_RETURN:
        return make(OP_RETURN, word.a, word.b, 0);
    case LUAC_RETURN0:
        return make(OP_RETURN, word.a, 1, 0);
    case LUAC_RETURN1:
        return make(OP_RETURN, word.a, 2, 0);
    case LUAC_FORLOOP:
        return make(OP_FORLOOP, word.a, 0, next - word.wide);
    case LUAC_FORPREP:
        return make(OP_FORPREP, word.a, 0, next + word.wide + 1);
    case LUAC_TFORPREP:
        *loop_end = next + word.wide > *loop_end ? next + word.wide : *loop_end;
        return make(OP_TFORPREP, word.a, 0, next + word.wide);
    case LUAC_TFORCALL:
        return make(OP_TFORCALL, word.a, word.c, 0);
    case LUAC_TFORLOOP:
        return make(OP_TFORLOOP, word.a, 0, next - word.wide);
    case LUAC_SETLIST:
        return make(OP_SETLIST, word.a, word.b == 0 ? LIST_OPEN : word.b + 1U, extended_count(draft, index, word));
    case LUAC_CLOSURE:
        return make(OP_CLOSURE, word.a, 0, word.wide);
    case LUAC_VARARG:
        return make(OP_VARARG, word.a, 0, word.c);
    default:
        if (word.opcode < LUAC_FIRST_BINARY || word.opcode > LUAC_LAST_BINARY) {
            refuse_word(draft, index, "its opcode is unknown or out of place");
        }
        return translate_binary(draft, index, word);
    }
}

static bool slot_jumps(const Slot *slot) {
    return !slot->dropped && opcode_info[slot->instruction.opcode].c == OPERAND_JUMP;
}

static void mark_targets(const Draft *draft) {
    for (uint32_t i = 0; i < draft->slot_count; i++) {
        if (slot_jumps(&draft->slots[i])) {
            const uint32_t target = (uint32_t)draft->slots[i].instruction.c;
            if (target >= draft->slot_count || draft->slots[target].absorbed) {
                refuse_word(draft, i, "its jump does not land on an instruction");
            }
            draft->slots[target].is_target = true;
        }
    }
}

// Counts modulo 256, which is exact in any function that the verifier will accept.
static void count_live_locals(const Draft *draft) {
    Slot *slots = draft->slots;
    for (uint32_t i = 0; i < draft->proto->local_count; i++) {
        slots[draft->proto->locals[i].start].live_locals++;
        slots[draft->proto->locals[i].end].live_locals--;
    }
    for (uint32_t i = 0; i < draft->slot_count; i++) {
        slots[i + 1].live_locals = (uint8_t)(slots[i + 1].live_locals + slots[i].live_locals);
    }
}

static void append_constants(const Draft *draft) {
    if (draft->added_count == 0) {
        return;
    }
    Proto *proto = draft->proto;
    const uint32_t count = proto->constant_count + draft->added_count;
    proto->constants = memory_resize(draft->loading->L, proto->constants, proto->constant_count, count, sizeof(Value));
    const Value *added = draft->scratches[LUAC_SCRATCH_CONSTANTS].bytes;
    for (uint32_t i = 0; i < draft->added_count; i++) {
        copy_value(&proto->constants[proto->constant_count + i], &added[i]);
    }
    proto->constant_count = count;
}

static void assemble(const Draft *draft) {
    lua_State *L = draft->loading->L;
    Proto *proto = draft->proto;
    Slot *slots = draft->slots;
    uint32_t count = 0;
    for (uint32_t i = 0; i < draft->slot_count; i++) {
        slots[i].position = count;
        count += slots[i].dropped ? 0U : slots[i].spare_constant >= 0 ? 2U : 1U;
    }
    slots[draft->slot_count].position = count;
    proto->code = memory_allocate(L, count, sizeof(Instruction));
    proto->code_count = count;
    proto->lines = draft->lines != NULL ? memory_allocate(L, count, sizeof(int32_t)) : NULL;

    const uint8_t spare = proto->register_count;
    for (uint32_t i = 0; i < draft->slot_count; i++) {
        const Slot *slot = &slots[i];
        if (slot->dropped) {
            continue;
        }
        const uint32_t end = slot[1].position;
        if (slot->spare_constant >= 0) {
            proto->code[slot->position] = make(OP_LOADK, spare, 0, slot->spare_constant);
            proto->register_count = (uint8_t)(spare + 1);
        }
        proto->code[end - 1] = slot->instruction;
        if (slot_jumps(slot)) {
            proto->code[end - 1].c = (int32_t)slots[slot->instruction.c].position - (int32_t)end;
        }
        if (draft->lines != NULL) {
            proto->lines[slot->position] = proto->lines[end - 1] = draft->lines[i];
        }
    }
    for (uint32_t i = 0; i < proto->local_count; i++) {
        proto->locals[i].start = slots[proto->locals[i].start].position;
        proto->locals[i].end = slots[proto->locals[i].end].position;
    }
}

void luac_translate(Draft *draft) {
    // One more slot stands for the end of the code.
    const size_t size = (size_t)draft->slot_count + 1;
    Slot *slots = scratch_reserve(draft->loading->L, &draft->scratches[LUAC_SCRATCH_SLOTS], size, sizeof(Slot));
    draft->slots = slots;
    for (size_t i = 0; i < size; i++) {
        slots[i] = (Slot){.spare_constant = -1};
    }
    // A vararg function needs no prologue here.
    slots[0].dropped = word_at(draft, 0).opcode == LUAC_VARARGPREP;
    int32_t loop_end = 0;
    for (uint32_t i = 0; i < draft->slot_count; i++) {
        if (!slots[i].dropped) {
            slots[i].instruction = translate_word(draft, i, &loop_end);
        }
    }
    mark_targets(draft);
    count_live_locals(draft);
    luac_fold(draft);
    append_constants(draft);
    assemble(draft);
}
