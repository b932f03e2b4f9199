// A position in untrusted bytes. Nothing read through a cursor lies past its end.
#ifndef PERIGEE_BYTECODE_CURSOR_H
#define PERIGEE_BYTECODE_CURSOR_H

#include "vm/bytecode/refusal.h"

typedef struct Cursor {
    const uint8_t *at, *end;
    const Loading *loading;
    const char *overrun; // the cause to give when the bytes run out
} Cursor;

static inline size_t cursor_left(const Cursor *cursor) {
    return (size_t)(cursor->end - cursor->at);
}

// Returns the next `size` bytes.
static inline const uint8_t *cursor_take(Cursor *cursor, uint64_t size) {
    if (UNLIKELY(size > cursor_left(cursor))) {
        refuse(cursor->loading, "%s", cursor->overrun);
    }
    const uint8_t *bytes = cursor->at;
    cursor->at += size;
    return bytes;
}

static inline uint8_t cursor_byte(Cursor *cursor) {
    return *cursor_take(cursor, 1);
}

// Refuses a count of `what` that is above `limit`, or more than the rest could hold at `least_size` bytes each. So a
// chunk can make the reader allocate only in proportion to its own size.
uint32_t cursor_check_count(const Cursor *cursor, uint64_t count, size_t least_size, uint32_t limit, const char *what);

// Steps over `guard`, a run of line-end bytes. Refuses anything else, and says so if line-end conversion explains it.
void cursor_expect_guard(Cursor *cursor, const char *guard);

#endif
