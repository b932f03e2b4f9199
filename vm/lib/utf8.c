// The utf8 library. Decoding relies on the zero byte that ends every Lua string: it cuts short any sequence.
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "vm/lib/buffer.h"
#include "vm/lib/meter.h"

enum {
    MAX_SEQUENCE_BYTES = 6,
    MAX_CODE = 0x7FFFFFFF,
    MAX_UNICODE = 0x10FFFF,
    FIRST_SURROGATE = 0xD800,
    LAST_SURROGATE = 0xDFFF,
    CONTINUATION_BITS = 6,
};

#define INVALID_CODE "invalid UTF-8 code"

// The least code that needs a sequence of each length.
static const uint32_t least_code[MAX_SEQUENCE_BYTES + 1] = {0, 0, 0x80, 0x800, 0x10000, 0x200000, 0x4000000};

static inline bool is_continuation(unsigned char byte) {
    return (byte & 0xC0) == 0x80;
}

// Returns the length of the sequence at `bytes`, or 0 if it is not valid.
static inline size_t decode(const unsigned char *bytes, bool lax, uint32_t *code) {
    const unsigned char lead = bytes[0];
    if (lead < 0x80) {
        *code = lead;
        return 1;
    }
    if (lead < 0xC0 || lead > 0xFD) {
        return 0;
    }
    const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF8 ? 4 : lead < 0xFC ? 5 : 6;
    uint32_t value = lead & (0x7FU >> length);
    for (size_t offset = 1; offset < length; offset++) {
        if (!is_continuation(bytes[offset])) {
            return 0;
        }
        value = value << CONTINUATION_BITS | (bytes[offset] & 0x3FU);
    }
    const bool is_unicode = value <= MAX_UNICODE && (value < FIRST_SURROGATE || value > LAST_SURROGATE);
    *code = value;
    return value >= least_code[length] && (lax || is_unicode) ? length : 0;
}

static size_t encode(unsigned char *target, uint32_t code) {
    size_t length = 1;
    while (length < MAX_SEQUENCE_BYTES && code >= least_code[length + 1]) {
        length++;
    }
    for (size_t offset = length - 1; offset > 0; offset--) {
        target[offset] = (unsigned char)(0x80 | (code & 0x3F));
        code >>= CONTINUATION_BITS;
    }
    target[0] = (unsigned char)(length == 1 ? code : code | 0xFF00U >> length);
    return length;
}

static const unsigned char *check_bytes(lua_State *L, lua_Integer *length) {
    size_t size;
    const char *text = luaL_checklstring(L, 1, &size);
    *length = (lua_Integer)size;
    return (const unsigned char *)text;
}

// Returns an optional position counted from the start. It is below 1 if it lies before the string.
static lua_Integer optional_position(lua_State *L, int argument, lua_Integer fallback, lua_Integer length) {
    const lua_Integer position = luaL_optinteger(L, argument, fallback);
    if (position >= 0) {
        return position;
    }
    return position < -length ? 0 : length + position + 1;
}

static int utf8lib_char(lua_State *L) {
    const int count = lua_gettop(L);
    Meter meter = meter_start(L);
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (int argument = 1; argument <= count; argument++) {
        const lua_Integer code = luaL_checkinteger(L, argument);
        luaL_argcheck(L, code >= 0 && code <= MAX_CODE, argument, "value out of range");
        const size_t length = encode((unsigned char *)buffer_reserve(&buffer, MAX_SEQUENCE_BYTES), (uint32_t)code);
        luaL_addsize(&buffer, length);
        meter_add_step(&meter);
    }
    meter_finish(&meter);
    luaL_pushresult(&buffer);
    return 1;
}

static int utf8lib_codepoint(lua_State *L) {
    lua_Integer length;
    const unsigned char *bytes = check_bytes(L, &length);
    const lua_Integer first = optional_position(L, 2, 1, length);
    const lua_Integer last = optional_position(L, 3, first, length);
    const bool lax = lua_toboolean(L, 4);
    luaL_argcheck(L, first >= 1, 2, "out of bounds");
    luaL_argcheck(L, last <= length, 3, "out of bounds");
    if (first > last) {
        return 0;
    }
    if (last - first >= INT_MAX) {
        return luaL_error(L, "string slice too long");
    }
    luaL_checkstack(L, (int)(last - first) + 1, "string slice too long");
    Meter meter = meter_start(L);
    int count = 0;
    for (size_t offset = (size_t)first - 1; offset < (size_t)last; count++) {
        uint32_t code;
        const size_t size = decode(bytes + offset, lax, &code);
        if (size == 0) {
            return luaL_error(L, INVALID_CODE);
        }
        lua_pushinteger(L, code);
        offset += size;
        meter_add_step(&meter);
    }
    meter_finish(&meter);
    return count;
}

static inline bool is_ascii_word(const unsigned char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return (word & UINT64_C(0x8080808080808080)) == 0;
}

static int utf8lib_len(lua_State *L) {
    lua_Integer length;
    const unsigned char *bytes = check_bytes(L, &length);
    const lua_Integer first = optional_position(L, 2, 1, length);
    const lua_Integer last = optional_position(L, 3, -1, length);
    const bool lax = lua_toboolean(L, 4);
    luaL_argcheck(L, first >= 1 && first - 1 <= length, 2, "initial position out of bounds");
    luaL_argcheck(L, last <= length, 3, "final position out of bounds");
    size_t count = 0;
    for (size_t offset = (size_t)first - 1; offset < (size_t)last;) {
        const size_t start = offset;
        const size_t stop = offset + meter_chunk((size_t)last - offset);
        while (offset < stop) {
            if (stop - offset >= sizeof(uint64_t) && is_ascii_word(bytes + offset)) {
                offset += sizeof(uint64_t);
                count += sizeof(uint64_t);
                continue;
            }
            uint32_t code;
            const size_t size = decode(bytes + offset, lax, &code);
            if (size == 0) {
                meter_spend_bytes(L, offset - start);
                luaL_pushfail(L);
                lua_pushinteger(L, (lua_Integer)offset + 1);
                return 2;
            }
            offset += size;
            count++;
        }
        meter_spend_bytes(L, offset - start);
    }
    lua_pushinteger(L, (lua_Integer)count);
    return 1;
}

// Returns the first offset from `offset`, going in `direction`, where a character or the string starts or ends.
static inline lua_Integer find_boundary(Meter *meter, const unsigned char *bytes, lua_Integer offset, int direction) {
    for (; offset > 0 && is_continuation(bytes[offset]); offset += direction) {
        meter_add_bytes(meter, 1);
    }
    meter_add_bytes(meter, 1);
    return offset;
}

static int utf8lib_offset(lua_State *L) {
    lua_Integer length;
    const unsigned char *bytes = check_bytes(L, &length);
    lua_Integer count = luaL_checkinteger(L, 2);
    lua_Integer offset = optional_position(L, 3, count >= 0 ? 1 : length + 1, length) - 1;
    luaL_argcheck(L, offset >= 0 && offset <= length, 3, "position out of bounds");
    Meter meter = meter_start(L);
    bool found = true;
    if (count == 0) {
        offset = find_boundary(&meter, bytes, offset, -1);
    } else if (is_continuation(bytes[offset])) {
        return luaL_error(L, "initial position is a continuation byte");
    } else if (count > 0) {
        for (; count > 1 && offset < length; count--) {
            offset = find_boundary(&meter, bytes, offset + 1, 1);
        }
        found = count == 1;
    } else {
        for (; count < 0 && offset > 0; count++) {
            offset = find_boundary(&meter, bytes, offset - 1, -1);
        }
        found = count == 0;
    }
    meter_finish(&meter);
    if (found) {
        lua_pushinteger(L, offset + 1);
    } else {
        luaL_pushfail(L);
    }
    return 1;
}

// The control value is the position of the previous character, which is also the offset of its second byte.
static inline int next_code(lua_State *L, bool lax) {
    lua_Integer length;
    const unsigned char *bytes = check_bytes(L, &length);
    lua_Integer offset = lua_tointeger(L, 2);
    if (offset < 0 || offset >= length) {
        return 0;
    }
    Meter meter = meter_start(L);
    offset = find_boundary(&meter, bytes, offset, 1);
    meter_finish(&meter);
    if (offset == length) {
        return 0;
    }
    uint32_t code;
    const size_t size = decode(bytes + offset, lax, &code);
    // The next call would skip a stray continuation byte, so it is refused now.
    if (size == 0 || is_continuation(bytes[(size_t)offset + size])) {
        return luaL_error(L, INVALID_CODE);
    }
    lua_pushinteger(L, offset + 1);
    lua_pushinteger(L, code);
    return 2;
}

static int utf8lib_next_strict(lua_State *L) {
    return next_code(L, false);
}

static int utf8lib_next_lax(lua_State *L) {
    return next_code(L, true);
}

static int utf8lib_codes(lua_State *L) {
    const bool lax = lua_toboolean(L, 2);
    const char *text = luaL_checkstring(L, 1);
    luaL_argcheck(L, !is_continuation((unsigned char)text[0]), 1, INVALID_CODE);
    lua_pushcfunction(L, lax ? utf8lib_next_lax : utf8lib_next_strict);
    lua_pushvalue(L, 1);
    lua_pushinteger(L, 0);
    return 3;
}

int luaopen_utf8(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"char", utf8lib_char}, {"codepoint", utf8lib_codepoint}, {"codes", utf8lib_codes},
        {"len", utf8lib_len},   {"offset", utf8lib_offset},       {NULL, NULL},
    };
    static const char character_pattern[] = "[\0-\x7F\xC2-\xFD][\x80-\xBF]*";
    luaL_newlib(L, functions);
    lua_pushlstring(L, character_pattern, sizeof character_pattern - 1);
    lua_setfield(L, -2, "charpattern");
    return 1;
}
