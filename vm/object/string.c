#include "vm/object/string.h"

#include <stdio.h>

#include "vm/heap/collector.h"
#include "vm/object/hash.h"
#include "vm/object/number.h"
#include "vm/object/raise.h"

enum { FIRST_SET_SIZE = 512 };

static size_t set_size(const StringSet *set) {
    return (size_t)set->mask + 1;
}

static void set_insert(StringSet *set, String *string, uint32_t hash) {
    uint32_t place = hash & set->mask;
    while (set->places[place].hash != 0) {
        place = (place + 1) & set->mask;
    }
    set->places[place] = (StringPlace){hash, string};
}

static void set_move_to(Global *g, void *memory, size_t size) {
    const StringSet old = g->strings;
    StringSet *set = &g->strings;
    set->places = memory;
    set->mask = (uint32_t)(size - 1);
    memset(set->places, 0, size * sizeof(StringPlace));
    if (old.places == NULL) {
        return;
    }
    for (size_t place = 0; place <= old.mask; place++) {
        if (old.places[place].hash != 0) {
            set_insert(set, old.places[place].string, old.places[place].hash);
        }
    }
    memory_free(g, old.places, set_size(&old) * sizeof(StringPlace));
}

void string_set_open(lua_State *L) {
    set_move_to(L->global, memory_allocate(L, FIRST_SET_SIZE, sizeof(StringPlace)), FIRST_SET_SIZE);
}

void string_set_close(Global *g) {
    memory_free(g, g->strings.places, set_size(&g->strings) * sizeof(StringPlace));
}

// The peak since the last trim, not the count, says what the next cycle will need.
void string_set_trim(Global *g, bool fully) {
    StringSet *set = &g->strings;
    const size_t needed = fully ? set->count : set->peak;
    set->peak = set->count;
    size_t size = set_size(set);
    while (size > FIRST_SET_SIZE && needed < size / 8) {
        size /= 2;
    }
    void *memory = size < set_size(set) ? memory_try_resize(g, NULL, 0, size * sizeof(StringPlace)) : NULL;
    if (memory != NULL) {
        set_move_to(g, memory, size);
    }
}

// Later strings of the same run move back into the gap, so that the set needs no tombstones.
void string_set_remove(Global *g, const String *string) {
    StringSet *set = &g->strings;
    const uint32_t mask = set->mask;
    uint32_t gap = string->hash & mask;
    while (set->places[gap].hash != string->hash || set->places[gap].string != string) {
        gap = (gap + 1) & mask;
    }
    for (uint32_t place = (gap + 1) & mask; set->places[place].hash != 0; place = (place + 1) & mask) {
        if (((place - set->places[place].hash) & mask) >= ((place - gap) & mask)) {
            set->places[gap] = set->places[place];
            gap = place;
        }
    }
    set->places[gap].hash = 0;
    set->count--;
}

static String *allocate(lua_State *L, size_t length, Tag tag) {
    String *string = heap_allocate(L, sizeof(String) + length + 1, tag);
    string->event = EVENT_NONE;
    string->hash = 0;
    string->length = length;
    string->bytes[length] = '\0';
    return string;
}

static NO_INLINE String *intern_new(lua_State *L, const char *bytes, size_t length, uint32_t hash) {
    StringSet *set = &L->global->strings;
    if (set->count >= set_size(set) / 8 * 5) {
        if (set->mask >= INT32_MAX) {
            raise_memory_error(L);
        }
        const size_t size = set_size(set) * 2;
        set_move_to(L->global, memory_allocate(L, size, sizeof(StringPlace)), size);
    }
    String *string = allocate(L, length, TAG_SHORT_STRING);
    // There are few one-byte strings and they are made all the time, so each is kept once it exists.
    if (length == 1) {
        L->global->characters[(unsigned char)bytes[0]] = string;
    }
    string->header.marks |= MARK_RELEASE;
    string->hash = hash;
    string_copy_bytes(string->bytes, bytes, length);
    set_insert(set, string, hash);
    if (++set->count > set->peak) {
        set->peak = set->count;
    }
    return string;
}

// Short strings are too short to be worth a call to memcmp.
static inline bool same_bytes(const char *left, const char *right, size_t length) {
    if (length >= 8) {
        for (size_t at = 0; at < length - 8; at += 8) {
            if (hash_load_8(left + at) != hash_load_8(right + at)) {
                return false;
            }
        }
        return hash_load_8(left + length - 8) == hash_load_8(right + length - 8);
    }
    if (length >= 4) {
        return hash_load_4(left) == hash_load_4(right) &&
               hash_load_4(left + length - 4) == hash_load_4(right + length - 4);
    }
    return length == 0 ||
           (left[0] == right[0] && left[length / 2] == right[length / 2] && left[length - 1] == right[length - 1]);
}

String *string_new(lua_State *L, const char *bytes, size_t length) {
    if (UNLIKELY(length > STRING_MAX_SHORT)) {
        String *string = string_new_long(L, length);
        memcpy(string->bytes, bytes, length);
        return string;
    }
    const Global *g = L->global;
    if (length == 1 && g->characters[(unsigned char)bytes[0]] != NULL) {
        return g->characters[(unsigned char)bytes[0]];
    }
    const StringSet *set = &g->strings;
    const uint32_t hash = hash_bytes(g, bytes, length);
    for (uint32_t place = hash & set->mask; set->places[place].hash != 0; place = (place + 1) & set->mask) {
        if (set->places[place].hash != hash) {
            continue;
        }
        String *string = set->places[place].string;
        if (string->length == length && same_bytes(string->bytes, bytes, length)) {
            if (UNLIKELY(is_dead(g, string))) {
                string->header.marks ^= MARK_WHITES;
            }
            return string;
        }
    }
    return intern_new(L, bytes, length, hash);
}

String *string_new_long(lua_State *L, size_t length) {
    if (length > STRING_MAX_LENGTH) {
        raise_memory_error(L);
    }
    return allocate(L, length, TAG_LONG_STRING);
}

uint32_t string_hash(Global *g, String *string) {
    if (string->hash == 0) {
        string->hash = hash_bytes(g, string->bytes, string->length);
    }
    return string->hash;
}

int string_compare(const String *left, const String *right) {
    // strcoll stops at a zero byte, so the strings are compared a zero-ended piece at a time.
    for (size_t left_at = 0, right_at = 0;;) {
        const int order = strcoll(left->bytes + left_at, right->bytes + right_at);
        if (order != 0) {
            return order;
        }
        left_at += strlen(left->bytes + left_at) + 1;
        right_at += strlen(right->bytes + right_at) + 1;
        if (left_at > left->length || right_at > right->length) {
            return (left_at <= left->length) - (right_at <= right->length);
        }
    }
}

size_t string_encode_utf8(char buffer[static UTF8_MAX_BYTES], uint32_t code) {
    if (code < 0x80) {
        buffer[0] = (char)code;
        return 1;
    }
    size_t length = 2;
    while (code >> (5 * length + 1) != 0) {
        length++;
    }
    for (size_t index = length - 1; index > 0; index--, code >>= 6) {
        buffer[index] = (char)(0x80 | (code & 0x3f));
    }
    buffer[0] = (char)((0xff00U >> length | code) & 0xff);
    return length;
}

// Writes to `output` unless it is null, and returns the length.
static size_t format_into(char *output, const char *format, va_list arguments) {
    size_t total = 0;
    while (*format != '\0') {
        char scratch[NUMBER_TEXT_SIZE];
        const char *piece = scratch;
        size_t length = 1;
        Value number = {.tag = TAG_NIL};
        if (*format != '%') {
            piece = format;
            length = strcspn(format, "%");
            format += length;
        } else {
            switch (format[1]) {
            case 's':
                piece = va_arg(arguments, const char *);
                piece = piece != NULL ? piece : "(null)";
                length = strlen(piece);
                break;
            case 'd':
                set_integer(&number, va_arg(arguments, int));
                break;
            case 'I':
                set_integer(&number, va_arg(arguments, lua_Integer));
                break;
            case 'f':
                set_float(&number, va_arg(arguments, double));
                break;
            case 'p':
                length = (size_t)snprintf(scratch, sizeof scratch, "%p", va_arg(arguments, void *));
                break;
            case 'c':
                scratch[0] = (char)va_arg(arguments, int);
                break;
            case 'U':
                length = string_encode_utf8(scratch, (uint32_t)va_arg(arguments, long) & INT32_MAX);
                break;
            default:
                scratch[0] = '%';
                break;
            }
            format += format[1] != '\0' ? 2 : 1;
        }
        if (is_number(&number)) {
            length = number_format(scratch, &number);
        }
        if (output != NULL) {
            memcpy(output + total, piece, length);
        }
        total += length;
    }
    return total;
}

String *string_format_list(lua_State *L, const char *format, va_list arguments) {
    va_list measured;
    va_copy(measured, arguments);
    const size_t length = format_into(NULL, format, measured);
    va_end(measured);
    if (length > STRING_MAX_SHORT) {
        String *string = string_new_long(L, length);
        format_into(string->bytes, format, arguments);
        return string;
    }
    char text[STRING_MAX_SHORT] = "";
    format_into(text, format, arguments);
    return string_new(L, text, length);
}

String *string_format(lua_State *L, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    String *string = string_format_list(L, format, arguments);
    va_end(arguments);
    return string;
}
