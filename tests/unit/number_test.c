// Numbers as text, against the C library.
#include "tests/unit/support/fixture.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "vm/object/number.h"

enum { SAMPLES = 200000 };

static void check_format(Value number, const char *expected) {
    char text[NUMBER_TEXT_SIZE + 1];
    text[number_format(text, &number)] = '\0';
    assert_string_equal(text, expected);
}

static void check_float_format(double number) {
    char expected[NUMBER_TEXT_SIZE];
    const size_t length = (size_t)snprintf(expected, sizeof expected, "%.14g", number);
    if (strspn(expected, "-0123456789") == length) {
        memcpy(expected + length, ".0", sizeof ".0");
    }
    check_format((Value){.as.number = number, .tag = TAG_FLOAT}, expected);
}

static void check_with_neighbours(double number) {
    check_float_format(number);
    check_float_format(-number);
    check_float_format(nextafter(number, 0));
    check_float_format(nextafter(number, HUGE_VAL));
}

static int64_t random_integer(Random *random) {
    const uint64_t magnitude = random_bits(random) >> random_below(random, 64);
    return (int64_t)(random_below(random, 2) ? magnitude : 0 - magnitude);
}

static void floats_are_written_as_printf_writes_them(void **state) {
    (void)state;
    static const double edges[] = {0, DBL_MIN, DBL_TRUE_MIN, DBL_MAX, HUGE_VAL, 0x1p53, 0x1p63, 99999999999999.5};
    for (size_t index = 0; index < sizeof edges / sizeof *edges; index++) {
        check_with_neighbours(edges[index]);
    }
    for (int exponent = -30; exponent <= 30; exponent++) {
        check_with_neighbours(pow(10, exponent));
        check_with_neighbours(pow(10, exponent) * (1 - 5e-15));
    }
    Random random = {1};
    for (int sample = 0; sample < SAMPLES; sample++) {
        check_float_format((Payload){.bits = random_bits(&random)}.number);
        check_float_format((double)random_integer(&random) / pow(10, (double)random_below(&random, 20)));
        check_float_format(ldexp((double)random_integer(&random), -(int)random_below(&random, 64)));
    }
}

// A fifteenth digit of 5 is where a shortcut rounds the wrong way.
static void floats_near_a_tie_are_rounded_as_printf_rounds_them(void **state) {
    (void)state;
    Random random = {2};
    for (int sample = 0; sample < SAMPLES / 4; sample++) {
        const uint64_t digits = UINT64_C(10000000000000) + random_below(&random, UINT64_C(90000000000000));
        check_with_neighbours((double)(digits * 10 + 5) / pow(10, (double)random_below(&random, 21)));
    }
}

static Value parse(const char *text) {
    Value number = {0};
    if (!number_parse(text, strlen(text), &number)) {
        fail_msg("'%s' is refused", text);
    }
    return number;
}

static void check_integer_parse(const char *text, int64_t expected) {
    const Value number = parse(text);
    if (!is_integer(&number) || number.as.integer != expected) {
        fail_msg("'%s' is not read as %" PRId64, text, expected);
    }
}

static void check_float_parse(const char *text) {
    const Value number = parse(text);
    const Payload expected = {.number = strtod(text, NULL)};
    if (!is_float(&number) || number.as.bits != expected.bits) {
        fail_msg("'%s' is read as %a, not %a", text, number.as.number, expected.number);
    }
}

static void integers_round_trip(void **state) {
    (void)state;
    Random random = {3};
    for (int sample = 0; sample < SAMPLES; sample++) {
        const int64_t integer = sample == 0 ? INT64_MIN : sample == 1 ? INT64_MAX : random_integer(&random);
        char text[NUMBER_TEXT_SIZE];
        snprintf(text, sizeof text, "%" PRId64, integer);
        check_format(integer_value(integer), text);
        check_integer_parse(text, integer);
        snprintf(text, sizeof text, " 0x%" PRIx64 "\t", (uint64_t)integer);
        check_integer_parse(text, integer);
    }
}

static char *append_digits(char *end, Random *random, size_t count, size_t radix) {
    while (count-- > 0) {
        *end++ = "0123456789abcdef"[random_below(random, radix)];
    }
    return end;
}

static void floats_are_read_as_strtod_reads_them(void **state) {
    (void)state;
    Random random = {4};
    for (int sample = 0; sample < SAMPLES; sample++) {
        const bool is_hexadecimal = sample % 8 == 0;
        const size_t longest = sample % 3 == 0 ? 25 : 10;
        const size_t whole_digits = random_below(&random, longest);
        char text[96];
        char *end = text + sprintf(text, "%s%s", sample % 5 == 0 ? "-" : "", is_hexadecimal ? "0x" : "");
        end = append_digits(end, &random, whole_digits, is_hexadecimal ? 16 : 10);
        *end++ = '.';
        end =
            append_digits(end, &random, random_below(&random, longest) + (whole_digits == 0), is_hexadecimal ? 16 : 10);
        *end = '\0';
        if (random_below(&random, 2)) {
            const int range = random_below(&random, 4) == 0 ? 350 : 25;
            sprintf(end, "%c%+d", is_hexadecimal ? 'p' : 'e', (int)random_below(&random, 2 * (size_t)range) - range);
        }
        check_float_parse(text);
    }
}

static void large_decimals_become_floats_and_large_hexadecimals_wrap(void **state) {
    (void)state;
    check_float_parse("9223372036854775808");
    check_float_parse("-9223372036854775809");
    check_float_parse("18446744073709551617");
    check_float_parse("1e99999999999999999999");
    check_float_parse("-0.0");
    check_integer_parse("000000000000000000000000000007", 7);
    check_integer_parse("0x1ffffffffffffffff", -1);
    check_integer_parse("-0X10", -16);
}

static void malformed_numerals_are_refused(void **state) {
    (void)state;
    static const char *const malformed[] = {"",    " ",        "-",    ".",   "e1",  "1e",  "1e+",
                                            "0x",  "0x.",      "0xp1", "1 2", "1..", "--1", "- 1",
                                            "inf", "infinity", "-nan", "1,5", "1f",  "0x1p"};
    Value number;
    for (size_t index = 0; index < sizeof malformed / sizeof *malformed; index++) {
        if (number_parse(malformed[index], strlen(malformed[index]), &number)) {
            fail_msg("'%s' is accepted", malformed[index]);
        }
    }
    assert_false(number_parse("1\0", 2, &number));
    assert_false(number_parse("1.5\0002", 5, &number));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floats_are_written_as_printf_writes_them),
        cmocka_unit_test(floats_near_a_tie_are_rounded_as_printf_rounds_them),
        cmocka_unit_test(integers_round_trip),
        cmocka_unit_test(floats_are_read_as_strtod_reads_them),
        cmocka_unit_test(large_decimals_become_floats_and_large_hexadecimals_wrap),
        cmocka_unit_test(malformed_numerals_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
