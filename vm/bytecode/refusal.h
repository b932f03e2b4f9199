// How a binary chunk is refused. Every message has the form "NAME: bad binary format (CAUSE)".
#ifndef PERIGEE_BYTECODE_REFUSAL_H
#define PERIGEE_BYTECODE_REFUSAL_H

#include "vm/bytecode/chunk.h"

#define FORMAT_CHECKED(index) __attribute__((format(printf, (index), (index) + 1)))

// The chunk that is being read or verified.
typedef struct Loading {
    lua_State *L;
    const char *name;
    ChunkSpend spend; // may be null
} Loading;

// One step of a limit pays for this many bytes, instructions or entries of a table.
enum { LOADING_ITEMS_PER_STEP = 8 };

static inline void loading_spend(const Loading *loading, size_t items) {
    if (loading->spend != NULL) {
        loading->spend(loading->L, items / LOADING_ITEMS_PER_STEP + 1);
    }
}

_Noreturn COLD void refuse(const Loading *loading, const char *format, ...) FORMAT_CHECKED(2);

// Names the function before the cause.
_Noreturn COLD void refuse_function(const Loading *loading, const Proto *proto, const char *format, ...)
    FORMAT_CHECKED(3);

// Names the function and the instruction, counting from 1 as listings do. `opcode` may be null.
_Noreturn COLD void refuse_instruction(const Loading *loading, const Proto *proto, uint32_t position,
                                       const char *opcode, const char *format, ...) FORMAT_CHECKED(5);

#endif
