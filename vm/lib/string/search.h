// Searching and comparing plain bytes, with the work charged to a meter.
#ifndef PERIGEE_LIB_STRING_SEARCH_H
#define PERIGEE_LIB_STRING_SEARCH_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "vm/lib/meter.h"

// Returns the first `byte` from `start`, or `end` if there is none before it.
static inline const char *strlib_find_byte(Meter *meter, const char *start, const char *end, unsigned char byte) {
    while (start < end) {
        const size_t count = meter_chunk((size_t)(end - start));
        const char *found = memchr(start, byte, count);
        if (found != NULL) {
            meter_add_bytes(meter, (size_t)(found - start));
            return found;
        }
        meter_add_bytes(meter, count);
        start += count;
    }
    return end;
}

bool strlib_bytes_equal(Meter *meter, const char *left, const char *right, size_t length);

// Returns the first occurrence of `needle` between `start` and `end`, or NULL.
const char *strlib_find_plain(Meter *meter, const char *start, const char *end, const char *needle, size_t length);

#endif
