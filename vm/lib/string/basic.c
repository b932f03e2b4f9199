// The string functions that need no pattern or format: slices, bytes, case, repetition and `dump`.
#include <ctype.h>
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/exec/builtin.h"
#include "vm/lib/buffer.h"
#include "vm/lib/meter.h"
#include "vm/lib/string/library.h"

static int strlib_len(lua_State *L) {
    size_t length;
    luaL_checklstring(L, 1, &length);
    lua_pushinteger(L, (lua_Integer)length);
    return 1;
}

static int strlib_sub(lua_State *L) {
    size_t length;
    const char *text = luaL_checklstring(L, 1, &length);
    const lua_Unsigned start = strlib_start_offset(luaL_checkinteger(L, 2), length);
    const size_t end = strlib_end_offset(luaL_optinteger(L, 3, -1), length);
    if (start >= end) {
        lua_pushliteral(L, "");
        return 1;
    }
    const size_t count = end - (size_t)start;
    meter_spend_bytes(L, count);
    lua_pushlstring(L, text + start, count);
    return 1;
}

static int strlib_byte(lua_State *L) {
    size_t length;
    const unsigned char *text = (const unsigned char *)luaL_checklstring(L, 1, &length);
    const lua_Integer first = luaL_optinteger(L, 2, 1);
    const lua_Unsigned start = strlib_start_offset(first, length);
    const size_t end = strlib_end_offset(luaL_optinteger(L, 3, first), length);
    if (start >= end) {
        return 0;
    }
    const size_t count = end - (size_t)start;
    if (count >= LUA_MINSTACK) {
        if (count > INT_MAX) {
            return luaL_error(L, "string slice too long");
        }
        luaL_checkstack(L, (int)count, "string slice too long");
        perigee_spend(L, count);
    }
    for (size_t offset = (size_t)start; offset < end; offset++) {
        lua_pushinteger(L, text[offset]);
    }
    return (int)count;
}

static int strlib_char(lua_State *L) {
    const int count = lua_gettop(L);
    Meter meter = meter_start(L);
    luaL_Buffer buffer;
    unsigned char *bytes = (unsigned char *)luaL_buffinitsize(L, &buffer, (size_t)count);
    for (int argument = 1; argument <= count; argument++) {
        const lua_Integer code = luaL_checkinteger(L, argument);
        luaL_argcheck(L, code >= 0 && code <= UCHAR_MAX, argument, "value out of range");
        bytes[argument - 1] = (unsigned char)code;
        meter_add_step(&meter);
    }
    meter_finish(&meter);
    luaL_pushresultsize(&buffer, (size_t)count);
    return 1;
}

// Writes bytes `start` to `end` of the result for `source`, which has `length` bytes.
typedef void (*Transform)(char *restrict target, const char *restrict source, size_t start, size_t end, size_t length);

static inline int push_transformed(lua_State *L, Transform transform) {
    size_t length;
    const char *source = luaL_checklstring(L, 1, &length);
    luaL_Buffer buffer;
    char *target = luaL_buffinitsize(L, &buffer, length);
    for (size_t done = 0; done < length;) {
        const size_t count = meter_chunk(length - done);
        meter_spend_bytes(L, count);
        transform(target, source, done, done + count, length);
        done += count;
    }
    luaL_pushresultsize(&buffer, length);
    return 1;
}

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (uint64_t)(byte))

// Converts whole words of ASCII, flipping the case of the 26 letters from `first`. Returns the offset it reached.
static inline size_t flip_ascii_case(char *restrict target, const char *restrict source, size_t start, size_t end,
                                     char first) {
    uint64_t word;
    for (; end - start >= sizeof word; start += sizeof word) {
        memcpy(&word, source + start, sizeof word);
        if ((word & EACH_BYTE(0x80)) != 0) {
            break;
        }
        const uint64_t from_first = word + EACH_BYTE(0x80 - first);
        const uint64_t past_last = word + EACH_BYTE(0x80 - first - 26);
        word ^= (from_first & ~past_last & EACH_BYTE(0x80)) >> 2;
        memcpy(target + start, &word, sizeof word);
    }
    return start;
}

// Turkish locales are the ones that do not pair ASCII letters as ASCII does.
static bool locale_has_ascii_case(void) {
    return toupper('i') == 'I' && tolower('I') == 'i';
}

static inline void change_case(char *restrict target, const char *restrict source, size_t start, size_t end,
                               bool to_upper) {
    const bool by_words = end - start >= sizeof(uint64_t) && locale_has_ascii_case();
    while (start < end) {
        if (by_words) {
            start = flip_ascii_case(target, source, start, end, to_upper ? 'a' : 'A');
        }
        const size_t stop = end - start > 32 ? start + 32 : end;
        for (; start < stop; start++) {
            const unsigned char byte = (unsigned char)source[start];
            target[start] = (char)(to_upper ? toupper(byte) : tolower(byte));
        }
    }
}

static void write_upper(char *restrict target, const char *restrict source, size_t start, size_t end, size_t length) {
    (void)length;
    change_case(target, source, start, end, true);
}

static void write_lower(char *restrict target, const char *restrict source, size_t start, size_t end, size_t length) {
    (void)length;
    change_case(target, source, start, end, false);
}

// Compilers recognise this as one instruction.
static inline uint64_t reverse_word(uint64_t word) {
    word = (word & UINT64_C(0x00ff00ff00ff00ff)) << 8 | (word >> 8 & UINT64_C(0x00ff00ff00ff00ff));
    word = (word & UINT64_C(0x0000ffff0000ffff)) << 16 | (word >> 16 & UINT64_C(0x0000ffff0000ffff));
    return word << 32 | word >> 32;
}

static void write_reversed(char *restrict target, const char *restrict source, size_t start, size_t end,
                           size_t length) {
    uint64_t word;
    for (; end - start >= sizeof word; start += sizeof word) {
        memcpy(&word, source + (length - start - sizeof word), sizeof word);
        word = reverse_word(word);
        memcpy(target + start, &word, sizeof word);
    }
    for (; start < end; start++) {
        target[start] = source[length - start - 1];
    }
}

static int strlib_upper(lua_State *L) {
    return push_transformed(L, write_upper);
}

static int strlib_lower(lua_State *L) {
    return push_transformed(L, write_lower);
}

static int strlib_reverse(lua_State *L) {
    return push_transformed(L, write_reversed);
}

static void copy_metered(lua_State *L, char *target, const char *source, size_t length) {
    for (size_t done = 0; done < length;) {
        const size_t count = meter_chunk(length - done);
        meter_spend_bytes(L, count);
        memcpy(target + done, source + done, count);
        done += count;
    }
}

static int strlib_rep(lua_State *L) {
    size_t length;
    size_t separator_length;
    const char *text = luaL_checklstring(L, 1, &length);
    const lua_Integer copies = luaL_checkinteger(L, 2);
    const char *separator = luaL_optlstring(L, 3, "", &separator_length);
    const size_t period = length + separator_length;
    if (copies <= 0 || period == 0) {
        lua_pushliteral(L, "");
        return 1;
    }
    if (period < length || period > STRLIB_MAX_SIZE / (lua_Unsigned)copies) {
        return luaL_error(L, "resulting string too large");
    }
    const size_t total = period * (size_t)copies - separator_length;
    luaL_Buffer buffer;
    char *target = luaL_buffinitsize(L, &buffer, total);
    copy_metered(L, target, text, length);
    if (copies > 1) {
        copy_metered(L, target + length, separator, separator_length);
        // The block to copy doubles only while it is small, so that it stays in the cache.
        size_t block = period;
        for (size_t done = period; done < total;) {
            const size_t count = block < total - done ? block : total - done;
            copy_metered(L, target + done, target, count);
            done += count;
            if (block < METER_CHUNK_BYTES / 2) {
                block = done;
            }
        }
    }
    luaL_pushresultsize(&buffer, total);
    return 1;
}

typedef struct {
    luaL_Buffer buffer;
    bool started;
} Dump;

static int write_dump(lua_State *L, const void *bytes, size_t count, void *data) {
    Dump *dump = data;
    // The buffer takes the top of the stack, where `lua_dump` must first find the function.
    if (!dump->started) {
        luaL_buffinit(L, &dump->buffer);
        dump->started = true;
    }
    buffer_add(&dump->buffer, bytes, count);
    return 0;
}

static int strlib_dump(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    const int strip = lua_toboolean(L, 2);
    lua_settop(L, 1);
    Dump dump;
    dump.started = false;
    if (lua_dump(L, write_dump, &dump, strip) != 0 || !dump.started) {
        return luaL_error(L, "unable to dump given function");
    }
    meter_spend_bytes(L, luaL_bufflen(&dump.buffer));
    luaL_pushresult(&dump.buffer);
    return 1;
}

void strlib_add_basic(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"byte", strlib_byte},   {"char", strlib_char}, {"dump", strlib_dump},       {"len", strlib_len},
        {"lower", strlib_lower}, {"rep", strlib_rep},   {"reverse", strlib_reverse}, {"sub", strlib_sub},
        {"upper", strlib_upper}, {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    builtin_register(L, BUILTIN_BYTE, strlib_byte);
    builtin_register(L, BUILTIN_CHAR, strlib_char);
    builtin_register(L, BUILTIN_LEN, strlib_len);
    builtin_register(L, BUILTIN_SUB, strlib_sub);
}
