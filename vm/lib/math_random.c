#include "vm/lib/math_random.h"

#include <stdint.h>
#include <time.h>

#include "lauxlib.h"

enum { WARM_UP_ROUNDS = 16, FLOAT_BITS = 53 };

// The one upvalue of both functions.
typedef struct {
    uint64_t words[4];
} Generator;

static inline uint64_t rotate_left(uint64_t word, unsigned count) {
    return word << count | word >> (64 - count);
}

static inline uint64_t next_bits(Generator *generator) {
    const uint64_t a = generator->words[0];
    const uint64_t b = generator->words[1];
    const uint64_t c = generator->words[2];
    const uint64_t d = generator->words[3];
    *generator = (Generator){{a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), rotate_left(b ^ d, 45)}};
    return rotate_left(b * 5, 7) * 9;
}

// The constant word keeps the state from being all zeros, and the first outputs still resemble the seed.
static void seed(Generator *generator, uint64_t first, uint64_t second) {
    *generator = (Generator){{first, 0xff, second, 0}};
    for (int round = 0; round < WARM_UP_ROUNDS; round++) {
        next_bits(generator);
    }
}

// The finaliser of SplitMix64.
static uint64_t scramble(uint64_t word) {
    word = (word ^ word >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    word = (word ^ word >> 27) * UINT64_C(0x94d049bb133111eb);
    return word ^ word >> 31;
}

// Scripts can read the seed, so the address in it is mixed with the clock first.
static void invent_seed(const Generator *generator, uint64_t parts[2]) {
    struct timespec now = {0, 0};
    timespec_get(&now, TIME_UTC);
    parts[0] = (uint64_t)now.tv_sec;
    parts[1] = scramble(scramble((uintptr_t)generator ^ generator->words[0]) + (uint64_t)now.tv_nsec);
}

// Returns a number from 0 to `limit`. It draws again when the bits overshoot, since any folding would be biased.
static inline uint64_t project(Generator *generator, uint64_t bits, uint64_t limit) {
    uint64_t mask = limit | limit >> 1;
    mask |= mask >> 2;
    mask |= mask >> 4;
    mask |= mask >> 8;
    mask |= mask >> 16;
    mask |= mask >> 32;
    while ((bits & mask) > limit) {
        bits = next_bits(generator);
    }
    return bits & mask;
}

static int mathlib_random(lua_State *L) {
    Generator *generator = lua_touserdata(L, lua_upvalueindex(1));
    const uint64_t bits = next_bits(generator);
    const int argument_count = lua_gettop(L);
    if (argument_count == 0) {
        lua_pushnumber(L, (lua_Number)(int64_t)(bits >> (64 - FLOAT_BITS)) * 0x1p-53);
        return 1;
    }
    if (argument_count > 2) {
        return luaL_error(L, "wrong number of arguments");
    }
    const lua_Integer low = argument_count == 2 ? luaL_checkinteger(L, 1) : 1;
    const lua_Integer high = luaL_checkinteger(L, argument_count);
    if (argument_count == 1 && high == 0) {
        lua_pushinteger(L, (lua_Integer)bits);
        return 1;
    }
    luaL_argcheck(L, low <= high, 1, "interval is empty");
    const uint64_t result = (uint64_t)low + project(generator, bits, (uint64_t)high - (uint64_t)low);
    lua_pushinteger(L, (lua_Integer)result);
    return 1;
}

static int mathlib_randomseed(lua_State *L) {
    Generator *generator = lua_touserdata(L, lua_upvalueindex(1));
    uint64_t parts[2];
    if (lua_isnone(L, 1)) {
        invent_seed(generator, parts);
    } else {
        parts[0] = (uint64_t)luaL_checkinteger(L, 1);
        parts[1] = (uint64_t)luaL_optinteger(L, 2, 0);
    }
    seed(generator, parts[0], parts[1]);
    lua_pushinteger(L, (lua_Integer)parts[0]);
    lua_pushinteger(L, (lua_Integer)parts[1]);
    return 2;
}

void mathlib_add_random(lua_State *L) {
    static const luaL_Reg functions[] = {{"random", mathlib_random}, {"randomseed", mathlib_randomseed}, {NULL, NULL}};
    Generator *generator = lua_newuserdatauv(L, sizeof *generator, 0);
    *generator = (Generator){{0}};
    uint64_t parts[2];
    invent_seed(generator, parts);
    seed(generator, parts[0], parts[1]);
    luaL_setfuncs(L, functions, 1);
}
