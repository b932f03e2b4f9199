#include "tests/fuzz/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STEP_LIMIT = 5000, MEMORY_LIMIT = 4 << 20 };

void fuzz_fail(lua_State *L, const char *expectation) {
    const bool has_message = L != NULL && lua_gettop(L) > 0 && lua_type(L, -1) == LUA_TSTRING;
    fprintf(stderr, "expected that %s: %s\n", expectation, has_message ? lua_tostring(L, -1) : "");
    abort();
}

lua_State *fuzz_new_state(void) {
    lua_State *L = luaL_newstate();
    fuzz_expect(L, L != NULL, "a state can be made");
    return L;
}

static void set_limits(lua_State *L) {
    perigee_setsteplimit(L, STEP_LIMIT);
    perigee_setmemorylimit(L, perigee_getmemory(L) + MEMORY_LIMIT);
}

void fuzz_confine(lua_State *L) {
    perigee_opensandbox(L);
    lua_setwarnf(L, NULL, NULL);
    set_limits(L);
}

typedef struct Dump {
    char *bytes;
    size_t size;
} Dump;

static int append(lua_State *L, const void *bytes, size_t size, void *data) {
    Dump *dump = data;
    char *grown = realloc(dump->bytes, dump->size + size + 1);
    fuzz_expect(L, grown != NULL, "the dump fits in memory");
    memcpy(grown + dump->size, bytes, size);
    *dump = (Dump){grown, dump->size + size};
    return 0;
}

const char *fuzz_dump(lua_State *L, bool strip, size_t *size) {
    Dump dump = {NULL, 0};
    fuzz_expect(L, lua_dump(L, append, &dump, strip) == 0, "a function can be dumped");
    lua_pop(L, 1);
    lua_pushlstring(L, dump.bytes, dump.size);
    free(dump.bytes);
    return lua_tolstring(L, -1, size);
}

static int discard(lua_State *L, const void *bytes, size_t size, void *data) {
    (void)data;
    fuzz_expect(L, memchr(bytes, '\x1b', size) == NULL, "a listing has no terminal escapes");
    return 0;
}

void fuzz_check_round_trip(lua_State *L) {
    size_t size = 0;
    lua_pushvalue(L, -1);
    const char *dump = fuzz_dump(L, false, &size);
    // Listing and stripping are slow next to what they can find, so they get a share of the inputs.
    if (size % 8 == 0) {
        lua_pop(L, 1);
        fuzz_expect(L, perigee_list(L, 1, NULL, discard, NULL) == 0, "a function can be listed");
        lua_pushvalue(L, -1);
        dump = fuzz_dump(L, true, &size);
    }
    fuzz_expect(L, luaL_loadbufferx(L, dump, size, "=dump", "b") == LUA_OK, "a dump verifies");
    fuzz_dump(L, false, NULL);
    fuzz_expect(L, lua_rawequal(L, -1, -2), "a dump is unchanged by loading");
    lua_pop(L, 2);
}

static int ignore_arguments(lua_State *L) {
    (void)L;
    return 0;
}

void fuzz_load_and_run(const uint8_t *chunk, size_t size, const char *mode) {
    lua_State *L = fuzz_new_state();
    const int status = luaL_loadbufferx(L, (const char *)chunk, size, "=input", mode);
    if (status != LUA_OK) {
        fuzz_expect(L, lua_type(L, -1) == LUA_TSTRING && status != LUA_ERRMEM, "a refusal has a cause");
        lua_close(L);
        return;
    }
    fuzz_check_round_trip(L);
    fuzz_confine(L);
    perigee_newglobals(L);
    lua_pushcfunction(L, ignore_arguments);
    lua_setfield(L, -2, "print");
    if (lua_setupvalue(L, -2, 1) == NULL) {
        lua_pop(L, 1);
    }
    // The second run finds the caches of the first, and whatever its error left behind.
    for (int run = 0; run < 2; run++) {
        perigee_clearstop(L);
        perigee_setmemorylimit(L, 0);
        lua_settop(L, 1);
        lua_pushvalue(L, 1);
        lua_newtable(L);
        lua_pushinteger(L, run);
        lua_pushliteral(L, "text");
        set_limits(L);
        (void)lua_pcall(L, 3, LUA_MULTRET, 0);
    }
    lua_close(L);
}
