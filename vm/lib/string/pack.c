// `string.pack`, `packsize` and `unpack`: three walks over the fields that one reader makes of a format.
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/lib/buffer.h"
#include "vm/lib/meter.h"
#include "vm/lib/string/library.h"
#include "vm/lib/string/search.h"

enum { MAX_INTEGER_BYTES = 16, WORD_BYTES = sizeof(lua_Unsigned), FORMAT_ARGUMENT = 1, DATA_ARGUMENT = 2 };

_Static_assert(sizeof(float) == sizeof(uint32_t) && sizeof(double) == sizeof(lua_Unsigned) &&
                   sizeof(lua_Number) == sizeof(double),
               "floats are packed as the integers that have their bits");

// The types whose alignment a bare '!' asks for.
typedef union {
    lua_Number number;
    lua_Integer integer;
    void *pointer;
    long word;
} NativeScalar;

typedef enum {
    FIELD_SIGNED,
    FIELD_UNSIGNED,
    FIELD_FLOAT,
    FIELD_DOUBLE,
    FIELD_FIXED_STRING,
    FIELD_COUNTED_STRING, // Its size is that of the count.
    FIELD_TERMINATED_STRING,
    // The rest have no value.
    FIELD_PADDING,
    FIELD_ALIGNMENT,
    FIELD_SETTING,
} FieldKind;

typedef struct {
    FieldKind kind;
    size_t size;
    size_t padding; // The bytes before it that align it.
} Field;

typedef struct {
    lua_State *L;
    Meter meter;
    const char *next; // A zero byte ends the format.
    size_t max_alignment;
    bool little_endian;
} Layout;

static bool machine_is_little_endian(void) {
    const uint16_t one = 1;
    unsigned char first;
    memcpy(&first, &one, 1);
    return first == 1;
}

static Layout check_layout(lua_State *L) {
    return (Layout){L, meter_start(L), luaL_checkstring(L, FORMAT_ARGUMENT), 1, machine_is_little_endian()};
}

static inline bool at_digit(const Layout *layout) {
    return *layout->next >= '0' && *layout->next <= '9';
}

// Stops before a digit that could overflow, which is then refused as an option.
static size_t read_size(Layout *layout) {
    size_t size = 0;
    while (at_digit(layout) && size <= (STRLIB_MAX_SIZE - 9) / 10) {
        size = size * 10 + (size_t)(*layout->next++ - '0');
        meter_add_bytes(&layout->meter, 1);
    }
    return size;
}

static inline size_t read_integer_size(Layout *layout, size_t fallback) {
    if (!at_digit(layout)) {
        return fallback;
    }
    const size_t size = read_size(layout);
    if (size < 1 || size > MAX_INTEGER_BYTES) {
        luaL_error(layout->L, "integral size (%d) out of limits [1,%d]", (int)size, MAX_INTEGER_BYTES);
    }
    return size;
}

static inline Field integer_field(char option, size_t size) {
    return (Field){option >= 'a' ? FIELD_SIGNED : FIELD_UNSIGNED, size, 0};
}

static inline Field read_option(Layout *layout) {
    const char option = *layout->next++;
    switch (option) {
    case 'b':
    case 'B':
        return integer_field(option, sizeof(char));
    case 'h':
    case 'H':
        return integer_field(option, sizeof(short));
    case 'i':
    case 'I':
        return integer_field(option, read_integer_size(layout, sizeof(int)));
    case 'l':
    case 'L':
        return integer_field(option, sizeof(long));
    case 'j':
    case 'J':
        return integer_field(option, sizeof(lua_Integer));
    case 'T':
        return integer_field(option, sizeof(size_t));
    case 'f':
        return (Field){FIELD_FLOAT, sizeof(float), 0};
    case 'd':
    case 'n':
        return (Field){FIELD_DOUBLE, sizeof(double), 0};
    case 'c':
        if (!at_digit(layout)) {
            luaL_error(layout->L, "missing size for format option 'c'");
        }
        return (Field){FIELD_FIXED_STRING, read_size(layout), 0};
    case 's':
        return (Field){FIELD_COUNTED_STRING, read_integer_size(layout, sizeof(size_t)), 0};
    case 'z':
        return (Field){FIELD_TERMINATED_STRING, 0, 0};
    case 'x':
        return (Field){FIELD_PADDING, 1, 0};
    case 'X':
        return (Field){FIELD_ALIGNMENT, 0, 0};
    case '<':
    case '>':
    case '=':
        layout->little_endian = option == '=' ? machine_is_little_endian() : option == '<';
        break;
    case '!':
        layout->max_alignment = read_integer_size(layout, _Alignof(NativeScalar));
        break;
    case ' ':
        break;
    default:
        luaL_error(layout->L, "invalid format option '%c'", option);
    }
    return (Field){FIELD_SETTING, 0, 0};
}

static size_t read_alignment_operand(Layout *layout) {
    const Field operand = *layout->next != '\0' ? read_option(layout) : (Field){FIELD_SETTING, 0, 0};
    luaL_argcheck(layout->L, operand.size > 0 && operand.kind != FIELD_FIXED_STRING, FORMAT_ARGUMENT,
                  "invalid next option for option 'X'");
    return operand.size;
}

// Reads the field that comes after `offset` bytes of data.
static inline Field read_field(Layout *layout, size_t offset) {
    meter_add_step(&layout->meter);
    Field field = read_option(layout);
    size_t alignment = field.kind == FIELD_ALIGNMENT ? read_alignment_operand(layout) : field.size;
    if (alignment > layout->max_alignment) {
        alignment = layout->max_alignment;
    }
    if (alignment > 1 && field.kind != FIELD_FIXED_STRING) {
        luaL_argcheck(layout->L, (alignment & (alignment - 1)) == 0, FORMAT_ARGUMENT,
                      "format asks for alignment not power of 2");
        field.padding = (0 - offset) & (alignment - 1);
    }
    return field;
}

// Returns where the byte of the given significance lies in an integer of `size` bytes.
static inline size_t byte_offset(const Layout *layout, size_t size, size_t significance) {
    return layout->little_endian ? significance : size - 1 - significance;
}

static inline bool fits(lua_Unsigned value, size_t size) {
    return size >= WORD_BYTES || value >> (size * CHAR_BIT) == 0;
}

static inline lua_Unsigned sign_bit(size_t size) {
    return size == 0 || size >= WORD_BYTES ? 0 : (lua_Unsigned)1 << (size * CHAR_BIT - 1);
}

static void add_integer(const Layout *layout, luaL_Buffer *buffer, lua_Unsigned bits, size_t size, bool negative) {
    unsigned char *target = (unsigned char *)buffer_reserve(buffer, size);
    const lua_Unsigned extension = negative ? ~(~(lua_Unsigned)0 >> CHAR_BIT) : 0;
    for (size_t significance = 0; significance < size; significance++) {
        target[byte_offset(layout, size, significance)] = (unsigned char)bits;
        bits = bits >> CHAR_BIT | extension;
    }
    luaL_addsize(buffer, size);
}

static void add_zeros(Layout *layout, luaL_Buffer *buffer, size_t count) {
    buffer_reserve(buffer, count);
    while (count > 0) {
        const size_t chunk = meter_chunk(count);
        meter_add_bytes(&layout->meter, chunk);
        buffer_fill(buffer, '\0', chunk);
        count -= chunk;
    }
}

static void pack_string(Layout *layout, luaL_Buffer *buffer, Field field, int argument) {
    lua_State *L = layout->L;
    size_t length;
    const char *text = luaL_checklstring(L, argument, &length);
    size_t zeros = 0;
    if (field.kind == FIELD_FIXED_STRING) {
        luaL_argcheck(L, length <= field.size, argument, "string longer than given size");
        zeros = field.size - length;
    } else if (field.kind == FIELD_COUNTED_STRING) {
        luaL_argcheck(L, fits(length, field.size), argument, "string length does not fit in given size");
        add_integer(layout, buffer, length, field.size, false);
    } else {
        const char *zero = strlib_find_byte(&layout->meter, text, text + length, '\0');
        luaL_argcheck(L, zero == text + length, argument, "string contains zeros");
        zeros = 1;
    }
    meter_add_bytes(&layout->meter, length);
    buffer_add(buffer, text, length);
    add_zeros(layout, buffer, zeros);
}

static inline void pack_value(Layout *layout, luaL_Buffer *buffer, Field field, int argument) {
    lua_State *L = layout->L;
    lua_Unsigned bits;
    bool negative = false;
    if (field.kind == FIELD_SIGNED) {
        const lua_Integer value = luaL_checkinteger(L, argument);
        bits = (lua_Unsigned)value;
        negative = value < 0;
        luaL_argcheck(L, fits(bits + sign_bit(field.size), field.size), argument, "integer overflow");
    } else if (field.kind == FIELD_UNSIGNED) {
        bits = (lua_Unsigned)luaL_checkinteger(L, argument);
        luaL_argcheck(L, fits(bits, field.size), argument, "unsigned overflow");
    } else if (field.kind == FIELD_FLOAT) {
        const float value = (float)luaL_checknumber(L, argument);
        uint32_t narrow;
        memcpy(&narrow, &value, sizeof narrow);
        bits = narrow;
    } else if (field.kind == FIELD_DOUBLE) {
        const double value = luaL_checknumber(L, argument);
        memcpy(&bits, &value, sizeof bits);
    } else {
        pack_string(layout, buffer, field, argument);
        return;
    }
    add_integer(layout, buffer, bits, field.size, negative);
}

static int strlib_pack(lua_State *L) {
    Layout layout = check_layout(L);
    // A missing argument must read as nil, not as whatever the buffer keeps on the stack.
    lua_pushnil(L);
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (int argument = FORMAT_ARGUMENT; *layout.next != '\0';) {
        const Field field = read_field(&layout, luaL_bufflen(&buffer));
        buffer_fill(&buffer, '\0', field.padding);
        if (field.kind < FIELD_PADDING) {
            pack_value(&layout, &buffer, field, ++argument);
        } else {
            buffer_fill(&buffer, '\0', field.size);
        }
    }
    meter_finish(&layout.meter);
    luaL_pushresult(&buffer);
    return 1;
}

static int strlib_packsize(lua_State *L) {
    Layout layout = check_layout(L);
    size_t total = 0;
    while (*layout.next != '\0') {
        const Field field = read_field(&layout, total);
        luaL_argcheck(L, field.kind != FIELD_COUNTED_STRING && field.kind != FIELD_TERMINATED_STRING, FORMAT_ARGUMENT,
                      "variable-length format");
        luaL_argcheck(L, field.padding + field.size <= STRLIB_MAX_SIZE - total, FORMAT_ARGUMENT,
                      "format result too large");
        total += field.padding + field.size;
    }
    meter_finish(&layout.meter);
    lua_pushinteger(L, (lua_Integer)total);
    return 1;
}

static lua_Unsigned read_integer(const Layout *layout, const char *source, size_t size, bool is_signed) {
    const unsigned char *bytes = (const unsigned char *)source;
    lua_Unsigned bits = 0;
    for (size_t significance = 0; significance < size && significance < WORD_BYTES; significance++) {
        bits |= (lua_Unsigned)bytes[byte_offset(layout, size, significance)] << (significance * CHAR_BIT);
    }
    if (is_signed) {
        bits -= (bits & sign_bit(size)) << 1;
    }
    const unsigned char extension = is_signed && bits > (lua_Unsigned)LUA_MAXINTEGER ? UCHAR_MAX : 0;
    for (size_t significance = WORD_BYTES; significance < size; significance++) {
        if (bytes[byte_offset(layout, size, significance)] != extension) {
            luaL_error(layout->L, "%d-byte integer does not fit into Lua Integer", (int)size);
        }
    }
    return bits;
}

static void push_text(Layout *layout, const char *text, size_t length) {
    meter_add_bytes(&layout->meter, length);
    lua_pushlstring(layout->L, text, length);
}

// Pushes the value at `source`, where the field's own size is known to be there. Returns the bytes that it took.
static inline size_t unpack_value(Layout *layout, Field field, const char *source, const char *end) {
    lua_State *L = layout->L;
    if (field.kind == FIELD_FIXED_STRING) {
        push_text(layout, source, field.size);
        return field.size;
    }
    if (field.kind == FIELD_TERMINATED_STRING) {
        const char *zero = strlib_find_byte(&layout->meter, source, end, '\0');
        luaL_argcheck(L, zero < end, DATA_ARGUMENT, "unfinished string for format 'z'");
        push_text(layout, source, (size_t)(zero - source));
        return (size_t)(zero - source) + 1;
    }
    const lua_Unsigned bits = read_integer(layout, source, field.size, field.kind == FIELD_SIGNED);
    if (field.kind == FIELD_COUNTED_STRING) {
        luaL_argcheck(L, bits <= (size_t)(end - source) - field.size, DATA_ARGUMENT, "data string too short");
        push_text(layout, source + field.size, (size_t)bits);
        return field.size + (size_t)bits;
    }
    if (field.kind == FIELD_FLOAT) {
        const uint32_t narrow = (uint32_t)bits;
        float value;
        memcpy(&value, &narrow, sizeof value);
        lua_pushnumber(L, value);
    } else if (field.kind == FIELD_DOUBLE) {
        double value;
        memcpy(&value, &bits, sizeof value);
        lua_pushnumber(L, value);
    } else {
        lua_pushinteger(L, (lua_Integer)bits);
    }
    return field.size;
}

static int strlib_unpack(lua_State *L) {
    Layout layout = check_layout(L);
    size_t length;
    const char *data = luaL_checklstring(L, DATA_ARGUMENT, &length);
    const lua_Unsigned start = strlib_start_offset(luaL_optinteger(L, 3, 1), length);
    luaL_argcheck(L, start <= length, 3, "initial position out of string");
    size_t offset = (size_t)start;
    int results = 0;
    while (*layout.next != '\0') {
        const Field field = read_field(&layout, offset);
        luaL_argcheck(L, field.padding + field.size <= length - offset, DATA_ARGUMENT, "data string too short");
        offset += field.padding;
        if (field.kind >= FIELD_PADDING) {
            offset += field.size;
            continue;
        }
        if (++results >= LUA_MINSTACK / 2) {
            luaL_checkstack(L, 2, "too many results");
        }
        offset += unpack_value(&layout, field, data + offset, data + length);
    }
    meter_finish(&layout.meter);
    lua_pushinteger(L, (lua_Integer)offset + 1);
    return results + 1;
}

void strlib_add_packing(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"pack", strlib_pack},
        {"packsize", strlib_packsize},
        {"unpack", strlib_unpack},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
