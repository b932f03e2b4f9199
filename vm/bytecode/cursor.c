#include "vm/bytecode/cursor.h"

#include <inttypes.h>

uint32_t cursor_check_count(const Cursor *cursor, uint64_t count, size_t least_size, uint32_t limit, const char *what) {
    if (count > limit) {
        refuse(cursor->loading, "%" PRIu64 " %s are more than the limit of %" PRIu32, count, what, limit);
    }
    if (count * least_size > cursor_left(cursor)) {
        refuse(cursor->loading, "%s: there is no room for %" PRIu64 " %s", cursor->overrun, count, what);
    }
    return (uint32_t)count;
}

static bool is_line_end(uint8_t byte) {
    return byte == '\r' || byte == '\n';
}

void cursor_expect_guard(Cursor *cursor, const char *guard) {
    for (; *guard != '\0'; guard++) {
        const uint8_t expected = (uint8_t)*guard, found = cursor_byte(cursor);
        if (found == expected) {
            continue;
        }
        if (is_line_end(found) || (is_line_end(expected) && found == 0x1a)) {
            refuse(cursor->loading, "damaged by line-end conversion; copy the file in binary mode");
        }
        refuse(cursor->loading, "damaged header");
    }
}
