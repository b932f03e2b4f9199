// No pattern, replacement or format harms the string library. An input is three lines: the pattern or format, the
// replacement, and the subject.
#include <string.h>

#include "tests/fuzz/support.h"

enum { LIBRARY = 1, PATTERN, REPLACEMENT, SUBJECT, START, ARGUMENT_COUNT = START };

// Calls string[name] with the arguments at the stack indices that `indices` lists, up to a 0. Returns its results'
// count.
static int call(lua_State *L, const char *name, const int *indices) {
    lua_getfield(L, LIBRARY, name);
    const int function = lua_gettop(L);
    for (; *indices != 0; indices++) {
        lua_pushvalue(L, *indices);
    }
    lua_call(L, lua_gettop(L) - function, LUA_MULTRET);
    return lua_gettop(L) - function + 1;
}

static int try_find(lua_State *L) {
    call(L, "find", (const int[]){SUBJECT, PATTERN, START, 0});
    const bool found = !lua_isnil(L, ARGUMENT_COUNT + 1);
    if (found) {
        const lua_Integer first = lua_tointeger(L, ARGUMENT_COUNT + 1), last = lua_tointeger(L, ARGUMENT_COUNT + 2);
        fuzz_expect(L, first >= 1 && last >= first - 1 && last <= luaL_len(L, SUBJECT), "a match is in its subject");
    }
    lua_settop(L, ARGUMENT_COUNT);
    call(L, "match", (const int[]){SUBJECT, PATTERN, START, 0});
    fuzz_expect(L, lua_isnil(L, ARGUMENT_COUNT + 1) != found, "find and match agree");
    return 0;
}

static int try_plain_find(lua_State *L) {
    if (call(L, "find", (const int[]){SUBJECT, PATTERN, START, LIBRARY, 0}) == 2) {
        call(L, "sub", (const int[]){SUBJECT, ARGUMENT_COUNT + 1, ARGUMENT_COUNT + 2, 0});
        fuzz_expect(L, lua_rawequal(L, -1, PATTERN), "a plain find finds its text");
    }
    return 0;
}

static int try_gmatch(lua_State *L) {
    call(L, "gmatch", (const int[]){SUBJECT, PATTERN, START, 0});
    for (lua_Integer matches = 0;; matches++) {
        fuzz_expect(L, matches <= luaL_len(L, SUBJECT) + 1, "gmatch makes progress");
        lua_settop(L, ARGUMENT_COUNT + 1);
        lua_pushvalue(L, -1);
        lua_call(L, 0, 1);
        if (lua_isnil(L, -1)) {
            return 0;
        }
    }
}

static int try_gsub(lua_State *L) {
    call(L, "gsub", (const int[]){SUBJECT, PATTERN, REPLACEMENT, 0});
    return 0;
}

static int try_identity_gsub(lua_State *L) {
    lua_newtable(L);
    call(L, "gsub", (const int[]){SUBJECT, PATTERN, ARGUMENT_COUNT + 1, 0});
    fuzz_expect(L, lua_rawequal(L, -2, SUBJECT), "gsub with an empty table changes nothing");
    return 0;
}

static int try_packsize(lua_State *L) {
    call(L, "packsize", (const int[]){PATTERN, 0});
    return 0;
}

static int try_pack(lua_State *L) {
    call(L, "pack", (const int[]){PATTERN, START, REPLACEMENT, START, SUBJECT, START, START, 0});
    return 0;
}

static int try_unpack_and_pack(lua_State *L) {
    call(L, "unpack", (const int[]){PATTERN, SUBJECT, 0});
    const lua_Integer size = lua_tointeger(L, -1) - 1;
    lua_pop(L, 1);
    luaL_checkstack(L, 2, NULL);
    lua_getfield(L, LIBRARY, "pack");
    lua_pushvalue(L, PATTERN);
    lua_rotate(L, ARGUMENT_COUNT + 1, 2);
    lua_call(L, lua_gettop(L) - ARGUMENT_COUNT - 1, 1);
    fuzz_expect(L, luaL_len(L, -1) == size, "what was unpacked packs to the same size");
    return 0;
}

static int try_unpack_from(lua_State *L) {
    call(L, "unpack", (const int[]){PATTERN, SUBJECT, START, 0});
    return 0;
}

static int try_format(lua_State *L) {
    call(L, "format", (const int[]){PATTERN, START, SUBJECT, REPLACEMENT, START, LIBRARY, 0});
    return 0;
}

static void push_line(lua_State *L, const uint8_t **data, size_t *size) {
    const uint8_t *end = *size > 0 ? memchr(*data, '\n', *size) : NULL;
    const size_t length = end != NULL ? (size_t)(end - *data) : *size;
    lua_pushlstring(L, (const char *)*data, length);
    *data += length + (end != NULL);
    *size -= length + (end != NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    enum { STEPS_EACH = 3000 };
    static const lua_CFunction trials[] = {try_find,          try_plain_find, try_gmatch, try_gsub,
                                           try_identity_gsub, try_packsize,   try_pack,   try_unpack_and_pack,
                                           try_unpack_from,   try_format};
    lua_State *L = fuzz_new_state();
    fuzz_confine(L);
    lua_getglobal(L, "string");
    push_line(L, &data, &size);
    push_line(L, &data, &size);
    lua_pushlstring(L, (const char *)data, size);
    lua_pushinteger(L, size > 0 && data[0] >= 0x80 ? data[0] - 0xc0 : 1);
    for (size_t i = 0; i < sizeof trials / sizeof *trials; i++) {
        lua_pushcfunction(L, trials[i]);
        for (int index = 1; index <= ARGUMENT_COUNT; index++) {
            lua_pushvalue(L, index);
        }
        perigee_setsteplimit(L, STEPS_EACH);
        perigee_clearstop(L);
        (void)lua_pcall(L, ARGUMENT_COUNT, 0, 0);
        lua_settop(L, ARGUMENT_COUNT);
    }
    lua_close(L);
    return 0;
}
