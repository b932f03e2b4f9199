// Strings are immutable and end in a zero byte. Short ones are interned, so that their addresses tell them apart.
#ifndef PERIGEE_OBJECT_STRING_H
#define PERIGEE_OBJECT_STRING_H

#include <stdarg.h>
#include <string.h>

#include "vm/object/value.h"

enum { STRING_MAX_SHORT = 40 };

#define STRING_MAX_LENGTH ((size_t)INT64_MAX - 4096)

struct String {
    Object header;
    uint8_t event; // the Event that this string is the key of, or EVENT_NONE
    uint32_t hash; // a long string's is 0 until it is needed
    size_t length;
    char bytes[];
};

// Packed, so that a probe seldom touches more than one cache line.
typedef struct __attribute__((packed, aligned(4))) StringPlace {
    uint32_t hash; // 0 marks a free place
    String *string;
} StringPlace;

// The set of short strings: open addressing, with the hashes beside the pointers so that probing reads no string.
typedef struct StringSet {
    StringPlace *places;
    uint32_t mask;
    uint32_t count, peak;
} StringSet;

String *string_new(lua_State *L, const char *bytes, size_t length);

static inline String *string_from_text(lua_State *L, const char *text) {
    return string_new(L, text, strlen(text));
}

// Returns a string of more than STRING_MAX_SHORT bytes for the caller to fill.
String *string_new_long(lua_State *L, size_t length);

// Formats as `lua_pushfstring` does: %s %d %I %f %p %c %U and %%. The result is not anchored.
String *string_format(lua_State *L, const char *format, ...);
String *string_format_list(lua_State *L, const char *format, va_list arguments);

static inline bool string_is_short(const String *string) {
    return string->header.type == TAG_SHORT_STRING;
}

static inline bool string_equal(const String *left, const String *right) {
    return left == right || (left->length == right->length && !string_is_short(left) &&
                             memcmp(left->bytes, right->bytes, left->length) == 0);
}

// Copies as memcpy does, with no call for the few bytes that most strings have.
static inline void string_copy_bytes(char *target, const char *source, size_t length) {
    if (length > 16) {
        memcpy(target, source, length);
    } else if (length >= 8) {
        memcpy(target, source, 8);
        memcpy(target + length - 8, source + length - 8, 8);
    } else if (length >= 4) {
        memcpy(target, source, 4);
        memcpy(target + length - 4, source + length - 4, 4);
    } else if (length > 0) {
        target[0] = source[0];
        target[length / 2] = source[length / 2];
        target[length - 1] = source[length - 1];
    }
}

// Orders two strings by the current locale, zero bytes included.
int string_compare(const String *left, const String *right);

uint32_t string_hash(Global *g, String *string);

enum { UTF8_MAX_BYTES = 6 };

// Encodes a code point below 2^31, and returns the length.
size_t string_encode_utf8(char buffer[static UTF8_MAX_BYTES], uint32_t code);

void string_set_open(lua_State *L);
void string_set_close(Global *g);
void string_set_remove(Global *g, const String *string);
// Gives memory back once most strings have died.
void string_set_trim(Global *g, bool fully);

#endif
