// Reads a chunk from a file as people save one. It drops a byte-order mark and a first line that starts with '#', and
// turns UTF-16 into UTF-8. Every other byte reaches `lua_load` unchanged, and every line keeps its number.
// It never seeks, so the file may be a pipe.
#ifndef PERIGEE_AUXILIARY_SOURCE_FILE_H
#define PERIGEE_AUXILIARY_SOURCE_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "lua.h"

enum { SOURCE_FILE_BLOCK = 8192 };

typedef enum { SOURCE_BYTES, SOURCE_UTF16_LITTLE, SOURCE_UTF16_BIG } SourceEncoding;

typedef struct {
    FILE *file;
    SourceEncoding encoding;
    bool started; // Whether the first line has been looked at.
    bool failed;  // Whether a read failed, with `error_code` as its `errno`.
    int error_code;
    bool malformed;            // Whether the UTF-16 had half a unit or half a surrogate pair.
    const char *suspicion;     // Why the file may fail to compile, judging by its first bytes, or NULL.
    uint32_t high_surrogate;   // The first half of a pair whose second is in the next block, or 0.
    const unsigned char *next; // The decoded bytes that `lua_load` has yet to get.
    size_t available;
    unsigned char block[SOURCE_FILE_BLOCK];
    // A unit of two bytes makes at most three, or four when it ends a pair that the last block began.
    unsigned char decoded[SOURCE_FILE_BLOCK / 2 * 3 + 1];
} SourceFile;

// Reads the first block of `file` and works out its encoding.
void source_file_start(SourceFile *source, FILE *file);

// The `lua_Reader` whose data is a started `SourceFile`.
const char *source_file_read(lua_State *L, void *data, size_t *size);

#endif
