// The execution form, and how its handlers are written. A function has one op for each bytecode instruction, in the
// same order, so an op's position names its instruction; after them come the ops that poll on backward branches.
//
// Handlers chain by tail calls with the hot state in argument registers. Most are stamped out from *steps*: inline
// functions that do one instruction's fast path, or fail having changed nothing. Steps also compose into fused
// handlers. Whatever no fast path takes goes to the general path, which works from the bytecode.
#ifndef PERIGEE_EXEC_OP_H
#define PERIGEE_EXEC_OP_H

#include "vm/bytecode/opcodes.h"
#include "vm/exec/kinds.h"
#include "vm/object/thread.h"

// Returns false to leave the interpreter. Without tail calls, true means go on at `Global.next`.
typedef bool (*Handler)(lua_State *L, Op *ip, Value *base);

// What a site remembers about a key that its receiver inherits.
typedef struct Site {
    Object header;
    const Shape *shape; // of the receiver, which lacks the key; null if it is not a table
    const Table *metatable;
    uint64_t epoch;
    const Value *slot;
} Site;

typedef union Word {
    Payload constant;
    Op *target;
    const Shape *shape;
    String *key;
    Site *site;
    Proto *proto;
    Table *sample;
    FrameLink link;
    lua_CFunction function;
    int64_t steps;
    uint64_t count;
} Word;

// Registers are byte offsets from the frame's base. What else the fields hold is said with each step.
struct Op {
    Handler handler;
    uint16_t a, b, c;
    uint8_t kind;   // the handler that it would have if nothing were fused
    uint8_t misses; // times that it has been specialized anew; in the traced form, the kind that it was lowered to
    Word x, y;
};

static_assert(sizeof(Op) == 32, "two ops fill a cache line");

// A site that has been specialized this many times settles for a handler that suits anything.
enum { MOST_MISSES = 6 };

// One handler inlined in another would give the fast path the prologue of the slow one.
#define HANDLER(name) NO_INLINE bool handler_##name(lua_State *L, Op *ip, Value *base)

#define X(name, ...) INTERNAL HANDLER(name);
ALL_KINDS(X)
SECOND_TIER_HANDLERS(X)
#undef X

#if !defined(PERIGEE_TAIL_CALLS)
#define TRANSFER(next_handler, next_ip, next_base)                                                                     \
    do {                                                                                                               \
        Global *const global_ = L->global;                                                                             \
        global_->next.ip = (next_ip);                                                                                  \
        global_->next.base = (next_base);                                                                              \
        global_->next.handler = (next_handler);                                                                        \
        global_->next.thread = L;                                                                                      \
        return true;                                                                                                   \
    } while (false)
#elif __has_attribute(musttail)
#define TRANSFER(next_handler, next_ip, next_base)                                                                     \
    __attribute__((musttail)) return (next_handler)(L, next_ip, next_base)
#else
#define TRANSFER(next_handler, next_ip, next_base) return (next_handler)(L, next_ip, next_base)
#endif

// The empty statement keeps gcc from holding the old and the new address in two registers.
static ALWAYS_INLINE Op *op_after(Op *ip) {
    ip++;
    __asm__("" : "+r"(ip));
    return ip;
}

#define GO_AFTER(last_ip, next_base)                                                                                   \
    do {                                                                                                               \
        Op *const next_ip_ = op_after(last_ip);                                                                        \
        TRANSFER(next_ip_->handler, next_ip_, next_base);                                                              \
    } while (false)

#define DISPATCH() TRANSFER(ip->handler, ip, base)
#define NEXT() GO_AFTER(ip, base)
#define CONTINUE_IN(name) TRANSFER(handler_##name, ip, base)

// Goes on at the op that a function returns, in whatever frame that function has left on top.
#define RESUME_AT(next_op)                                                                                             \
    do {                                                                                                               \
        ip = (next_op);                                                                                                \
        base = L->frame->base;                                                                                         \
        DISPATCH();                                                                                                    \
    } while (false)

static inline Value *register_at(Value *base, size_t offset) {
    return (Value *)((char *)base + offset);
}

#define REGISTER(operand) register_at(base, ip->operand)

// Reaching a tag from a base of its own keeps gcc from spending an instruction on the address that it shares with the
// payload.
static ALWAYS_INLINE uint8_t *tag_at(Value *base, size_t offset) {
    return &((uint8_t *)base + offsetof(Value, tag))[offset];
}

static ALWAYS_INLINE Value value_at(Value *base, size_t offset) {
    const uint8_t tag = *tag_at(base, offset);
    return make_value(register_at(base, offset)->as, tag);
}

static ALWAYS_INLINE void set_value_at(Value *base, size_t offset, Value value) {
    register_at(base, offset)->as = value.as;
    *tag_at(base, offset) = value.tag;
}

// An operand is *carried* if it is the result of the step before, in the same handler, which still has it at hand.
typedef enum { CARRIES_none, CARRIES_a, CARRIES_b, CARRIES_c } Carries;

typedef struct Cursor {
    Op *ip;
    Value *base;
    Carries carries; // this and the next are always constants, so that testing them costs nothing
    bool has_result;
    uint8_t result_tag;
    Payload result;
} Cursor;

static ALWAYS_INLINE Cursor cursor_at(Op *ip, Value *base) {
    return (Cursor){.ip = ip, .base = base};
}

static ALWAYS_INLINE Value read_operand(const Cursor *at, Carries operand, size_t offset) {
    return at->carries == operand ? make_value(at->result, at->result_tag) : value_at(at->base, offset);
}

static ALWAYS_INLINE double read_float_operand(const Cursor *at, Carries operand, size_t offset) {
    return at->carries == operand ? at->result.number : register_at(at->base, offset)->as.number;
}

// The place of a register operand, and its value. READ_FLOAT keeps a float out of the integer registers.
#define OPERAND(operand) register_at(at->base, at->ip->operand)
#define READ(operand) read_operand(at, CARRIES_##operand, at->ip->operand)
#define READ_FLOAT(operand) read_float_operand(at, CARRIES_##operand, at->ip->operand)

typedef enum {
    STEP_MISSED,
    STEP_DONE,   // the next op follows
    STEP_JUMPED, // the cursor has moved
    STEP_POLL,   // the cursor has moved, and the fuel has run out
    STEP_PUSHED  // it has pushed a call that it cannot make itself: see `enter_or_leave_call`
} Step;

#define STEP(name) static ALWAYS_INLINE Step step_##name(__attribute__((unused)) lua_State *L, Cursor *at)

// Offers the next step a value that register a now holds.
static ALWAYS_INLINE void keep_result(Cursor *at, Value result) {
    at->has_result = true;
    at->result = result.as;
    at->result_tag = result.tag;
}

// Ends a step by putting its result in register a.
static ALWAYS_INLINE Step produce(Cursor *at, Value result) {
    set_value_at(at->base, at->ip->a, result);
    keep_result(at, result);
    return STEP_DONE;
}

// Ends the handler unless a step missed. Each outcome has a dispatch of its own, which predicts better.
#define FOLLOW(outcome, at)                                                                                            \
    do {                                                                                                               \
        const Step outcome_ = (outcome);                                                                               \
        if (outcome_ == STEP_DONE) {                                                                                   \
            GO_AFTER((at).ip, (at).base);                                                                              \
        }                                                                                                              \
        if (outcome_ == STEP_JUMPED) {                                                                                 \
            TRANSFER((at).ip->handler, (at).ip, (at).base);                                                            \
        }                                                                                                              \
        if (outcome_ == STEP_POLL) {                                                                                   \
            TRANSFER(handler_poll, (at).ip, (at).base);                                                                \
        }                                                                                                              \
        if (outcome_ == STEP_PUSHED) {                                                                                 \
            TRANSFER(handler_call_pushed, (at).ip, (at).base);                                                         \
        }                                                                                                              \
    } while (false)

#define TRY(name)                                                                                                      \
    do {                                                                                                               \
        Cursor at_ = cursor_at(ip, base);                                                                              \
        FOLLOW(step_##name(L, &at_), at_);                                                                             \
    } while (false)

#define STEP_HANDLER(name, on_miss)                                                                                    \
    HANDLER(name) {                                                                                                    \
        TRY(name);                                                                                                     \
        CONTINUE_IN(on_miss);                                                                                          \
    }

// Takes the op's jump if `condition` holds. The empty statement keeps this a branch: as a conditional move it would
// make every later operand wait for the condition.
static ALWAYS_INLINE Step jump_when(Cursor *at, bool condition) {
    if (condition) {
        __asm__ volatile("");
        at->ip = at->ip->y.target;
        return STEP_JUMPED;
    }
    return STEP_DONE;
}

static ALWAYS_INLINE Step spend_steps(lua_State *L, int64_t steps) {
    return UNLIKELY((L->global->fuel -= steps) < 0) ? STEP_POLL : STEP_JUMPED;
}

// Takes a backward jump, which costs `x.steps`.
static ALWAYS_INLINE Step loop_back(lua_State *L, Cursor *at) {
    const int64_t steps = at->ip->x.steps;
    at->ip = at->ip->y.target;
    return spend_steps(L, steps);
}

static inline Value *registers_end(Value *base) {
    return register_at(base, running_proto(base)->frame_bytes);
}

// Comes before anything that may allocate, raise or call.
static inline void save_state(lua_State *L, Op *ip, Value *base) {
    L->frame->ip = ip;
    L->top = registers_end(base);
}

static inline uint32_t op_position(const Proto *proto, const Op *ip) {
    return (uint32_t)(ip - (ip->kind == KIND_trace ? proto->traced_ops : proto->ops));
}

static inline Instruction op_instruction(const Value *base, const Op *ip) {
    const Proto *proto = running_proto(base);
    return proto->code[op_position(proto, ip)];
}

// Ops that belong to no function, for code that returns where to go on. They are never written to.
extern INTERNAL const Op exit_op, concat_op, unwind_op;

static inline Op *special_op(const Op *op) {
    return (Op *)op;
}

#endif
