// Imports the binary chunks of Lua 5.4. reader.c takes the file apart, translate.c turns each function's instructions
// into ours, and fold.c makes operands of the constants that Lua had to load into registers. None of them trusts the
// file, and none proves anything about the result: it is verified like any other chunk.
#ifndef PERIGEE_BYTECODE_LUAC_LUAC_H
#define PERIGEE_BYTECODE_LUAC_LUAC_H

#include "vm/bytecode/cursor.h"
#include "vm/bytecode/opcodes.h"
#include "vm/bytecode/scratch.h"

#define LUAC_SIGNATURE "\x1bLua"

// Reads a chunk that starts with as much of LUAC_SIGNATURE as it has bytes. The result is not verified.
Proto *luac_read(Cursor file);

// The rest is private to the importer.

enum {
    LUAC_SCRATCH_WORDS,
    LUAC_SCRATCH_LINES,
    LUAC_SCRATCH_SLOTS,
    LUAC_SCRATCH_CONSTANTS,
    LUAC_SCRATCH_COUNT,
    LUAC_RECENT_NUMBERS = 64
};

// What one instruction of Lua became. A jump's c is the slot that it goes to.
typedef struct Slot {
    Instruction instruction;
    int32_t spare_constant; // a constant to load into the spare register first, or -1
    uint32_t position;      // in the finished code
    uint8_t live_locals;    // 0 in a stripped function
    bool dropped;           // it gives no instruction
    bool absorbed;          // it is part of the instruction before, so no jump may land on it
    bool is_target;
} Slot;

// A function in translation. `proto` is complete but for its code and lines, and its locals count slots.
typedef struct Draft {
    const Loading *loading;
    Proto *proto;
    Scratch *scratches;
    const uint32_t *words;
    const int32_t *lines; // null when stripped
    Slot *slots;
    uint32_t slot_count;
    uint32_t added_count; // numbers in LUAC_SCRATCH_CONSTANTS, which will follow the constants of `proto`
    uint32_t recent[LUAC_RECENT_NUMBERS]; // indices of added numbers by hash, so that most are added once
} Draft;

// Gives the draft's prototype its code and lines.
void luac_translate(Draft *draft);

// Returns the index of a constant with the value of `number`.
uint32_t luac_add_number(Draft *draft, const Value *number);

// Moves constants from loads into the operands that use them, where nothing else could tell, and makes the sizes
// of constructors exact.
void luac_fold(Draft *draft);

#endif
