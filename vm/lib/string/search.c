#include "vm/lib/string/search.h"

#include <stdint.h>

enum {
    // A comparison is charged by the block, so one that fails early costs little.
    COMPARE_BLOCK_BYTES = 256,
    // `memchr` is the fastest way to skip, unless it stops sooner than this.
    SHORT_SKIP_BYTES = 32,
    FILTER_STRETCH_BYTES = 256,
};

#define LOW_BITS UINT64_C(0x0101010101010101)
#define HIGH_BITS UINT64_C(0x8080808080808080)

bool strlib_bytes_equal(Meter *meter, const char *left, const char *right, size_t length) {
    for (size_t done = 0; done < length;) {
        const size_t count = length - done < COMPARE_BLOCK_BYTES ? length - done : COMPARE_BLOCK_BYTES;
        meter_add_bytes(meter, count);
        if (memcmp(left + done, right + done, count) != 0) {
            return false;
        }
        done += count;
    }
    return true;
}

static inline bool occurs_at(Meter *meter, const char *place, const char *needle, size_t length) {
    return place[0] == needle[0] && place[length - 1] == needle[length - 1] &&
           strlib_bytes_equal(meter, place + 1, needle + 1, length - 2);
}

// Tries the places from `start` to `limit`, ruling out eight at a time by the needle's first and last bytes.
static const char *find_by_filter(Meter *meter, const char *start, const char *limit, const char *needle,
                                  size_t length) {
    const uint64_t firsts = LOW_BITS * (unsigned char)needle[0];
    const uint64_t lasts = LOW_BITS * (unsigned char)needle[length - 1];
    while (start < limit) {
        uint64_t heads;
        uint64_t tails;
        const char *stop = limit;
        if ((size_t)(limit - start) >= sizeof heads) {
            stop = start + sizeof heads;
            memcpy(&heads, start, sizeof heads);
            memcpy(&tails, start + length - 1, sizeof tails);
            const uint64_t differences = (heads ^ firsts) | (tails ^ lasts);
            const bool has_zero_byte = ((differences - LOW_BITS) & ~differences & HIGH_BITS) != 0;
            if (!has_zero_byte) {
                start = stop;
            }
        }
        for (; start < stop; start++) {
            if (occurs_at(meter, start, needle, length)) {
                return start;
            }
        }
    }
    return NULL;
}

const char *strlib_find_plain(Meter *meter, const char *start, const char *end, const char *needle, size_t length) {
    if (length == 0) {
        return start;
    }
    if (length > (size_t)(end - start)) {
        return NULL;
    }
    const char *limit = end - (length - 1);
    for (;;) {
        const char *place = strlib_find_byte(meter, start, limit, (unsigned char)needle[0]);
        if (place == limit) {
            return NULL;
        }
        if (length == 1 || occurs_at(meter, place, needle, length)) {
            return place;
        }
        const bool first_byte_is_common = place - start < SHORT_SKIP_BYTES;
        start = place + 1;
        if (first_byte_is_common) {
            const char *stop = limit - start > FILTER_STRETCH_BYTES ? start + FILTER_STRETCH_BYTES : limit;
            meter_add_bytes(meter, (size_t)(stop - start));
            const char *found = find_by_filter(meter, start, stop, needle, length);
            if (found != NULL) {
                return found;
            }
            start = stop;
        }
    }
}
