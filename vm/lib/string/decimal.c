#include "vm/lib/string/decimal.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

// A fraction is held in two limbs of 60 bits, which leaves room to multiply each by ten.
enum { LIMB_BITS = 60, MAX_WHOLE_DIGITS = 19, MAX_GENERAL_PRECISION = 18 };
#define LIMB_ONE (UINT64_C(1) << LIMB_BITS)

static size_t write_whole(char *target, uint64_t whole) {
    char digits[MAX_WHOLE_DIGITS];
    size_t start = sizeof digits;
    do {
        digits[--start] = (char)('0' + whole % 10);
        whole /= 10;
    } while (whole > 0);
    memcpy(target, digits + start, sizeof digits - start);
    return sizeof digits - start;
}

// Adds one to the last of `count` digits. Returns whether that carries out of the first.
static bool increment(char *digits, size_t count) {
    while (count > 0 && digits[count - 1] == '9') {
        digits[--count] = '0';
    }
    if (count > 0) {
        digits[count - 1]++;
    }
    return count == 0;
}

size_t strlib_write_fixed(char target[DECIMAL_MAX_LENGTH], double magnitude, int precision) {
    if (!(magnitude < 0x1p63)) {
        return 0;
    }
    // Taking away a whole part and scaling by a power of two are both exact.
    uint64_t whole = (uint64_t)(int64_t)magnitude;
    const double scaled = (magnitude - (double)(int64_t)whole) * (double)LIMB_ONE;
    uint64_t high = (uint64_t)(int64_t)scaled;
    const double rest = (scaled - (double)(int64_t)high) * (double)LIMB_ONE;
    uint64_t low = (uint64_t)(int64_t)rest;
    if ((double)(int64_t)low != rest) {
        return 0;
    }

    char fraction[DECIMAL_MAX_PRECISION];
    const size_t count = (size_t)precision;
    uint64_t last_digit = whole;
    for (size_t place = 0; place < count; place++) {
        low *= 10;
        high = high * 10 + low / LIMB_ONE;
        last_digit = high / LIMB_ONE;
        fraction[place] = (char)('0' + last_digit);
        low %= LIMB_ONE;
        high %= LIMB_ONE;
    }
    const bool round_up = high > LIMB_ONE / 2 || (high == LIMB_ONE / 2 && (low > 0 || last_digit % 2 == 1));
    if (round_up && increment(fraction, count)) {
        whole++;
    }

    size_t length = write_whole(target, whole);
    if (count > 0) {
        target[length++] = '.';
        memcpy(target + length, fraction, count);
    }
    return length + count;
}

size_t strlib_write_general(char target[DECIMAL_MAX_LENGTH], double magnitude, int precision) {
    // Each is the least double that is not below its power of ten, so comparing with them is exact.
    static const double powers[] = {1e-4, 1e-3, 1e-2, 1e-1, 1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};
    enum { LEAST_EXPONENT = -4 };
    const int digits = precision > 0 ? precision : 1;
    if (magnitude == 0) {
        return write_whole(target, 0);
    }
    if (digits > MAX_GENERAL_PRECISION || !(magnitude >= powers[0] && magnitude < powers[digits - LEAST_EXPONENT])) {
        return 0;
    }
    int exponent = LEAST_EXPONENT;
    while (magnitude >= powers[exponent + 1 - LEAST_EXPONENT]) {
        exponent++;
    }
    const int decimals = digits - 1 - exponent;
    size_t length = strlib_write_fixed(target, magnitude, decimals);
    if (length == 0 || decimals == 0) {
        // Rounding up may have added a digit, and then an exponent is needed after all.
        return length <= (size_t)digits ? length : 0;
    }
    while (target[length - 1] == '0') {
        length--;
    }
    return target[length - 1] == '.' ? length - 1 : length;
}
