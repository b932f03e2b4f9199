// Lua's operands are narrower than ours, so it loads a register for `1 - x`, `x < 0.5`, `t[300]`, and every field and
// global after a function's first 256 constants. Such a load is dropped, and its constant made an operand, when the
// register is a temporary with one use. Every search is bounded, which keeps the time linear.
#include "vm/bytecode/effect.h"
#include "vm/bytecode/luac/luac.h"

enum { SEARCH_LIMIT = 48 };

typedef struct Folder {
    Draft *draft;
    bool captured[PROTO_MAX_REGISTERS + 1]; // by any nested function
} Folder;

// An open list is taken to reach the last register.
static Effect effect_of(Instruction instruction) {
    const Instruction pair[] = {{.a = UINT8_MAX}, instruction};
    return instruction_effect(&pair[1], instruction.opcode);
}

static unsigned count_reads(Instruction instruction, Effect effect, uint8_t index) {
    const OpcodeInfo *info = &opcode_info[instruction.opcode];
    return (unsigned)(run_contains(effect.reads, index) + (info->a == OPERAND_IN && instruction.a == index) +
                      (info->b == OPERAND_IN && instruction.b == index) +
                      (info->c == OPERAND_IN && instruction.c == index));
}

static bool overwrites(Effect effect, uint8_t index) {
    return index >= effect.clobbers || (effect.condition == WRITES_ALWAYS && run_contains(effect.writes, index));
}

static bool is_jump(Instruction instruction) {
    return opcode_info[instruction.opcode].c == OPERAND_JUMP;
}

// Tells whether every path on from slot `user` gives up the register before it reads it.
static bool is_dead_after(const Draft *draft, uint32_t user, uint8_t index) {
    uint32_t queue[SEARCH_LIMIT] = {user};
    size_t count = 1;
    for (size_t done = 0; done < count; done++) {
        const Slot *slot = &draft->slots[queue[done]];
        uint32_t successors[2], successor_count = 0;
        if (!slot->dropped) {
            const Effect effect = effect_of(slot->instruction);
            if (done > 0 && count_reads(slot->instruction, effect, index) > 0) {
                return false;
            }
            if (overwrites(effect, index)) {
                continue;
            }
            if (is_jump(slot->instruction)) {
                successors[successor_count++] = (uint32_t)slot->instruction.c;
            }
        }
        if (slot->dropped || opcode_falls_through(slot->instruction.opcode)) {
            successors[successor_count++] = queue[done] + 1;
        }
        for (uint32_t i = 0; i < successor_count; i++) {
            size_t seen = 0;
            while (seen < count && queue[seen] != successors[i]) {
                seen++;
            }
            if (seen == SEARCH_LIMIT || successors[i] == draft->slot_count) {
                return false;
            }
            if (seen == count) {
                queue[count++] = successors[i];
            }
        }
    }
    return true;
}

// Returns the slot that reads the register loaded at `load`, if straight code leads there and nothing else reads it.
static Slot *find_only_use(const Folder *folder, uint32_t load) {
    const Draft *draft = folder->draft;
    const uint8_t index = draft->slots[load].instruction.a;
    for (uint32_t i = load + 1; i < draft->slot_count && i - load < SEARCH_LIMIT; i++) {
        Slot *slot = &draft->slots[i];
        if (slot->is_target || index < slot->live_locals) {
            return NULL;
        }
        if (slot->dropped) {
            continue;
        }
        const Effect effect = effect_of(slot->instruction);
        const unsigned reads = count_reads(slot->instruction, effect, index);
        if (reads > 0) {
            // Debug information says which registers are temporaries. Without it a variable must be ruled out.
            const bool is_temporary =
                draft->proto->local_count > 0 || (!folder->captured[index] && is_dead_after(draft, i, index));
            return reads == 1 && is_temporary ? slot : NULL;
        }
        if (overwrites(effect, index) || is_jump(slot->instruction) || slot->instruction.opcode == OP_RETURN) {
            return NULL;
        }
    }
    return NULL;
}

// The constant that a LOADK or LOADINT loads, if it is at most `limit`; otherwise -1.
static int32_t constant_within(Draft *draft, Instruction load, uint32_t limit) {
    const Value integer = integer_value(load.c);
    const uint32_t constant = load.opcode == OP_LOADK ? (uint32_t)load.c : luac_add_number(draft, &integer);
    return constant <= limit ? (int32_t)constant : -1;
}

// Constants past the prototype's own are numbers.
static uint8_t loaded_tag(const Draft *draft, Instruction load) {
    if (load.opcode == OP_LOADINT) {
        return TAG_INTEGER;
    }
    return (uint32_t)load.c < draft->proto->constant_count ? draft->proto->constants[load.c].tag : (uint8_t)TAG_FLOAT;
}

static bool loads_number(const Draft *draft, Instruction load) {
    return loaded_tag(draft, load) == TAG_INTEGER || loaded_tag(draft, load) == TAG_FLOAT;
}

static bool fold_into_binary(Draft *draft, Instruction load, Instruction *use) {
    if (opcode_binary_form((Opcode)use->opcode) != BINARY_REGISTERS || !loads_number(draft, load)) {
        return false;
    }
    const bool is_left = use->b == load.a;
    use->opcode = (uint8_t)(use->opcode + (is_left ? BINARY_CONSTANT_LEFT : BINARY_CONSTANT_RIGHT));
    use->b = is_left ? (uint16_t)use->c : use->b;
    use->c = constant_within(draft, load, INT32_MAX);
    return true;
}

static bool fold_into_comparison(Draft *draft, Instruction load, Instruction *use) {
    const bool when_true = opcode_jumps_when_true((Opcode)use->opcode), is_left = use->a == load.a;
    const Opcode test = when_true ? (Opcode)use->opcode : opcode_negated((Opcode)use->opcode);
    const int32_t constant =
        test == OP_JEQ || loads_number(draft, load) ? constant_within(draft, load, UINT16_MAX) : -1;
    if (constant < 0) {
        return false;
    }
    Opcode folded = OP_JEQK;
    if (test == OP_JLT) {
        folded = is_left ? OP_JGTK : OP_JLTK;
    } else if (test == OP_JLE) {
        folded = is_left ? OP_JGEK : OP_JLEK;
    }
    use->opcode = (uint8_t)(when_true ? folded : opcode_negated(folded));
    use->a = is_left ? (uint8_t)use->b : use->a;
    use->b = (uint16_t)constant;
    return true;
}

static bool fold_into_key(const Draft *draft, Instruction load, Instruction *use) {
    const bool is_index = load.opcode == OP_LOADINT;
    if (!is_index && loaded_tag(draft, load) != TAG_SHORT_STRING) {
        return false;
    }
    if (use->opcode == OP_GETTABLE) {
        use->opcode = is_index ? OP_GETINDEX : OP_GETFIELD;
    } else {
        use->opcode = (uint8_t)(use->opcode - OP_SETTABLE + (is_index ? OP_SETINDEX : OP_SETFIELD));
    }
    use->c = load.c;
    return true;
}

static bool fold_into_stored_value(Draft *draft, Instruction load, Instruction *use) {
    const int32_t constant = use->b == load.a ? constant_within(draft, load, UINT16_MAX) : -1;
    if (constant < 0) {
        return false;
    }
    use->opcode++;
    use->b = (uint16_t)constant;
    return true;
}

static bool fold_constant(Draft *draft, Instruction load, Instruction *use) {
    switch (use->opcode) {
    case OP_GETTABLE:
    case OP_SETTABLEK:
        return use->c == load.a && fold_into_key(draft, load, use);
    case OP_SETTABLE:
        return use->c == load.a ? fold_into_key(draft, load, use) : fold_into_stored_value(draft, load, use);
    case OP_SETINDEX:
    case OP_SETFIELD:
        return fold_into_stored_value(draft, load, use);
    case OP_JEQ:
    case OP_JNEQ:
    case OP_JLT:
    case OP_JNLT:
    case OP_JLE:
    case OP_JNLE:
        return fold_into_comparison(draft, load, use);
    default:
        return opcode_is_binary((Opcode)use->opcode) && fold_into_binary(draft, load, use);
    }
}

// Anything that runs in between could assign to the upvalue.
static bool fold_upvalue(const Slot *load, Slot *use) {
    for (const Slot *between = load + 1; between < use; between++) {
        if (!between->dropped) {
            return false;
        }
    }
    if (use->instruction.opcode != OP_GETFIELD) {
        return false;
    }
    use->instruction.opcode = OP_GETTABUP;
    use->instruction.b = load->instruction.b;
    return true;
}

// Lua rounds a constructor's number of fields up to a power of two, which would make small objects larger than they
// are from source. The stores that follow, until the table is put to any other use, give the number back.
static void count_fields(const Draft *draft, uint32_t creation) {
    enum { CONSTRUCTOR_LIMIT = 4 * SEARCH_LIMIT };
    Instruction *table = &draft->slots[creation].instruction;
    uint16_t fields = 0;
    for (uint32_t i = creation + 1; i < draft->slot_count && i - creation < CONSTRUCTOR_LIMIT; i++) {
        const Slot *slot = &draft->slots[i];
        const Instruction next = slot->instruction;
        if (slot->dropped || next.opcode == OP_SETLIST) {
            continue;
        }
        const Effect effect = effect_of(next);
        const bool is_local = table->a < slot->live_locals;
        if (!is_local && next.a == table->a && next.opcode >= OP_SETTABLE && next.opcode <= OP_SETFIELDK) {
            fields++;
        } else if (is_local || count_reads(next, effect, table->a) > 0 || overwrites(effect, table->a)) {
            table->b = fields > table->b / 2 && fields < table->b ? fields : table->b;
            return;
        }
    }
}

void luac_fold(Draft *draft) {
    Folder folder = {.draft = draft};
    for (uint32_t i = 0; i < draft->proto->child_count; i++) {
        const Proto *child = draft->proto->children[i];
        for (unsigned j = 0; j < child->upvalue_count; j++) {
            folder.captured[child->upvalues[j].index] |= child->upvalues[j].in_register;
        }
    }
    // Backwards, so that a global's name is an operand by the time the load of `_ENV` is met.
    for (uint32_t i = draft->slot_count; i-- > 0;) {
        Slot *load = &draft->slots[i];
        const uint8_t opcode = load->instruction.opcode;
        if (!load->dropped && opcode == OP_NEWTABLE && load->instruction.b > 2) {
            loading_spend(draft->loading, SEARCH_LIMIT);
            count_fields(draft, i);
        }
        if (load->dropped || (opcode != OP_LOADK && opcode != OP_LOADINT && opcode != OP_GETUPVAL)) {
            continue;
        }
        loading_spend(draft->loading, SEARCH_LIMIT);
        Slot *use = find_only_use(&folder, i);
        if (use != NULL) {
            load->dropped = opcode == OP_GETUPVAL ? fold_upvalue(load, use)
                                                  : fold_constant(draft, load->instruction, &use->instruction);
        }
    }
}
