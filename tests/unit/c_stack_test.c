// No handler grows the C stack: a C function called from a loop is as deep on the last turn as on the first few.
#include "tests/unit/support/fixture.h"

// A call can reach a C function by a few ways, whose frames differ. One word lost on each turn would far exceed this.
enum { TURNS = 2000, LEEWAY = 4096 };

typedef struct Depths {
    uintptr_t lowest, highest;
    int calls;
} Depths;

static int probe(lua_State *L) {
    Depths *depths = lua_touserdata(L, lua_upvalueindex(1));
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    depths->lowest = depths->calls == 0 || here < depths->lowest ? here : depths->lowest;
    depths->highest = here > depths->highest ? here : depths->highest;
    depths->calls++;
    return 0;
}

static const char prelude[] =
    "local function first(...) return ... end "
    "local function last(n) if n == 0 then return 0 end return last(n - 1) end "
    "local meta = {} "
    "for event in ('add unm len concat eq lt le call index newindex close'):gmatch('%a+') do "
    "  meta['__' .. event] = function() return 1 end end "
    "local a, b, list, x = setmetatable({}, meta), setmetatable({}, meta), {1, 2, 3, key = 4} "
    "local heir = setmetatable({}, {__index = list}) "
    "local native = setmetatable({}, {__add = rawequal, __index = rawequal, __call = rawequal}) "
    "local resume = coroutine.wrap(function() while true do coroutine.yield(1) end end) ";

static const char *const bodies[] = {
    "x = (i + 1) * 2 - i // 3 + i % 5 + (i & 3 | i << 1) + i / 2 + i ^ 2 + -i",
    "x = i < 5 or i >= 7.5 and i ~= x or not x",
    "x = list[1] + list[i % 3 + 1] + list.key + heir.key + #list + #'text' list.key, list[2], global = i, i, i",
    "x = {i, i, key = i, [i + 0.5] = i} x.more = i x = 'text' .. i",
    "x = first(i, last(3), first()) x = function() return i end",
    "x = a + 1, -a, #a, a .. b, a == b, a < b, a <= b, a(), a.key, a[i] a.key = 1",
    "x = native + 1, native.key, native(1), '1' + 1",
    "local _ <close> = a",
    "for _ in pairs(list) do end for _ in ipairs(list) do end for _ in ('ab'):gmatch('.') do end for _ = 1, 2.5 do end",
    "x = type(i), math.floor(i / 2), ('text'):sub(2), select(2, i, i), os.time()",
    "pcall(first, i) pcall(error, i) xpcall(last, first, nil)",
    "x = resume() for _ in resume do break end",
    "debug.sethook(i % 8 > 0 and first or nil, 'l')",
};

static void check_bodies(lua_State *L) {
    for (size_t index = 0; index < sizeof bodies / sizeof *bodies; index++) {
        Depths depths = {0};
        lua_pushlightuserdata(L, &depths);
        lua_pushcclosure(L, probe, 1);
        lua_setglobal(L, "probe");
        run_code(L, lua_pushfstring(L, "%s for i = 1, %d do probe() %s end", prelude, TURNS, bodies[index]));
        lua_settop(L, 0);
        assert_int_equal(depths.calls, TURNS);
        if (depths.highest - depths.lowest > LEEWAY) {
            fail_msg("the C stack grew by %zu bytes in: %s", (size_t)(depths.highest - depths.lowest), bodies[index]);
        }
    }
}

static void long_loops_stay_at_one_depth(void **state) {
    lua_gc(*state, LUA_GCSTOP); // which keeps the stress build to its time
    check_bodies(*state);
}

static void long_loops_stay_at_one_depth_while_profiled(void **state) {
    lua_gc(*state, LUA_GCSTOP);
    assert_true(perigee_startprofile(*state, NULL, NULL));
    check_bodies(*state);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(long_loops_stay_at_one_depth),
        STATE_TEST(long_loops_stay_at_one_depth_while_profiled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
