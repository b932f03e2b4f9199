#include "vm/object/number.h"

double float_modulo(double dividend, double divisor) {
    // Whole operands are the usual case, and fmod is slow.
    int64_t whole_dividend = 0;
    int64_t whole_divisor = 0;
    if (dividend > 0 && divisor > 0 && float_to_integer(dividend, &whole_dividend) &&
        float_to_integer(divisor, &whole_divisor)) {
        return (double)integer_modulo(whole_dividend, whole_divisor);
    }
    const double remainder = fmod(dividend, divisor);
    return (remainder > 0 && divisor < 0) || (remainder < 0 && divisor > 0) ? remainder + divisor : remainder;
}

// An integer may not survive conversion to a float, so mixed comparisons round the float instead. One that does not
// fit an integer is beyond them all, or is NaN.
bool number_less(const Value *left, const Value *right) {
    if (left->tag == right->tag) {
        return is_integer(left) ? left->as.integer < right->as.integer : left->as.number < right->as.number;
    }
    if (is_integer(left)) {
        const double bound = right->as.number;
        return float_fits_integer(bound) ? left->as.integer < float_ceiling(bound) : bound > 0;
    }
    const double bound = left->as.number;
    return float_fits_integer(bound) ? float_floor(bound) < right->as.integer : bound < 0;
}

bool number_less_or_equal(const Value *left, const Value *right) {
    return !isnan(as_float(left)) && !isnan(as_float(right)) && !number_less(right, left);
}

bool number_arithmetic(Event event, const Value *left, const Value *right, Value *result) {
    const bool stays_integer = is_integer(left) && is_integer(right) && event != EVENT_DIV && event != EVENT_POW;
    if (!stays_integer && !event_is_bitwise(event)) {
        set_float(result, float_arithmetic(event, as_float(left), as_float(right)));
        return true;
    }
    int64_t first = 0;
    int64_t second = 0;
    if (!number_to_integer(left, &first) || !number_to_integer(right, &second) ||
        (second == 0 && (event == EVENT_MOD || event == EVENT_IDIV))) {
        return false;
    }
    set_integer(result, integer_arithmetic(event, first, second));
    return true;
}
