// Exact decimal digits of everyday floats, rounded half to even as `printf` rounds them, in a fraction of its time.
// Both functions take a magnitude, write no sign and no terminator, and return the length written. They return 0 for
// what they leave to `printf`: values that are huge, tiny or not finite, and those that need an exponent.
#ifndef PERIGEE_LIB_STRING_DECIMAL_H
#define PERIGEE_LIB_STRING_DECIMAL_H

#include <stddef.h>

enum { DECIMAL_MAX_PRECISION = 99, DECIMAL_MAX_LENGTH = 128 };

// As "%.*f".
size_t strlib_write_fixed(char target[DECIMAL_MAX_LENGTH], double magnitude, int precision);
// As "%.*g".
size_t strlib_write_general(char target[DECIMAL_MAX_LENGTH], double magnitude, int precision);

#endif
