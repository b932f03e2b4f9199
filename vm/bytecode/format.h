// The layout of a bytecode file, which docs/bytecode.md specifies. Version 1 is frozen: a change to anything here, or
// to the meaning of an opcode, needs a new version, and the reader must go on reading the old ones.
#ifndef PERIGEE_BYTECODE_FORMAT_H
#define PERIGEE_BYTECODE_FORMAT_H

#include "vm/bytecode/opcodes.h"

#define FORMAT_MAGIC "\x1bPerigee"
// Every conversion of line ends changes these bytes.
#define FORMAT_GUARD "\r\n\x1a\n"

enum {
    FORMAT_VERSION = 1,

    FORMAT_MAGIC_SIZE = 8,
    FORMAT_VERSION_OFFSET = 8,
    FORMAT_VERSION_SIZE = 4,
    FORMAT_GUARD_OFFSET = 12,
    FORMAT_GUARD_SIZE = 4,
    FORMAT_LENGTH_OFFSET = 16,
    FORMAT_CHECKSUM_OFFSET = 24,
    FORMAT_HEADER_SIZE = 32,

    FORMAT_WORD_SIZE = 8,
    FORMAT_MAX_VARINT_SIZE = 10
};

enum { FORMAT_FLAG_VARARG = 1, FORMAT_FLAG_LINES = 2, FORMAT_ALL_FLAGS = 3 };

// A string constant's tag is FORMAT_FIRST_STRING plus its place in the string table.
typedef enum { FORMAT_NIL, FORMAT_FALSE, FORMAT_TRUE, FORMAT_INTEGER, FORMAT_FLOAT, FORMAT_FIRST_STRING } FormatTag;

static inline bool operand_is_signed(uint8_t kind) {
    return kind == OPERAND_INTEGER || kind == OPERAND_JUMP;
}

// Signed numbers are numbered 0, -1, 1, -2, ... so that small ones of either sign are short.
static inline uint64_t zigzag_encode(int64_t value) {
    return ((uint64_t)value << 1) ^ (value < 0 ? UINT64_MAX : 0);
}

static inline int64_t zigzag_decode(uint64_t code) {
    return (int64_t)(code >> 1) ^ -(int64_t)(code & 1);
}

// Spelled out, because compilers make this one load and do not do so for a loop.
static inline uint64_t format_load_word(const uint8_t bytes[static FORMAT_WORD_SIZE]) {
    return (uint64_t)bytes[0] | (uint64_t)bytes[1] << 8 | (uint64_t)bytes[2] << 16 | (uint64_t)bytes[3] << 24 |
           (uint64_t)bytes[4] << 32 | (uint64_t)bytes[5] << 40 | (uint64_t)bytes[6] << 48 | (uint64_t)bytes[7] << 56;
}

static inline void format_store(uint8_t *bytes, uint64_t value, size_t size) {
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(value >> (8 * i));
    }
}

// Detects accidental damage. It is no defence against a crafted file: that is the verifier's job.
uint64_t format_checksum(const uint8_t *body, size_t size);

// Fills in the header of a chunk of `size` bytes whose body is in place.
void format_seal(uint8_t *chunk, size_t size);

#endif
