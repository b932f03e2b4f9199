// `string.format`. Only pointers and the floats that decimal.h declines go through `snprintf`.
#include <ctype.h>
#include <float.h>
#include <langinfo.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/lib/buffer.h"
#include "vm/lib/meter.h"
#include "vm/lib/string/decimal.h"
#include "vm/lib/string/library.h"
#include "vm/lib/string/search.h"

enum {
    MAX_MODIFIER_LENGTH = 20,
    // The longest conversion is "%.99f" of the largest float. The spare bytes cover a sign and any decimal point.
    MAX_PRINTED_LENGTH = DBL_MAX_10_EXP + DECIMAL_MAX_PRECISION + 32,
    NO_PRECISION = -1,
    DEFAULT_FLOAT_PRECISION = 6,
    // What the meter is charged for a call to `snprintf`, in bytes, and again for each byte that it writes.
    PRINTF_COST = 4 * METER_BYTES_PER_STEP,
    PRINTF_BYTE_COST = METER_BYTES_PER_STEP / 4,
};

typedef enum {
    MODIFIER_LEFT = 1 << 0,
    MODIFIER_PLUS = 1 << 1,
    MODIFIER_SPACE = 1 << 2,
    MODIFIER_ALTERNATE = 1 << 3,
    MODIFIER_ZEROS = 1 << 4,
    MODIFIER_PRECISION = 1 << 5,
    // No conversion allows this one.
    MODIFIER_MALFORMED = 1 << 6,

    MODIFIERS_OF_TEXT = MODIFIER_LEFT | MODIFIER_PRECISION,
    MODIFIERS_OF_UNSIGNED = MODIFIERS_OF_TEXT | MODIFIER_ZEROS,
    MODIFIERS_OF_BITS = MODIFIERS_OF_UNSIGNED | MODIFIER_ALTERNATE,
    MODIFIERS_OF_SIGNED = MODIFIERS_OF_UNSIGNED | MODIFIER_PLUS | MODIFIER_SPACE,
    MODIFIERS_OF_FLOAT = MODIFIERS_OF_SIGNED | MODIFIER_ALTERNATE,
} Modifier;

typedef struct {
    const char *start; // At the '%'.
    size_t length;     // Up to and including the letter.
    unsigned modifiers;
    size_t width;
    int precision;
    char letter;
} Conversion;

typedef struct {
    lua_State *L;
    Meter meter;
    Conversion conversion;
    int argument;
    luaL_Buffer buffer;
} Formatter;

static inline bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static inline unsigned flag_of(char byte) {
    switch (byte) {
    case '-':
        return MODIFIER_LEFT;
    case '+':
        return MODIFIER_PLUS;
    case ' ':
        return MODIFIER_SPACE;
    case '#':
        return MODIFIER_ALTERNATE;
    case '0':
        return MODIFIER_ZEROS;
    default:
        return 0;
    }
}

static inline int read_two_digits(const char **cursor) {
    int value = 0;
    for (int count = 0; count < 2 && is_digit(**cursor); count++) {
        value = value * 10 + (*(*cursor)++ - '0');
    }
    return value;
}

// The zero byte that ends every Lua string stops the reading, as a letter that no conversion has.
static inline Conversion read_conversion(lua_State *L, const char *start) {
    Conversion conversion = {.start = start, .precision = NO_PRECISION};
    const char *cursor = start + 1;
    if (*cursor < 'A') {
        for (; cursor - start <= MAX_MODIFIER_LENGTH && flag_of(*cursor) != 0; cursor++) {
            conversion.modifiers |= flag_of(*cursor);
        }
        conversion.width = (size_t)read_two_digits(&cursor);
        if (*cursor == '.') {
            cursor++;
            conversion.modifiers |= MODIFIER_PRECISION;
            conversion.precision = read_two_digits(&cursor);
        }
        while (cursor - start <= MAX_MODIFIER_LENGTH + 1 &&
               (is_digit(*cursor) || *cursor == '.' || flag_of(*cursor) != 0)) {
            conversion.modifiers |= MODIFIER_MALFORMED;
            cursor++;
        }
        if (cursor - start > MAX_MODIFIER_LENGTH + 1) {
            luaL_error(L, "invalid format (too long)");
        }
    }
    conversion.letter = *cursor;
    conversion.length = (size_t)(cursor - start) + 1;
    return conversion;
}

static inline bool has_modifier(const Conversion *conversion, Modifier modifier) {
    return (conversion->modifiers & (unsigned)modifier) != 0;
}

static inline bool is_bare(const Conversion *conversion) {
    return conversion->length == 2;
}

static void reject_conversion(const Formatter *formatter, const char *message) {
    lua_State *L = formatter->L;
    luaL_error(L, message, lua_pushlstring(L, formatter->conversion.start, formatter->conversion.length));
}

static inline void check_modifiers(const Formatter *formatter, Modifier allowed) {
    if ((formatter->conversion.modifiers & ~(unsigned)allowed) != 0) {
        reject_conversion(formatter, "invalid conversion specification: '%s'");
    }
}

// Adds a prefix, `zeros` zeros and a body, padded to the width: with more zeros if `pad_with_zeros`, or with spaces.
static void add_field(Formatter *formatter, const char *prefix, size_t zeros, const char *body, size_t body_length,
                      bool pad_with_zeros) {
    const Conversion *conversion = &formatter->conversion;
    luaL_Buffer *buffer = &formatter->buffer;
    const size_t prefix_length = prefix[0] == '\0' ? 0 : prefix[1] == '\0' ? 1 : 2;
    const size_t length = prefix_length + zeros + body_length;
    const size_t padding = conversion->width > length ? conversion->width - length : 0;
    const bool left = has_modifier(conversion, MODIFIER_LEFT);
    buffer_fill(buffer, ' ', !left && !pad_with_zeros ? padding : 0);
    buffer_add(buffer, prefix, prefix_length);
    buffer_fill(buffer, '0', !left && pad_with_zeros ? zeros + padding : zeros);
    buffer_add(buffer, body, body_length);
    buffer_fill(buffer, ' ', left ? padding : 0);
}

static const char *sign_of(const Conversion *conversion, bool negative) {
    if (negative) {
        return "-";
    }
    return has_modifier(conversion, MODIFIER_PLUS) ? "+" : has_modifier(conversion, MODIFIER_SPACE) ? " " : "";
}

// Writes backwards from `end`, and nothing for zero. Returns the first digit.
static inline char *write_digits(char *end, lua_Unsigned value, unsigned base, const char *alphabet) {
    for (; value > 0; value /= base) {
        *--end = alphabet[value % base];
    }
    return end;
}

static void add_integer(Formatter *formatter, lua_Integer value) {
    const Conversion *conversion = &formatter->conversion;
    const bool alternate = has_modifier(conversion, MODIFIER_ALTERNATE);
    const lua_Unsigned bits = (lua_Unsigned)value;
    char digits[sizeof value * 3];
    char *end = digits + sizeof digits;
    char *start;
    const char *prefix = "";
    switch (conversion->letter) {
    case 'x':
        start = write_digits(end, bits, 16, "0123456789abcdef");
        prefix = alternate && value != 0 ? "0x" : "";
        break;
    case 'X':
        start = write_digits(end, bits, 16, "0123456789ABCDEF");
        prefix = alternate && value != 0 ? "0X" : "";
        break;
    case 'o':
        start = write_digits(end, bits, 8, "01234567");
        if (alternate) {
            *--start = '0';
        }
        break;
    case 'u':
        start = write_digits(end, bits, 10, "0123456789");
        break;
    default:
        start = write_digits(end, value < 0 ? 0 - bits : bits, 10, "0123456789");
        prefix = sign_of(conversion, value < 0);
        break;
    }
    const bool has_precision = conversion->precision != NO_PRECISION;
    const size_t least = has_precision ? (size_t)conversion->precision : 1;
    const size_t length = (size_t)(end - start);
    add_field(formatter, prefix, least > length ? least - length : 0, start, length,
              !has_precision && has_modifier(conversion, MODIFIER_ZEROS));
}

static void format_integer(Formatter *formatter, Modifier allowed) {
    const lua_Integer value = luaL_checkinteger(formatter->L, formatter->argument);
    check_modifiers(formatter, allowed);
    add_integer(formatter, value);
}

// Accounts for what `snprintf` returned, and gives the length written.
static size_t printed_length(Formatter *formatter, int result) {
    if (result < 0 || result >= MAX_PRINTED_LENGTH) {
        reject_conversion(formatter, "invalid conversion '%s' to 'format'");
    }
    meter_add_bytes(&formatter->meter, PRINTF_COST + (size_t)result * PRINTF_BYTE_COST);
    return (size_t)result;
}

static void add_float_by_printf(Formatter *formatter, lua_Number value) {
    char format[MAX_MODIFIER_LENGTH + sizeof "%f"];
    memcpy(format, formatter->conversion.start, formatter->conversion.length);
    format[formatter->conversion.length] = '\0';
    char *target = buffer_reserve(&formatter->buffer, MAX_PRINTED_LENGTH);
    const size_t length = printed_length(formatter, snprintf(target, MAX_PRINTED_LENGTH, format, value));
    luaL_addsize(&formatter->buffer, length);
}

static bool decimal_point_is_dot(void) {
    const char *point = nl_langinfo(RADIXCHAR);
    return point[0] == '.' && point[1] == '\0';
}

static void format_float(Formatter *formatter) {
    const Conversion *conversion = &formatter->conversion;
    const lua_Number value = luaL_checknumber(formatter->L, formatter->argument);
    check_modifiers(formatter, MODIFIERS_OF_FLOAT);
    const bool fixed = conversion->letter == 'f';
    const bool general = conversion->letter == 'g' || conversion->letter == 'G';
    if ((fixed || general) && !has_modifier(conversion, MODIFIER_ALTERNATE) && decimal_point_is_dot()) {
        const int precision = conversion->precision != NO_PRECISION ? conversion->precision : DEFAULT_FLOAT_PRECISION;
        // The digits are made in the buffer's spare room, beyond any field, to keep them off the C stack.
        char *digits = buffer_reserve(&formatter->buffer, 3 * DECIMAL_MAX_LENGTH) + 2 * DECIMAL_MAX_LENGTH;
        const size_t length = fixed ? strlib_write_fixed(digits, fabs(value), precision)
                                    : strlib_write_general(digits, fabs(value), precision);
        if (length > 0) {
            add_field(formatter, sign_of(conversion, signbit(value) != 0), 0, digits, length,
                      has_modifier(conversion, MODIFIER_ZEROS));
            return;
        }
    }
    add_float_by_printf(formatter, value);
}

static void format_character(Formatter *formatter) {
    check_modifiers(formatter, MODIFIER_LEFT);
    const unsigned char byte = (unsigned char)luaL_checkinteger(formatter->L, formatter->argument);
    add_field(formatter, "", 0, (const char *)&byte, 1, false);
}

static void format_pointer(Formatter *formatter) {
    check_modifiers(formatter, MODIFIER_LEFT);
    const void *pointer = lua_topointer(formatter->L, formatter->argument);
    char text[4 * sizeof pointer] = "(null)";
    if (pointer != NULL) {
        snprintf(text, sizeof text, "%p", pointer);
    }
    add_field(formatter, "", 0, text, strlen(text), false);
}

static void format_string(Formatter *formatter) {
    lua_State *L = formatter->L;
    const Conversion *conversion = &formatter->conversion;
    size_t length;
    const char *text = luaL_tolstring(L, formatter->argument, &length);
    if (is_bare(conversion)) {
        meter_add_bytes(&formatter->meter, length);
        buffer_add_top(&formatter->buffer, text, length);
        return;
    }
    const bool has_zero = strlib_find_byte(&formatter->meter, text, text + length, '\0') != text + length;
    luaL_argcheck(L, !has_zero, formatter->argument, "string contains zeros");
    check_modifiers(formatter, MODIFIERS_OF_TEXT);
    if (conversion->precision != NO_PRECISION && (size_t)conversion->precision < length) {
        length = (size_t)conversion->precision;
    }
    // The buffer needs the top of the stack, so the argument's slot keeps the text alive.
    lua_replace(L, formatter->argument);
    add_field(formatter, "", 0, text, length, false);
}

static inline char *write_quoted_byte(char *target, unsigned char byte, char following) {
    if (byte == '"' || byte == '\\' || byte == '\n') {
        *target++ = '\\';
    } else if ((byte < ' ' || byte > '~') && iscntrl(byte)) {
        // A digit that follows would become part of a shorter escape.
        const bool full = is_digit(following);
        *target++ = '\\';
        if (full || byte >= 100) {
            *target++ = (char)('0' + byte / 100);
        }
        if (full || byte >= 10) {
            *target++ = (char)('0' + byte / 10 % 10);
        }
        byte = (unsigned char)('0' + byte % 10);
    }
    *target++ = (char)byte;
    return target;
}

static void add_quoted_string(Formatter *formatter) {
    enum { BLOCK_BYTES = 128, LONGEST_ESCAPE = sizeof "\\255" - 1 };
    luaL_Buffer *buffer = &formatter->buffer;
    size_t length;
    const char *text = lua_tolstring(formatter->L, formatter->argument, &length);
    luaL_addchar(buffer, '"');
    while (length > 0) {
        const size_t count = length < BLOCK_BYTES ? length : BLOCK_BYTES;
        meter_add_bytes(&formatter->meter, count);
        char *start = buffer_reserve(buffer, count * LONGEST_ESCAPE);
        char *target = start;
        for (const char *stop = text + count; text < stop; text++) {
            target = write_quoted_byte(target, (unsigned char)text[0], text[1]);
        }
        luaL_addsize(buffer, (size_t)(target - start));
        length -= count;
    }
    luaL_addchar(buffer, '"');
}

static void add_quoted_float(Formatter *formatter, lua_Number value) {
    if (!isfinite(value)) {
        luaL_addstring(&formatter->buffer, isnan(value) ? "(0/0)" : value > 0 ? "1e9999" : "-1e9999");
        return;
    }
    char *target = buffer_reserve(&formatter->buffer, MAX_PRINTED_LENGTH);
    size_t length = printed_length(formatter, snprintf(target, MAX_PRINTED_LENGTH, "%a", value));
    // Source code has a dot whatever the locale has.
    const char *point = nl_langinfo(RADIXCHAR);
    char *found = point[0] != '\0' ? strstr(target, point) : NULL;
    if (found != NULL) {
        const size_t extra = strlen(point) - 1;
        length -= extra;
        memmove(found, found + extra, length - (size_t)(found - target));
        *found = '.';
    }
    luaL_addsize(&formatter->buffer, length);
}

static void format_literal(Formatter *formatter) {
    lua_State *L = formatter->L;
    const int argument = formatter->argument;
    if (!is_bare(&formatter->conversion)) {
        luaL_error(L, "specifier '%%q' cannot have modifiers");
    }
    switch (lua_type(L, argument)) {
    case LUA_TSTRING:
        add_quoted_string(formatter);
        break;
    case LUA_TNUMBER:
        if (!lua_isinteger(L, argument)) {
            add_quoted_float(formatter, lua_tonumber(L, argument));
        } else if (lua_tointeger(L, argument) == LUA_MININTEGER) {
            // In decimal this would read back as the negation of a float.
            luaL_addstring(&formatter->buffer, "0x8000000000000000");
        } else {
            add_integer(formatter, lua_tointeger(L, argument));
        }
        break;
    case LUA_TNIL:
    case LUA_TBOOLEAN:
        luaL_tolstring(L, argument, NULL);
        luaL_addvalue(&formatter->buffer);
        break;
    default:
        luaL_argerror(L, argument, "value has no literal form");
    }
}

static inline void format_argument(Formatter *formatter) {
    switch (formatter->conversion.letter) {
    case 'd':
    case 'i':
        format_integer(formatter, MODIFIERS_OF_SIGNED);
        break;
    case 'u':
        format_integer(formatter, MODIFIERS_OF_UNSIGNED);
        break;
    case 'o':
    case 'x':
    case 'X':
        format_integer(formatter, MODIFIERS_OF_BITS);
        break;
    case 'a':
    case 'A':
        // For these two the reference complains of the modifiers before the argument.
        check_modifiers(formatter, MODIFIERS_OF_FLOAT);
        format_float(formatter);
        break;
    case 'e':
    case 'E':
    case 'f':
    case 'g':
    case 'G':
        format_float(formatter);
        break;
    case 'c':
        format_character(formatter);
        break;
    case 'p':
        format_pointer(formatter);
        break;
    case 'q':
        format_literal(formatter);
        break;
    case 's':
        format_string(formatter);
        break;
    default:
        reject_conversion(formatter, "invalid conversion '%s' to 'format'");
    }
}

// Copies the text up to the next '%' or the end, and returns that place.
static inline const char *add_plain_text(Formatter *formatter, const char *start, const char *end) {
    enum { SHORT_TEXT = 16 };
    char *target = buffer_reserve(&formatter->buffer, SHORT_TEXT);
    size_t count = 0;
    for (; count < SHORT_TEXT && start < end && *start != '%'; count++) {
        target[count] = *start++;
    }
    luaL_addsize(&formatter->buffer, count);
    if (count < SHORT_TEXT) {
        return start;
    }
    const char *stop = strlib_find_byte(&formatter->meter, start, end, '%');
    buffer_add(&formatter->buffer, start, (size_t)(stop - start));
    return stop;
}

static int strlib_format(lua_State *L) {
    const int last_argument = lua_gettop(L);
    size_t length;
    const char *cursor = luaL_checklstring(L, 1, &length);
    const char *end = cursor + length;
    Formatter formatter;
    formatter.L = L;
    formatter.meter = meter_start(L);
    formatter.argument = 1;
    luaL_buffinit(L, &formatter.buffer);
    while ((cursor = add_plain_text(&formatter, cursor, end)) < end) {
        meter_add_step(&formatter.meter);
        if (cursor[1] == '%') {
            luaL_addchar(&formatter.buffer, '%');
            cursor += 2;
            continue;
        }
        formatter.argument++;
        luaL_argcheck(L, formatter.argument <= last_argument, formatter.argument, "no value");
        formatter.conversion = read_conversion(L, cursor);
        format_argument(&formatter);
        cursor += formatter.conversion.length;
    }
    meter_finish(&formatter.meter);
    luaL_pushresult(&formatter.buffer);
    return 1;
}

void strlib_add_format(lua_State *L) {
    lua_pushcfunction(L, strlib_format);
    lua_setfield(L, -2, "format");
}
