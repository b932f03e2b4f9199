#include "vm/lib/string/byte_set.h"

#include <ctype.h>
#include <stddef.h>

// The bits for the bytes `first` to `last`, which must lie in one word.
#define SPAN(first, last) ((UINT64_MAX >> (63 - (last) % 64)) & (UINT64_MAX << ((first) % 64)))

#define DIGITS SPAN('0', '9')
#define LETTERS (SPAN('A', 'Z') | SPAN('a', 'z'))

// Letter, test, members below 64, members from 64 to 127.
#define LOCALE_CLASSES(X)                                                                                              \
    X('a', isalpha, 0, LETTERS)                                                                                        \
    X('c', iscntrl, SPAN(0, 31), SPAN(127, 127))                                                                       \
    X('g', isgraph, SPAN('!', '?'), SPAN('@', '~'))                                                                    \
    X('l', islower, 0, SPAN('a', 'z'))                                                                                 \
    X('p', ispunct, SPAN('!', '?') & ~DIGITS, SPAN('@', '~') & ~LETTERS)                                               \
    X('s', isspace, SPAN('\t', '\r') | SPAN(' ', ' '), 0)                                                              \
    X('u', isupper, 0, SPAN('A', 'Z'))                                                                                 \
    X('w', isalnum, DIGITS, LETTERS)

// ISO C fixes the digits in every locale. `%z`, the zero byte, is deprecated but still understood.
#define FIXED_CLASSES(X)                                                                                               \
    X('d', DIGITS, 0)                                                                                                  \
    X('x', DIGITS, SPAN('A', 'F') | SPAN('a', 'f'))                                                                    \
    X('z', SPAN(0, 0), 0)

#define NAME_CLASS(letter, test, low, high) CLASS_##test,
typedef enum { LOCALE_CLASSES(NAME_CLASS) CLASS_COUNT } LocaleClass;

// A class and its complement have neighbouring bits.
#define CLASS_BIT(test) (UINT32_C(1) << (2 * CLASS_##test))
#define COMPLEMENT_BIT(test) (CLASS_BIT(test) << 1)

const ByteSet *pattern_set_of_all(void) {
    static const ByteSet all = {.members = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX}};
    return &all;
}

#define RETURN_SET(letter, ...)                                                                                        \
    case letter: {                                                                                                     \
        static const ByteSet set = {__VA_ARGS__};                                                                      \
        return &set;                                                                                                   \
    }
#define RETURN_LOCALE_CLASS(letter, test, low, high)                                                                   \
    RETURN_SET(letter, .members = {low, high}, .locale_classes = CLASS_BIT(test))                                      \
    RETURN_SET((letter) - 'a' + 'A', .members = {~(uint64_t)(low), ~(uint64_t)(high)},                                 \
               .locale_classes = COMPLEMENT_BIT(test))
#define RETURN_FIXED_CLASS(letter, low, high)                                                                          \
    RETURN_SET(letter, .members = {low, high})                                                                         \
    RETURN_SET((letter) - 'a' + 'A', .members = {~(uint64_t)(low), ~(uint64_t)(high), UINT64_MAX, UINT64_MAX})

const ByteSet *pattern_set_of_class(unsigned char letter) {
    switch (letter) {
        LOCALE_CLASSES(RETURN_LOCALE_CLASS)
        FIXED_CLASSES(RETURN_FIXED_CLASS)
    default:
        return NULL;
    }
}

void pattern_set_add_range(ByteSet *set, unsigned char first, unsigned char last) {
    for (unsigned start = first; start <= last; start = (start | 63) + 1) {
        const unsigned end = (start | 63) < last ? (start | 63) : last;
        set->members[start / 64] |= SPAN(start, end);
    }
}

void pattern_set_add_class(ByteSet *set, const ByteSet *class) {
    for (size_t word = 0; word < BYTE_SET_WORDS; word++) {
        set->members[word] |= class->members[word];
    }
    set->locale_classes |= class->locale_classes;
}

void pattern_set_complement(ByteSet *set) {
    set->complemented = true;
    for (size_t word = 0; word < 2; word++) {
        set->listed_high[word] = set->members[word + 2];
        set->members[word] = ~set->members[word];
        set->members[word + 2] = set->locale_classes != 0 ? 0 : ~set->members[word + 2];
    }
}

static uint64_t possible_members(const ByteSet *set, size_t word) {
    return word >= 2 && set->locale_classes != 0 ? UINT64_MAX : set->members[word];
}

bool pattern_sets_are_disjoint(const ByteSet *left, const ByteSet *right) {
    uint64_t common = 0;
    for (size_t word = 0; word < BYTE_SET_WORDS; word++) {
        common |= possible_members(left, word) & possible_members(right, word);
    }
    return common == 0;
}

int pattern_set_sole_outsider(const ByteSet *set) {
    int outsider = -1;
    for (int word = 0; word < BYTE_SET_WORDS; word++) {
        uint64_t missing = ~set->members[word];
        if (missing == 0) {
            continue;
        }
        if (outsider >= 0 || (missing & (missing - 1)) != 0) {
            return -1;
        }
        for (outsider = word * 64; missing > 1; missing >>= 1) {
            outsider++;
        }
    }
    return set->locale_classes == 0 ? outsider : -1;
}

#define TEST_CLASS(letter, test, low, high)                                                                            \
    if (!named && (classes & (CLASS_BIT(test) | COMPLEMENT_BIT(test))) != 0) {                                         \
        named = (classes & (test(byte) ? CLASS_BIT(test) : COMPLEMENT_BIT(test))) != 0;                                \
    }

bool pattern_set_has_in_locale(const ByteSet *set, unsigned char byte) {
    const uint32_t classes = set->locale_classes;
    bool named = (set->listed_high[byte / 64 % 2] >> (byte % 64) & 1) != 0;
    LOCALE_CLASSES(TEST_CLASS)
    return named != set->complemented;
}
