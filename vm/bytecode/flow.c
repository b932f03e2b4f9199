// A forward data-flow analysis with one state for each label. A state only ever gets worse, by at least one of its
// 4 * 255 facts, and code is walked again only when the state of its label has changed. So each instruction is visited
// a bounded number of times; compiled code needs one visit, or two inside a loop.
#include "vm/bytecode/flow.h"

#include <string.h>

#include "vm/bytecode/effect.h"

// The functions that take `words` are inlined with a constant, so that for most functions a set is one machine word.
enum { WORD_BITS = 64, MAX_WORDS = 4, NONE_MARKED = PROTO_MAX_REGISTERS };

typedef struct RegisterSet {
    uint64_t bits[MAX_WORDS];
} RegisterSet;

typedef struct State {
    RegisterSet written;    // on every path
    RegisterSet open;       // captured or to be closed, on some path
    RegisterSet prepared;   // holds the private state of a loop, on every path
    uint32_t lowest_marked; // the lowest register that is to be closed on some path
} State;

typedef struct Label {
    State state;
    uint32_t position;
    uint32_t next_pending;
    bool reached, pending;
} Label;

typedef struct Flow {
    const Loading *loading;
    const Proto *proto;
    const uint32_t *label_at;
    Label *labels;
    const RegisterSet *captures; // for each nested function
    uint32_t swept;              // labels after this position have their first visit still to come
    uint32_t first_pending;      // a label to visit again, or 0
} Flow;

// One word of the set of registers below `end`.
static ALWAYS_INLINE uint64_t below(uint32_t end, unsigned word, unsigned words) {
    if (words == 1) {
        return (UINT64_C(1) << (end % WORD_BITS)) - 1;
    }
    if (end / WORD_BITS != word) {
        return end / WORD_BITS > word ? UINT64_MAX : 0;
    }
    return (UINT64_C(1) << (end % WORD_BITS)) - 1;
}

static ALWAYS_INLINE uint64_t within(Run run, unsigned word, unsigned words) {
    return below(run.end, word, words) & ~below(run.first, word, words);
}

static ALWAYS_INLINE void add_register(RegisterSet *set, uint32_t index, unsigned words) {
    set->bits[words == 1 ? 0 : index / WORD_BITS] |= UINT64_C(1) << (index % WORD_BITS);
}

static ALWAYS_INLINE void write_register(State *state, uint32_t index, unsigned words) {
    add_register(&state->written, index, words);
    state->prepared.bits[words == 1 ? 0 : index / WORD_BITS] &= ~(UINT64_C(1) << (index % WORD_BITS));
}

static ALWAYS_INLINE void write_run(State *state, Run run, unsigned words) {
    for (unsigned word = 0; word < words; word++) {
        state->written.bits[word] |= within(run, word, words);
        state->prepared.bits[word] &= ~within(run, word, words);
    }
}

// An open register could be changed through an upvalue.
static ALWAYS_INLINE void prepare_run(State *state, Run run, unsigned words) {
    for (unsigned word = 0; word < words; word++) {
        state->prepared.bits[word] |= within(run, word, words) & ~state->open.bits[word];
    }
}

static ALWAYS_INLINE void copy_state(State *target, const State *source, unsigned words) {
    for (unsigned word = 0; word < words; word++) {
        target->written.bits[word] = source->written.bits[word];
        target->open.bits[word] = source->open.bits[word];
        target->prepared.bits[word] = source->prepared.bits[word];
    }
    target->lowest_marked = source->lowest_marked;
}

static _Noreturn COLD void refuse_register(const Flow *flow, const Instruction *at, uint32_t index, const char *cause) {
    refuse_instruction(flow->loading, flow->proto, (uint32_t)(at - flow->proto->code), opcode_info[at->opcode].name,
                       "register %u %s", (unsigned)index, cause);
}

static ALWAYS_INLINE void require_none(const Flow *flow, const Instruction *at, uint64_t offenders, unsigned word,
                                       const char *cause) {
    if (UNLIKELY(offenders != 0)) {
        refuse_register(flow, at, word * WORD_BITS + (uint32_t)__builtin_ctzll(offenders), cause);
    }
}

#define UNWRITTEN "may be read before it is written"

static ALWAYS_INLINE void read_operand(const Flow *flow, const Instruction *at, const State *state, OperandKind kind,
                                       uint32_t index, unsigned words) {
    if (kind == OPERAND_IN &&
        UNLIKELY((state->written.bits[words == 1 ? 0 : index / WORD_BITS] >> (index % WORD_BITS) & 1) == 0)) {
        refuse_register(flow, at, index, UNWRITTEN);
    }
}

// Lets `state` flow to the label at `position`.
static ALWAYS_INLINE void merge(Flow *flow, uint32_t position, const State *state, unsigned words) {
    const uint32_t number = flow->label_at[position];
    Label *label = &flow->labels[number];
    if (label->reached) {
        uint64_t changes = state->lowest_marked < label->state.lowest_marked;
        for (unsigned word = 0; word < words; word++) {
            changes |= label->state.written.bits[word] & ~state->written.bits[word];
            changes |= state->open.bits[word] & ~label->state.open.bits[word];
            changes |= label->state.prepared.bits[word] & ~state->prepared.bits[word];
            label->state.prepared.bits[word] &= state->prepared.bits[word];
            label->state.written.bits[word] &= state->written.bits[word];
            label->state.open.bits[word] |= state->open.bits[word];
        }
        if (changes == 0) {
            return;
        }
        label->state.lowest_marked = (uint32_t)smaller_size(label->state.lowest_marked, state->lowest_marked);
    } else {
        copy_state(&label->state, state, words);
        label->position = position;
        label->reached = true;
    }
    if (position <= flow->swept && !label->pending) {
        label->pending = true;
        label->next_pending = flow->first_pending;
        flow->first_pending = number;
    }
}

static ALWAYS_INLINE void mark_to_close(State *state, uint32_t index, unsigned words) {
    add_register(&state->open, index, words);
    state->lowest_marked = (uint32_t)smaller_size(state->lowest_marked, index);
}

static ALWAYS_INLINE void track_open_registers(const Flow *flow, const Instruction *at, uint8_t opcode, State *state,
                                               unsigned words) {
    switch (opcode) {
    case OP_CLOSURE:
        for (unsigned word = 0; word < words; word++) {
            const uint64_t captured = flow->captures[at->c].bits[word];
            require_none(flow, at, captured & ~state->written.bits[word], word, "may be captured before it is written");
            state->open.bits[word] |= captured;
            state->prepared.bits[word] &= ~captured;
        }
        break;
    case OP_CLOSE:
        for (unsigned word = 0; word < words; word++) {
            const uint64_t closed = state->open.bits[word] & ~below(at->a, word, words);
            state->open.bits[word] &= ~closed;
            state->prepared.bits[word] &= ~closed;
        }
        if (state->lowest_marked >= at->a) {
            state->lowest_marked = NONE_MARKED;
        }
        break;
    case OP_TOCLOSE:
        mark_to_close(state, at->a, words);
        break;
    case OP_TFORPREP:
        prepare_run(state, (Run){at->a + 3U, at->a + 4U}, words);
        mark_to_close(state, at->a + 3U, words);
        break;
    case OP_TAILCALL:
        if (state->lowest_marked != NONE_MARKED) {
            refuse_register(flow, at, state->lowest_marked, "may be waiting to be closed");
        }
        break;
    default:
        break;
    }
}

// A loop uses the payloads of its state whatever their tags. That of a nil or a boolean is whatever the stack slot last
// held, perhaps for another frame. A generic loop's state is always open, so a numeric one cannot borrow it.
static ALWAYS_INLINE void check_loop_state(const Flow *flow, const Instruction *at, uint8_t opcode, const State *state,
                                           unsigned words) {
    const bool numeric = opcode == OP_FORLOOP;
    const Run run = numeric ? (Run){at->a, at->a + 3U} : (Run){at->a + 3U, at->a + 4U};
    for (unsigned word = 0; word < words; word++) {
        const uint64_t intact = state->prepared.bits[word] & ~(numeric ? state->open.bits[word] : 0);
        require_none(flow, at, within(run, word, words) & ~intact, word, "may not hold the state of its loop");
    }
}

static ALWAYS_INLINE void give_up(const Flow *flow, const Instruction *at, uint32_t first, State *state,
                                  unsigned words) {
    for (unsigned word = 0; word < words; word++) {
        const uint64_t kept = below(first, word, words);
        require_none(flow, at, state->open.bits[word] & ~kept, word, "may still be captured or to be closed");
        state->written.bits[word] &= kept;
        state->prepared.bits[word] &= kept;
    }
}

// Applies an instruction that jumps, uses a run of registers, or opens or closes some.
static ALWAYS_INLINE void apply_effect(Flow *flow, const Instruction *at, uint8_t opcode, bool jumps, State *state,
                                       unsigned words) {
    const Effect effect = instruction_effect(at, opcode);
    for (unsigned word = 0; word < words; word++) {
        require_none(flow, at, within(effect.reads, word, words) & ~state->written.bits[word], word, UNWRITTEN);
    }
    if (opcode == OP_FORLOOP || opcode == OP_TFORCALL) {
        check_loop_state(flow, at, opcode, state, words);
    }
    if (effect.clobbers != EFFECT_NO_CLOBBER) {
        give_up(flow, at, effect.clobbers, state, words);
    }
    if (effect.condition == WRITES_ALWAYS) {
        write_run(state, effect.writes, words);
    }
    track_open_registers(flow, at, opcode, state, words);
    if (jumps) {
        State taken;
        copy_state(&taken, state, words);
        if (effect.condition != WRITES_ALWAYS) {
            write_run(effect.condition == WRITES_WHEN_JUMPING ? &taken : state, effect.writes, words);
        }
        merge(flow, (uint32_t)(at - flow->proto->code + 1 + at->c), &taken, words);
    }
    if (opcode == OP_FORPREP) {
        prepare_run(state, effect.reads, words);
    } else if (opcode == OP_TFORLOOP) {
        // An iteration that needs no call writes no results when it ends.
        give_up(flow, at, at->a + 4U, state, words);
    }
}

// Inlined for each opcode. Checks the IN operands. If the operand kinds say all that the instruction does, applies
// it and returns true.
static ALWAYS_INLINE bool apply_operands(const Flow *flow, const Instruction *at, State *state, Opcode opcode,
                                         OperandKind a, OperandKind b, OperandKind c, unsigned words) {
    read_operand(flow, at, state, a, at->a, words);
    read_operand(flow, at, state, b, at->b, words);
    read_operand(flow, at, state, c, (uint32_t)at->c, words);
    const bool is_simple = a != OPERAND_RANGE && b != OPERAND_RANGE && c != OPERAND_JUMP && opcode != OP_NEWTABLE &&
                           opcode != OP_CLOSURE && opcode != OP_TOCLOSE;
    if (is_simple && a == OPERAND_OUT) {
        write_register(state, at->a, words);
    }
    return is_simple;
}

// Walks from a label to the next, or to an instruction that does not fall through. Returns the position after it.
static ALWAYS_INLINE uint32_t walk(Flow *flow, const Label *label, unsigned words) {
    const Instruction *const code = flow->proto->code;
    const uint32_t *const label_at = flow->label_at;
    State state;
    copy_state(&state, &label->state, words);
    uint32_t position = label->position;
    do {
        const Instruction *at = &code[position++];
        const uint8_t opcode = at->opcode;
        switch ((Opcode)opcode) {
#define X(name, a, b, c, event, effect)                                                                                \
    case OP_##name:                                                                                                    \
        if (apply_operands(flow, at, &state, OP_##name, OPERAND_##a, OPERAND_##b, OPERAND_##c, words)) {               \
            continue;                                                                                                  \
        }                                                                                                              \
        break;
            OPCODES(X)
#undef X
        case OPCODE_COUNT:
            break;
        }
        // The most frequent of the other instructions get code of their own.
        if (opcode == OP_CALL) {
            apply_effect(flow, at, OP_CALL, false, &state, words);
        } else if (opcode >= OP_JTRUE && opcode <= OP_JNGEK && opcode != OP_JTRUESET && opcode != OP_JFALSESET) {
            merge(flow, position + (uint32_t)at->c, &state, words);
        } else if (opcode == OP_RETURN) {
            apply_effect(flow, at, OP_RETURN, false, &state, words);
            return position;
        } else {
            apply_effect(flow, at, opcode, opcode_info[opcode].c == OPERAND_JUMP, &state, words);
            if (!opcode_falls_through(opcode)) {
                return position;
            }
        }
    } while (label_at[position] == 0);
    merge(flow, position, &state, words);
    return position;
}

// Visits the labels in order. A loop is settled as soon as its backward jump is met, so what follows is walked once.
static ALWAYS_INLINE void sweep(Flow *flow, unsigned words) {
    enum { SPEND_INTERVAL = 4096 };
    Label *entry = &flow->labels[flow->label_at[0]];
    write_run(&entry->state, (Run){0, flow->proto->parameter_count}, words);
    entry->state.lowest_marked = NONE_MARKED;
    entry->reached = true;

    size_t visits = 0;
    uint32_t next = 0;
    while (next < flow->proto->code_count || flow->first_pending != 0) {
        const bool again = flow->first_pending != 0;
        Label *label = &flow->labels[again ? flow->first_pending : flow->label_at[next]];
        if (again) {
            flow->first_pending = label->next_pending;
            label->pending = false;
        } else if (label->reached) {
            flow->swept = next;
        } else {
            flow->swept = next++;
            continue;
        }
        const uint32_t end = walk(flow, label, words);
        next = again ? next : end;
        visits += end - label->position;
        if (visits >= SPEND_INTERVAL) {
            loading_spend(flow->loading, visits);
            visits = 0;
        }
    }
}

static const RegisterSet *find_captures(lua_State *L, const Proto *proto, Scratch *scratch) {
    RegisterSet *captures = scratch_reserve(L, scratch, proto->child_count, sizeof *captures);
    for (uint32_t i = 0; i < proto->child_count; i++) {
        const Proto *child = proto->children[i];
        captures[i] = (RegisterSet){{0}};
        for (unsigned j = 0; j < child->upvalue_count; j++) {
            if (child->upvalues[j].in_register) {
                add_register(&captures[i], child->upvalues[j].index, MAX_WORDS);
            }
        }
    }
    return captures;
}

void flow_check(const Loading *loading, const Proto *proto, const uint32_t *label_at, uint32_t label_count,
                Scratch scratches[static FLOW_SCRATCH_COUNT]) {
    // Label 0 stands for every position that has none, and is never reached.
    const size_t size = (size_t)label_count + 1;
    Flow flow = {.loading = loading, .proto = proto, .label_at = label_at};
    flow.captures = find_captures(loading->L, proto, &scratches[FLOW_SCRATCH_CAPTURES]);
    flow.labels = scratch_reserve(loading->L, &scratches[FLOW_SCRATCH_LABELS], size, sizeof(Label));
    memset(flow.labels, 0, size * sizeof(Label));
    if (proto->register_count < WORD_BITS) {
        sweep(&flow, 1);
    } else {
        sweep(&flow, MAX_WORDS);
    }
}
