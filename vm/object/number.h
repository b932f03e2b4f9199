// Arithmetic on integers and floats as Lua defines it, and conversions between numbers and text.
#ifndef PERIGEE_OBJECT_NUMBER_H
#define PERIGEE_OBJECT_NUMBER_H

#include <math.h>

#include "vm/object/event.h"
#include "vm/object/value.h"

#define TWO_TO_THE_63 9223372036854775808.0

static inline int64_t wrapping_add(int64_t left, int64_t right) {
    return (int64_t)((uint64_t)left + (uint64_t)right);
}

static inline int64_t wrapping_subtract(int64_t left, int64_t right) {
    return (int64_t)((uint64_t)left - (uint64_t)right);
}

static inline int64_t wrapping_multiply(int64_t left, int64_t right) {
    return (int64_t)((uint64_t)left * (uint64_t)right);
}

// Division of 32-bit operands is much the quicker on many processors.
static inline bool both_fit_32_bits(int64_t left, int64_t right) {
    return ((uint64_t)left | (uint64_t)right) >> 32 == 0;
}

// The divisor is not 0.
static inline int64_t integer_floor_divide(int64_t dividend, int64_t divisor) {
    if (LIKELY(both_fit_32_bits(dividend, divisor))) {
        return (uint32_t)dividend / (uint32_t)divisor;
    }
    if (UNLIKELY(divisor == -1)) {
        return wrapping_subtract(0, dividend);
    }
    return dividend / divisor - (dividend % divisor != 0 && (dividend < 0) != (divisor < 0));
}

// The divisor is not 0.
static inline int64_t integer_modulo(int64_t dividend, int64_t divisor) {
    if (LIKELY(both_fit_32_bits(dividend, divisor))) {
        return (uint32_t)dividend % (uint32_t)divisor;
    }
    if (UNLIKELY(divisor == -1)) {
        return 0;
    }
    const int64_t remainder = dividend % divisor;
    return remainder != 0 && (remainder < 0) != (divisor < 0) ? remainder + divisor : remainder;
}

// Halves so many times, rounding down. Compilers make this one arithmetic shift.
static inline int64_t integer_halve(int64_t integer, int times) {
    return integer < 0 ? ~(~integer >> times) : integer >> times;
}

static inline int64_t integer_shift_left(int64_t bits, int64_t distance) {
    if (LIKELY((uint64_t)distance < 64)) {
        return (int64_t)((uint64_t)bits << distance);
    }
    return distance < 0 && distance > -64 ? (int64_t)((uint64_t)bits >> -distance) : 0;
}

static inline int64_t integer_shift_right(int64_t bits, int64_t distance) {
    if (LIKELY((uint64_t)distance < 64)) {
        return (int64_t)((uint64_t)bits >> distance);
    }
    return integer_shift_left(bits, wrapping_subtract(0, distance));
}

static inline bool float_fits_integer(double number) {
    return number >= -TWO_TO_THE_63 && number < TWO_TO_THE_63;
}

// Succeeds if the float has an exact integer value.
static inline bool float_to_integer(double number, int64_t *integer) {
    if (!float_fits_integer(number) || (double)(int64_t)number != number) {
        return false;
    }
    *integer = (int64_t)number;
    return true;
}

// These two round a float that fits an integer, with no call into libm.
static inline int64_t float_floor(double number) {
    const int64_t truncated = (int64_t)number;
    return truncated - ((double)truncated > number);
}

static inline int64_t float_ceiling(double number) {
    const int64_t truncated = (int64_t)number;
    return truncated + ((double)truncated < number);
}

// Succeeds if the value is a number with an exact integer value.
static inline bool number_to_integer(const Value *value, int64_t *integer) {
    if (is_integer(value)) {
        *integer = value->as.integer;
        return true;
    }
    return is_float(value) && float_to_integer(value->as.number, integer);
}

double float_modulo(double dividend, double divisor);

static inline double float_power(double base, double exponent) {
    return exponent == 2 ? base * base : pow(base, exponent);
}

// Exact comparisons of any two numbers.
bool number_less(const Value *left, const Value *right);
bool number_less_or_equal(const Value *left, const Value *right);

static inline bool event_is_bitwise(Event event) {
    return (event >= EVENT_BAND && event <= EVENT_SHR) || event == EVENT_BNOT;
}

// These two apply an event that suits the type. Given a constant event, each is one operation.
static ALWAYS_INLINE int64_t integer_arithmetic(Event event, int64_t left, int64_t right) {
    switch (event) {
    case EVENT_ADD:
        return wrapping_add(left, right);
    case EVENT_SUB:
        return wrapping_subtract(left, right);
    case EVENT_MUL:
        return wrapping_multiply(left, right);
    case EVENT_MOD:
        return integer_modulo(left, right);
    case EVENT_IDIV:
        return integer_floor_divide(left, right);
    case EVENT_BAND:
        return left & right;
    case EVENT_BOR:
        return left | right;
    case EVENT_BXOR:
        return left ^ right;
    case EVENT_SHL:
        return integer_shift_left(left, right);
    case EVENT_SHR:
        return integer_shift_right(left, right);
    case EVENT_UNM:
        return wrapping_subtract(0, left);
    default:
        INVARIANT(event == EVENT_BNOT);
        return ~left;
    }
}

static ALWAYS_INLINE double float_arithmetic(Event event, double left, double right) {
    switch (event) {
    case EVENT_ADD:
        return left + right;
    case EVENT_SUB:
        return left - right;
    case EVENT_MUL:
        return left * right;
    case EVENT_MOD:
        return float_modulo(left, right);
    case EVENT_POW:
        return float_power(left, right);
    case EVENT_DIV:
        return left / right;
    case EVENT_IDIV:
        return floor(left / right);
    default:
        INVARIANT(event == EVENT_UNM);
        return -left;
    }
}

// Applies an arithmetic or bitwise event to two numbers; a unary one takes its operand twice. Fails on an integer
// division by zero, and on a bitwise operand with no integer value. The result may be an operand.
bool number_arithmetic(Event event, const Value *left, const Value *right, Value *result);

// Converts a whole numeral, with spaces around it allowed. The text has a zero byte at `length`.
bool number_parse(const char *text, size_t length, Value *result);

enum { NUMBER_TEXT_SIZE = 48 };

// Writes a number as `tostring` does, with no zero byte after it, and returns the length.
size_t number_format(char buffer[static NUMBER_TEXT_SIZE], const Value *number);

#endif
