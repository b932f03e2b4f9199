// Sets of bytes, as patterns name them: `.`, a class such as `%a`, or a bracketed set.
// Every locale agrees on the classes of ASCII. The locale is asked about other bytes at the moment of matching, so a
// set stays right when the locale changes.
#ifndef PERIGEE_LIB_STRING_BYTE_SET_H
#define PERIGEE_LIB_STRING_BYTE_SET_H

#include <stdbool.h>
#include <stdint.h>

enum { BYTE_SET_WORDS = 4, BYTE_SET_FIRST_HIGH = 128 };

typedef struct {
    uint64_t members[BYTE_SET_WORDS]; // Bytes that belong in every locale.
    uint64_t listed_high[2];          // In a complement, the bytes past ASCII that were named outright.
    uint32_t locale_classes;          // One bit for each class in the set that depends on the locale.
    bool complemented;
} ByteSet;

// Returns the set of all bytes.
const ByteSet *pattern_set_of_all(void);
// Returns the set that `%letter` names, or NULL if that is only an escaped byte.
const ByteSet *pattern_set_of_class(unsigned char letter);

// A set is built from zeros by these, with the complement last.
void pattern_set_add_range(ByteSet *set, unsigned char first, unsigned char last);
void pattern_set_add_class(ByteSet *set, const ByteSet *class);
void pattern_set_complement(ByteSet *set);

// Tells whether no byte is in both sets, in any locale.
bool pattern_sets_are_disjoint(const ByteSet *left, const ByteSet *right);
// Returns the only byte that the set lacks, or -1 if that does not describe it.
int pattern_set_sole_outsider(const ByteSet *set);
// Tells whether a byte past ASCII belongs in the current locale.
bool pattern_set_has_in_locale(const ByteSet *set, unsigned char byte);

static inline bool pattern_set_always_has(const ByteSet *set, unsigned char byte) {
    return (set->members[byte / 64] >> (byte % 64) & 1) != 0;
}

static inline bool pattern_set_depends_on_locale(const ByteSet *set, unsigned char byte) {
    return byte >= BYTE_SET_FIRST_HIGH && set->locale_classes != 0;
}

static inline bool pattern_set_has(const ByteSet *set, unsigned char byte) {
    return pattern_set_always_has(set, byte) ||
           (pattern_set_depends_on_locale(set, byte) && pattern_set_has_in_locale(set, byte));
}

#endif
