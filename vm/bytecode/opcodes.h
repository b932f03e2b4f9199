// The instruction set. Every opcode is one row of OPCODES, from which the enum, the verifier, the listing and the
// manual's opcode page derive. A row's position is its number in files, so new rows go at the end.
#ifndef PERIGEE_BYTECODE_OPCODES_H
#define PERIGEE_BYTECODE_OPCODES_H

#include "vm/object/event.h"
#include "vm/object/proto.h"

typedef enum {
    OPERAND_NONE,     // zero
    OPERAND_IN,       // a register that is read
    OPERAND_OUT,      // a register that is written
    OPERAND_RANGE,    // the first of a run of registers, whose length and use the opcode defines
    OPERAND_CONSTANT, // a constant of any type
    OPERAND_NUMBER,   // a constant that is a number
    OPERAND_NAME,     // a constant that is a string
    OPERAND_UPVALUE,  // an upvalue of the running function
    OPERAND_FUNCTION, // a function nested in the running one
    OPERAND_INTEGER,  // a signed integer
    OPERAND_COUNT,    // an unsigned integer
    OPERAND_LIST,     // a number of values plus one, or LIST_OPEN
    OPERAND_JUMP      // a signed distance from the next instruction
} OperandKind;

// An open list runs to the last value that the instruction just before produced.
enum { LIST_OPEN = 0 };

#define BINARY_OPCODES(X, NAME, SYMBOL)                                                                                \
    X(NAME, OUT, IN, IN, NAME, "R[a] = R[b] " SYMBOL " R[c]")                                                          \
    X(NAME##K, OUT, IN, NUMBER, NAME, "R[a] = R[b] " SYMBOL " K[c]")                                                   \
    X(K##NAME, OUT, IN, NUMBER, NAME, "R[a] = K[c] " SYMBOL " R[b]")

// A conditional jump is next to its opposite, which `opcode_negated` relies on.
// X(name, kind of a, kind of b, kind of c, event, effect)
#define OPCODES(X)                                                                                                     \
    X(MOVE, OUT, IN, NONE, NONE, "R[a] = R[b]")                                                                        \
    X(LOADK, OUT, NONE, CONSTANT, NONE, "R[a] = K[c]")                                                                 \
    X(LOADINT, OUT, NONE, INTEGER, NONE, "R[a] = c")                                                                   \
    X(LOADNIL, RANGE, COUNT, NONE, NONE, "R[a], ..., R[a+b-1] = nil")                                                  \
    X(LOADFALSE, OUT, NONE, NONE, NONE, "R[a] = false")                                                                \
    X(LOADTRUE, OUT, NONE, NONE, NONE, "R[a] = true")                                                                  \
    X(GETUPVAL, OUT, UPVALUE, NONE, NONE, "R[a] = U[b]")                                                               \
    X(SETUPVAL, IN, UPVALUE, NONE, NONE, "U[b] = R[a]")                                                                \
    X(GETTABUP, OUT, UPVALUE, NAME, INDEX, "R[a] = U[b][K[c]]")                                                        \
    X(SETTABUP, IN, UPVALUE, NAME, NEWINDEX, "U[b][K[c]] = R[a]")                                                      \
    X(GETTABLE, OUT, IN, IN, INDEX, "R[a] = R[b][R[c]]")                                                               \
    X(GETINDEX, OUT, IN, INTEGER, INDEX, "R[a] = R[b][c]")                                                             \
    X(GETFIELD, OUT, IN, NAME, INDEX, "R[a] = R[b][K[c]]")                                                             \
    X(SELF, RANGE, IN, NAME, INDEX, "R[a], R[a+1] = R[b][K[c]], R[b]")                                                 \
    X(SETTABLE, IN, IN, IN, NEWINDEX, "R[a][R[c]] = R[b]")                                                             \
    X(SETTABLEK, IN, CONSTANT, IN, NEWINDEX, "R[a][R[c]] = K[b]")                                                      \
    X(SETINDEX, IN, IN, INTEGER, NEWINDEX, "R[a][c] = R[b]")                                                           \
    X(SETINDEXK, IN, CONSTANT, INTEGER, NEWINDEX, "R[a][c] = K[b]")                                                    \
    X(SETFIELD, IN, IN, NAME, NEWINDEX, "R[a][K[c]] = R[b]")                                                           \
    X(SETFIELDK, IN, CONSTANT, NAME, NEWINDEX, "R[a][K[c]] = K[b]")                                                    \
    X(NEWTABLE, OUT, COUNT, COUNT, NONE, "R[a] = {}, expecting b keyed fields and c list items")                       \
    X(SETLIST, RANGE, LIST, COUNT, NONE, "R[a][c+i] = R[a+i] for each value i of list b, raw")                         \
    BINARY_OPCODES(X, ADD, "+")                                                                                        \
    BINARY_OPCODES(X, SUB, "-")                                                                                        \
    BINARY_OPCODES(X, MUL, "*")                                                                                        \
    BINARY_OPCODES(X, MOD, "%")                                                                                        \
    BINARY_OPCODES(X, POW, "^")                                                                                        \
    BINARY_OPCODES(X, DIV, "/")                                                                                        \
    BINARY_OPCODES(X, IDIV, "//")                                                                                      \
    BINARY_OPCODES(X, BAND, "&")                                                                                       \
    BINARY_OPCODES(X, BOR, "|")                                                                                        \
    BINARY_OPCODES(X, BXOR, "~")                                                                                       \
    BINARY_OPCODES(X, SHL, "<<")                                                                                       \
    BINARY_OPCODES(X, SHR, ">>")                                                                                       \
    X(UNM, OUT, IN, NONE, UNM, "R[a] = -R[b]")                                                                         \
    X(BNOT, OUT, IN, NONE, BNOT, "R[a] = ~R[b]")                                                                       \
    X(NOT, OUT, IN, NONE, NONE, "R[a] = not R[b]")                                                                     \
    X(LEN, OUT, IN, NONE, LEN, "R[a] = #R[b]")                                                                         \
    X(CONCAT, OUT, RANGE, COUNT, CONCAT, "R[a] = R[b] .. ... .. R[b+c-1], overwriting those operands")                 \
    X(JUMP, NONE, NONE, JUMP, NONE, "jump by c")                                                                       \
    X(JTRUE, IN, NONE, JUMP, NONE, "if R[a] then jump by c")                                                           \
    X(JFALSE, IN, NONE, JUMP, NONE, "if not R[a] then jump by c")                                                      \
    X(JTRUESET, OUT, IN, JUMP, NONE, "if R[b] then R[a] = R[b] and jump by c")                                         \
    X(JFALSESET, OUT, IN, JUMP, NONE, "if not R[b] then R[a] = R[b] and jump by c")                                    \
    X(JEQ, IN, IN, JUMP, EQ, "if R[a] == R[b] then jump by c")                                                         \
    X(JNEQ, IN, IN, JUMP, EQ, "if not (R[a] == R[b]) then jump by c")                                                  \
    X(JLT, IN, IN, JUMP, LT, "if R[a] < R[b] then jump by c")                                                          \
    X(JNLT, IN, IN, JUMP, LT, "if not (R[a] < R[b]) then jump by c")                                                   \
    X(JLE, IN, IN, JUMP, LE, "if R[a] <= R[b] then jump by c")                                                         \
    X(JNLE, IN, IN, JUMP, LE, "if not (R[a] <= R[b]) then jump by c")                                                  \
    X(JEQK, IN, CONSTANT, JUMP, NONE, "if R[a] == K[b] then jump by c")                                                \
    X(JNEQK, IN, CONSTANT, JUMP, NONE, "if not (R[a] == K[b]) then jump by c")                                         \
    X(JLTK, IN, NUMBER, JUMP, LT, "if R[a] < K[b] then jump by c")                                                     \
    X(JNLTK, IN, NUMBER, JUMP, LT, "if not (R[a] < K[b]) then jump by c")                                              \
    X(JLEK, IN, NUMBER, JUMP, LE, "if R[a] <= K[b] then jump by c")                                                    \
    X(JNLEK, IN, NUMBER, JUMP, LE, "if not (R[a] <= K[b]) then jump by c")                                             \
    X(JGTK, IN, NUMBER, JUMP, LT, "if K[b] < R[a] then jump by c")                                                     \
    X(JNGTK, IN, NUMBER, JUMP, LT, "if not (K[b] < R[a]) then jump by c")                                              \
    X(JGEK, IN, NUMBER, JUMP, LE, "if K[b] <= R[a] then jump by c")                                                    \
    X(JNGEK, IN, NUMBER, JUMP, LE, "if not (K[b] <= R[a]) then jump by c")                                             \
    X(JLOADFALSE, OUT, NONE, JUMP, NONE, "R[a] = false, then jump by c")                                               \
    X(CALL, RANGE, LIST, LIST, CALL, "list c at R[a] = R[a](list b at R[a+1])")                                        \
    X(TAILCALL, RANGE, LIST, NONE, CALL, "return R[a](list b at R[a+1]); an open RETURN of R[a] follows")              \
    X(RETURN, RANGE, LIST, NONE, CLOSE, "close every register, and return list b at R[a]")                             \
    X(VARARG, RANGE, NONE, LIST, NONE, "list c at R[a] = ...")                                                         \
    X(CLOSURE, OUT, NONE, FUNCTION, NONE, "R[a] = a closure of nested function c")                                     \
    X(CLOSE, RANGE, NONE, NONE, CLOSE, "close the upvalues and to-be-closed variables from R[a] up")                   \
    X(TOCLOSE, IN, NONE, NONE, NONE, "mark R[a] as to be closed")                                                      \
    X(FORPREP, RANGE, NONE, JUMP, NONE,                                                                                \
      "start a loop from R[a] to R[a+1] by R[a+2]: R[a+3] = R[a], or jump by c if it does not run")                    \
    X(FORLOOP, RANGE, NONE, JUMP, NONE, "if the loop at R[a] goes on then R[a+3] = its next value and jump by c")      \
    X(TFORPREP, RANGE, NONE, JUMP, NONE, "mark R[a+3] as to be closed, then jump by c")                                \
    X(TFORCALL, RANGE, COUNT, NONE, CALL, "R[a+4], ..., R[a+3+b] = R[a](R[a+1], R[a+2]), called at R[a+4]")            \
    X(TFORLOOP, RANGE, NONE, JUMP, NONE, "if R[a+4] is not nil then R[a+2] = R[a+4] and jump by c")

typedef enum {
#define X(name, a, b, c, event, effect) OP_##name,
    OPCODES(X)
#undef X
        OPCODE_COUNT
} Opcode;

typedef struct OpcodeInfo {
    const char *name;
    const char *effect;
    uint8_t a, b, c; // OperandKind
    uint8_t event;   // Event
} OpcodeInfo;

extern INTERNAL const OpcodeInfo opcode_info[OPCODE_COUNT];

// Which operands of a binary arithmetic opcode are registers: the order of the rows in BINARY_OPCODES.
typedef enum { BINARY_REGISTERS, BINARY_CONSTANT_RIGHT, BINARY_CONSTANT_LEFT, BINARY_FORM_COUNT } BinaryForm;

static inline Opcode opcode_for_binary(Event event, BinaryForm form) {
    return (Opcode)(OP_ADD + (int)event * BINARY_FORM_COUNT + (int)form);
}

static inline bool opcode_is_binary(Opcode opcode) {
    return opcode >= OP_ADD && opcode <= OP_KSHR;
}

static inline BinaryForm opcode_binary_form(Opcode opcode) {
    return (BinaryForm)((opcode - OP_ADD) % BINARY_FORM_COUNT);
}

// The conditional jump that jumps when `opcode` does not.
static inline Opcode opcode_negated(Opcode opcode) {
    return (Opcode)(OP_JTRUE + ((opcode - OP_JTRUE) ^ 1));
}

// Tells whether a conditional jump is taken when its test holds.
static inline bool opcode_jumps_when_true(Opcode opcode) {
    return ((opcode - OP_JTRUE) & 1) == 0;
}

// Tells whether the instruction may change register `index`.
bool instruction_writes(Instruction instruction, unsigned index);

#endif
