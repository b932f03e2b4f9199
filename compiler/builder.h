// The state of a compilation. Functions nest, so they share each scratch array as a stack: a function's part starts
// where its parent's ended, and is copied into its prototype when it is complete.
#ifndef PERIGEE_COMPILER_BUILDER_H
#define PERIGEE_COMPILER_BUILDER_H

#include "compiler/lexer.h"
#include "vm/bytecode/opcodes.h"

// The position of the last of some jumps that have no target yet. Each holds the position of the one before.
typedef int32_t JumpList;

enum { NO_JUMPS = -1 };

// An expression that has been parsed, but for which as little code as possible has been emitted, so that the
// instruction that uses it can choose the best form.
typedef enum {
    EXPRESSION_CONSTANT,       // `constant`
    EXPRESSION_NAMED_CONSTANT, // `constant`, the value of a `<const>` variable
    EXPRESSION_LOCAL,          // register `place`, a variable
    EXPRESSION_UPVALUE,        // upvalue `place`
    EXPRESSION_UPVALUE_FIELD,  // U[place][K[key]]
    EXPRESSION_FIELD,          // R[place][K[key]]
    EXPRESSION_ITEM,           // R[place][key]
    EXPRESSION_ENTRY,          // R[place][R[key]]
    EXPRESSION_REGISTER,       // register `place`, a value
    EXPRESSION_RESULT,         // of the instruction at `place`, whose target is still to be chosen
    EXPRESSION_TEST,           // true if the jump at `place` is taken
    EXPRESSION_CALL,           // at `place`, with its number of results still to be chosen
    EXPRESSION_VARARG          // likewise
} ExpressionKind;

typedef struct Expression {
    ExpressionKind kind;
    int32_t place, key;
    JumpList when_true, when_false; // exits that `and` and `or` have already taken
    const String *read_only_name;   // set if it is a variable that may not be assigned
    Value constant;
} Expression;

typedef struct Variable {
    String *name;
    bool read_only;
    bool is_constant; // known at compile time, so it has no register
    uint8_t index;    // its register; for a constant, the next free one
    uint32_t debug_index;
    Value constant;
} Variable;

typedef struct Capture {
    UpvalueInfo info;
    bool read_only;
} Capture;

// A label, or a `goto` that has not met its label.
typedef struct Label {
    String *name;
    int32_t position;
    int line;
    size_t variable_count; // in scope there
    bool must_close;       // the jump leaves a block that has something to close
} Label;

typedef struct Block {
    struct Block *outer;
    size_t first_variable, first_label, first_goto;
    JumpList breaks;
    bool is_loop;
    bool must_close;        // a variable is captured, or to be closed
    bool breaks_must_close; // a `break` leaves such a block
    bool delays_return;     // a to-be-closed variable is in scope, so a call is never a tail call
} Block;

typedef struct Function {
    struct Function *outer;
    Block *block;
    size_t first_instruction, first_constant, first_child, first_local, first_variable, first_label;
    size_t variables_in_scope; // the end of its variables that can be seen; later ones are being declared
    int32_t last_target;       // the last position that a jump may lead to
    unsigned local_registers;  // taken by variables in scope
    unsigned next_register;    // the first that is free
    unsigned register_count;
    unsigned parameter_count;
    bool is_vararg;
    int first_line;
    int stray_break_line; // of a `break` outside any loop, or 0
    size_t depth;
    unsigned capture_count;
} Function;

typedef struct Compiler {
    Lexer lexer;
    lua_State *L;
    Function *function;
    String *environment_name, *loop_state_name;
    VECTOR(Instruction) code;
    VECTOR(int32_t) lines;
    VECTOR(Value) constants; // hashed in chains through their links
    VECTOR(uint32_t) constant_chains;
    VECTOR(Proto *) children;
    VECTOR(LocalInfo) locals;
    VECTOR(Variable) variables;
    VECTOR(Label) labels;
    VECTOR(Label) gotos;
    VECTOR(Capture) captures; // PROTO_MAX_UPVALUES for each depth, as outer functions gain them too
    VECTOR(Expression) targets;
} Compiler;

// Starts a function, whose outermost block is `block`.
void function_open(Compiler *compiler, Function *function, Block *block, int line);

// Ends the present function, and returns its prototype.
Proto *function_close(Compiler *compiler, int last_line);

_Noreturn void function_fail_limit(Compiler *compiler, const Function *function, const char *what, int limit);

static inline Capture *function_captures(const Compiler *compiler, const Function *function) {
    return compiler->captures.items + function->depth * PROTO_MAX_UPVALUES;
}

// The index of a constant in the present function, which gains it if need be.
int32_t constant_index(Compiler *compiler, const Value *constant);

// Takes the present function's constants out of the shared arrays.
void constants_pop(Compiler *compiler);

// Instructions and jumps

static inline int32_t next_position(const Compiler *compiler) {
    return (int32_t)(compiler->code.count - compiler->function->first_instruction);
}

// The address is good until the next instruction is emitted.
static inline Instruction *instruction_at(const Compiler *compiler, int32_t position) {
    return &compiler->code.items[compiler->function->first_instruction + (size_t)position];
}

// Emits an instruction on the line of the last token consumed, and returns its position.
int32_t emit(Compiler *compiler, Opcode opcode, unsigned a, unsigned b, int32_t c);

// Moves the last instruction to another line.
static inline void emit_set_line(Compiler *compiler, int line) {
    compiler->lines.items[compiler->lines.count - 1] = line;
}

static inline void emit_take_back(Compiler *compiler) {
    compiler->code.count--;
    compiler->lines.count--;
}

void emit_nils(Compiler *compiler, unsigned first, unsigned count);

static inline JumpList emit_jump(Compiler *compiler, Opcode opcode, unsigned a, unsigned b) {
    return emit(compiler, opcode, a, b, NO_JUMPS);
}

// Returns the next position, which jumps may now lead to.
static inline int32_t mark_target(Compiler *compiler) {
    return compiler->function->last_target = next_position(compiler);
}

// Takes time in proportion to `added` only.
void jumps_add(Compiler *compiler, JumpList *list, JumpList added);

// Aims jumps at a place that does not want their values.
void jumps_aim(Compiler *compiler, JumpList list, int32_t target);

static inline void jumps_land(Compiler *compiler, JumpList list) {
    if (list != NO_JUMPS) {
        jumps_aim(compiler, list, mark_target(compiler));
    }
}

// Makes the jumps that carry a value plain tests.
void jumps_drop_values(Compiler *compiler, JumpList list);

// Tells whether some jump of the list has only its direction to say what the value is.
bool jumps_need_boolean(const Compiler *compiler, JumpList list);

// Aims the jumps that carry a value at `done`, with the value in `target`, and the others at `load_boolean`.
void jumps_deliver(Compiler *compiler, JumpList list, unsigned target, int32_t done, int32_t load_boolean);

// Makes jumps that lead to jumps lead to where those do.
void jumps_shorten(Compiler *compiler);

// Registers are taken and freed as a stack, above those of the variables.

// Makes sure that the frame has `count` registers past those taken.
void registers_require(Compiler *compiler, unsigned count);

// Takes registers, and returns the first.
static inline unsigned registers_take(Compiler *compiler, unsigned count) {
    Function *function = compiler->function;
    if (function->next_register + count > function->register_count) {
        registers_require(compiler, count);
    }
    function->next_register += count;
    return function->next_register - count;
}

static inline void register_free(Compiler *compiler, int32_t index) {
    if ((unsigned)index >= compiler->function->local_registers) {
        compiler->function->next_register--;
    }
}

#endif
