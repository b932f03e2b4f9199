// Numerals in and out. The common cases are done here exactly; the rest go to the C library.
#include "vm/object/number.h"

#include <langinfo.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FLOAT_DIGITS = 14, LONGEST_LOCALIZED_NUMERAL = 200, LARGEST_EXACT_POWER = 22 };

static const double powers_of_ten[LARGEST_EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                              1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                              1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static char decimal_point(void) {
    return nl_langinfo(RADIXCHAR)[0];
}

static bool is_space(char character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static unsigned digit_value(char character) {
    if (character >= '0' && character <= '9') {
        return (unsigned)(character - '0');
    }
    const int lower = character | ('a' - 'A');
    return lower >= 'a' && lower <= 'f' ? (unsigned)(lower - 'a' + 10) : 16;
}

// Hexadecimal integers wrap around.
static bool parse_hexadecimal(const char *at, const char *end, bool negative, Value *result) {
    uint64_t magnitude = 0;
    for (; at < end; at++) {
        if (digit_value(*at) >= 16) {
            return false;
        }
        magnitude = magnitude * 16 + digit_value(*at);
    }
    set_integer(result, (int64_t)(negative ? 0 - magnitude : magnitude));
    return true;
}

// Takes integers that fit, and fractions whose digits and scale are both exact as floats, so that one division rounds
// them correctly.
static bool parse_plain_decimal(const char *at, const char *end, bool negative, Value *result) {
    const char *const first = at;
    const char *point = NULL;
    uint64_t magnitude = 0;
    for (; at < end; at++) {
        if (*at == '.' && point == NULL) {
            point = at;
        } else if (digit_value(*at) >= 10 || magnitude > UINT64_MAX / 10 - 1) {
            return false;
        } else {
            magnitude = magnitude * 10 + digit_value(*at);
        }
    }
    if (point == NULL) {
        if (first == end || magnitude > (uint64_t)INT64_MAX + negative) {
            return false;
        }
        set_integer(result, (int64_t)(negative ? 0 - magnitude : magnitude));
        return true;
    }
    const ptrdiff_t scale = end - point - 1;
    if (end - first == 1 || scale > LARGEST_EXACT_POWER || magnitude > UINT64_C(1) << 53) {
        return false;
    }
    const double number = (double)magnitude / powers_of_ten[scale];
    set_float(result, negative ? -number : number);
    return true;
}

static bool parse_with_library(const char *text, const char *end, Value *result) {
    char *stop = NULL;
    const double number = strtod(text, &stop);
    if (stop != end || stop == text) {
        return false;
    }
    set_float(result, number);
    return true;
}

// Either a dot or the locale's own decimal point will do.
static bool parse_float(const char *text, const char *end, Value *result) {
    const size_t length = (size_t)(end - text);
    if (memchr(text, 'n', length) != NULL || memchr(text, 'N', length) != NULL) {
        return false; // strtod would take "inf" and "nan"
    }
    if (parse_with_library(text, end, result)) {
        return true;
    }
    const char *dot = memchr(text, '.', length);
    if (dot == NULL || length > LONGEST_LOCALIZED_NUMERAL) {
        return false;
    }
    char localized[LONGEST_LOCALIZED_NUMERAL + 1];
    memcpy(localized, text, length);
    localized[length] = '\0';
    localized[dot - text] = decimal_point();
    return parse_with_library(localized, localized + length, result);
}

bool number_parse(const char *text, size_t length, Value *result) {
    const char *end = text + length;
    while (text < end && is_space(*text)) {
        text++;
    }
    while (text < end && is_space(end[-1])) {
        end--;
    }
    if (text == end) {
        return false;
    }
    const bool negative = *text == '-';
    const char *digits = text + (negative || *text == '+');
    const bool hexadecimal = end - digits > 2 && digits[0] == '0' && (digits[1] == 'x' || digits[1] == 'X');
    return (hexadecimal ? parse_hexadecimal(digits + 2, end, negative, result)
                        : parse_plain_decimal(digits, end, negative, result)) ||
           parse_float(text, end, result);
}

static size_t count_digits(uint64_t magnitude) {
    size_t count = 1;
    for (; magnitude >= 10000; magnitude /= 10000) {
        count += 4;
    }
    return count + (magnitude >= 10) + (magnitude >= 100) + (magnitude >= 1000);
}

// Writes the last `count` digits, and returns what is left of the number.
static uint64_t write_digits(char *buffer, size_t count, uint64_t magnitude) {
    for (; count >= 2; count -= 2, magnitude /= 100) {
        const unsigned pair = (unsigned)(magnitude % 100);
        buffer[count - 1] = (char)('0' + pair % 10);
        buffer[count - 2] = (char)('0' + pair / 10);
    }
    if (count == 1) {
        buffer[0] = (char)('0' + magnitude % 10);
        magnitude /= 10;
    }
    return magnitude;
}

static size_t format_integer(char *buffer, int64_t integer) {
    const size_t sign = integer < 0;
    const uint64_t magnitude = integer < 0 ? 0 - (uint64_t)integer : (uint64_t)integer;
    const size_t count = count_digits(magnitude);
    buffer[0] = '-';
    write_digits(buffer + sign, count, magnitude);
    return sign + count;
}

// Does "%.14g" where that has no exponent. Scaling to 14 digits errs by under 1/100 of the last, so the rounding is
// certain unless it is close to a tie. Returns 0 for what it leaves to the C library.
static size_t format_plain_float(char *buffer, double number) {
    const double magnitude = fabs(number);
    if (!(magnitude >= 1e-4 && magnitude < 1e13)) {
        return 0;
    }
    size_t decimals = FLOAT_DIGITS + 3;
    while (magnitude * powers_of_ten[decimals] >= 1e14) {
        decimals--;
    }
    const double scaled = magnitude * powers_of_ten[decimals];
    uint64_t digits = (uint64_t)scaled;
    const double fraction = scaled - (double)digits;
    if (fraction > 0.48 && fraction < 0.52) {
        return 0;
    }
    digits += fraction > 0.5;
    for (; decimals > 4 && digits % 10000 == 0; decimals -= 4) {
        digits /= 10000;
    }
    for (; decimals > 1 && digits % 10 == 0; decimals--) {
        digits /= 10;
    }
    const size_t sign = number < 0;
    const size_t whole = larger_size(count_digits(digits), decimals + 1) - decimals;
    buffer[0] = '-';
    buffer[sign + whole] = decimal_point();
    write_digits(buffer + sign, whole, write_digits(buffer + sign + whole + 1, decimals, digits));
    return sign + whole + 1 + decimals;
}

size_t number_format(char buffer[static NUMBER_TEXT_SIZE], const Value *number) {
    if (is_integer(number)) {
        return format_integer(buffer, number->as.integer);
    }
    size_t length = format_plain_float(buffer, number->as.number);
    if (length > 0) {
        return length;
    }
    length = (size_t)snprintf(buffer, NUMBER_TEXT_SIZE, "%.14g", number->as.number);
    if (strspn(buffer, "-0123456789") == length) {
        buffer[length++] = decimal_point();
        buffer[length++] = '0';
    }
    return length;
}
