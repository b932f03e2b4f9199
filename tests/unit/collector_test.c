// The collector, driven in small steps between changes to the heap, with the validator looking on. Automatic steps are
// off, so a seed gives the same run every time.
#include "tests/unit/support/fixture.h"

#include "vm/exec/finalize.h"

// Returns a function that makes one random change, by each kind of store that needs a barrier, and checks what it
// meets.
static const char mutator[] =
    "math.randomseed(seed) "
    "local random, roots = math.random, {} "
    "local weak = {setmetatable({}, {__mode = 'k'}), setmetatable({}, {__mode = 'v'}), "
    "  setmetatable({}, {__mode = 'kv'})} "
    "local function node() local id = random(1 << 30) return {id = id, name = 'node' .. id} end "
    "local function any() "
    "  local found = roots[random(#roots)] "
    "  assert(found.name == 'node' .. found.id) "
    "  return found "
    "end "
    "local function some() return random(2) == 1 and node() or any() end "
    "for i = 1, 200 do roots[i] = node() end "
    "local reviver = {__gc = function(dead) roots[random(#roots)] = dead end} "
    "local changes = { "
    "  function() roots[random(#roots)] = node() end, "
    "  function() local from = any() roots[random(#roots)] = rawget(from, 'left') or from end, "
    "  function() any().left = some() end, "
    "  function() any().left = nil end, "
    "  function() any()[random(12)] = some() end, "
    "  function() any()['field' .. random(40)] = some() end, "
    "  function() any()[some()] = some() end, "
    "  function() rawset(any(), random(4), some()) end, "
    "  function() table.insert(any(), some()) end, "
    "  function() setmetatable(any(), {__index = {inherited = some()}}) end, "
    "  function() local found = any().inherited assert(not found or found.name == 'node' .. found.id) end, "
    "  function() setmetatable(node(), reviver).left = some() end, "
    "  function() weak[random(3)][some()] = some() end, "
    "  function() local key, value = next(weak[random(3)]) if key then any().left, any().right = key, value end end, "
    "  function() local held = some() any().swap = function(new) new, held = held, new return new end end, "
    "  function() local swap = any().swap if swap then roots[random(#roots)] = swap(node()) end end, "
    "  function() local owner = any() "
    "    owner.resume = coroutine.wrap(function(held) "
    "      owner.swap = function(new) new, held = held, new return new end "
    "      while true do held = coroutine.yield(held) end end) "
    "    owner.resume(node()) end, "
    "  function() local owner = any() if owner.resume then owner.left = owner.resume(node()) end end, "
    "  function() any().resume = nil end, "
    "} "
    "return function() changes[random(#changes)]() end";

static void call_copy(lua_State *L, int index) {
    lua_pushvalue(L, index);
    if (lua_pcall(L, 0, 0, 0) != LUA_OK) {
        fail_msg("%s", lua_tostring(L, -1));
    }
}

static void start_script(lua_State *L, const char *code, uint64_t seed) {
    lua_settop(L, 0);
    lua_gc(L, LUA_GCSTOP);
    lua_pushinteger(L, (lua_Integer)seed);
    lua_setglobal(L, "seed");
    run_code(L, code);
}

typedef enum { MODE_INCREMENTAL, MODE_GENERATIONAL, MODE_SWITCHING } Mode;

static void mutate_and_validate(lua_State *L, Mode mode) {
    Global *g = L->global;
    unsigned phases = 0;
    size_t minor_steps = 0;
    for (uint64_t seed = 1; seed <= 2; seed++) {
        Random random = {seed};
        collector_set_generational(L, mode == MODE_GENERATIONAL);
        start_script(L, mutator, seed);
        for (int step = 0; step < 1500; step++) {
            for (size_t changes = random_below(&random, 20); changes > 0; changes--) {
                call_copy(L, 1);
            }
            if (collector_work(L, 1 + random_below(&random, 2000))) {
                finalize_due(L, SIZE_MAX);
            }
            if (mode == MODE_SWITCHING && random_below(&random, 40) == 0) {
                collector_set_generational(L, !g->collector.generational);
            }
            phases |= 1U << g->collector.phase;
            minor_steps += g->collector.minor;
            assert_heap_is_valid(L);
        }
    }
    assert_true((phases >> PHASE_MARK & 1) && (phases >> PHASE_SWEEP & 1) && (phases >> PHASE_PAUSE & 1));
    assert_int_equal(minor_steps > 0, mode != MODE_INCREMENTAL);
}

static void incremental_cycles_keep_the_heap_valid(void **state) {
    mutate_and_validate(*state, MODE_INCREMENTAL);
}

static void generational_cycles_keep_the_heap_valid(void **state) {
    mutate_and_validate(*state, MODE_GENERATIONAL);
}

static void changing_the_mode_keeps_the_heap_valid(void **state) {
    mutate_and_validate(*state, MODE_SWITCHING);
}

// Returns a function that changes `large` in a way that moves its values, and one that checks them. Nothing else holds
// them, so one that passes behind the slice is lost.
static const char rearranger[] =
    "math.randomseed(seed) "
    "local random, next_key = math.random, 0 "
    "large = {} "
    "local function add(count) "
    "  for _ = 1, count do next_key = next_key + 1 large[next_key + 0.5] = {next_key} end "
    "end "
    "for i = 1, 2000 do large[i] = {i} end "
    "add(2000) "
    "local changes = { "
    "  function() table.insert(large, 1, {0}) end, "
    "  function() if #large > 0 then table.remove(large, 1) end end, "
    "  function() local i = random(#large + 1) large[1], large[i] = large[i] or {0}, large[1] or {0} end, "
    "  function() add(1500) end, "
    "  function() for key in pairs(large) do "
    "    if math.type(key) == 'float' and random(3) > 1 then large[key] = nil end end add(600) end, "
    "  function() local first = #large + 1 for i = first + 500, first, -1 do large[i] = {i} end end, "
    "  function() for _ = 1, math.min(#large, 700) do table.remove(large) end end, "
    "} "
    "return function() changes[random(#changes)]() end, "
    "  function() for _, value in pairs(large) do assert(math.type(value[1]) == 'integer') end end";

static void a_large_table_may_change_between_its_slices(void **state) {
    lua_State *L = *state;
    const Collector *collector = &L->global->collector;
    for (uint64_t seed = 1; seed <= 40; seed++) {
        Random random = {seed};
        start_script(L, rearranger, seed);
        const Table *large = global_table(L, "large");
        lua_gc(L, LUA_GCCOLLECT);
        while (collector->sliced != large) {
            assert_false(collector_work(L, 1));
        }
        for (size_t pause = 0; collector->phase == PHASE_MARK; pause--) {
            if (pause == 0) {
                pause = 1 + random_below(&random, 1500);
                if (collector->sliced == large) {
                    call_copy(L, 1);
                }
            }
            collector_work(L, 1);
        }
        assert_heap_is_valid(L);
        call_copy(L, 2);
    }
}

static void a_step_marks_only_part_of_a_large_table(void **state) {
    lua_State *L = *state;
    start_script(L, "large = {} for i = 1, 50000 do large[i] = 'item' .. i end collectgarbage()", 0);
    const Table *large = global_table(L, "large");
    size_t marked = 0;
    while (marked < 50000) {
        collector_work(L, 1000);
        const size_t before = marked;
        while (marked < 50000 && !is_white(large->array[marked].as.object)) {
            marked++;
        }
        assert_in_range(marked - before, 0, 2000);
    }
}

static void the_validator_catches_a_missed_barrier(void **state) {
    lua_State *L = *state;
    Global *g = L->global;
    start_script(L, "old = {false} collectgarbage('generational')", 0);
    Table *old = global_table(L, "old");
    lua_newtable(L);
    assert_true(is_black(old) && is_white(stack_slot(L, -1)->as.object));
    assert_heap_is_valid(L);
    copy_value(&old->array[0], stack_slot(L, -1));
    assert_string_equal(collector_validate(g), "a black object refers to a white one");
    barrier_value(g, old, &old->array[0]);
    assert_heap_is_valid(L);
}

static void the_validator_catches_a_reference_to_the_dead(void **state) {
    lua_State *L = *state;
    start_script(L, "holder = {{}} collectgarbage()", 0);
    Object *held = global_table(L, "holder")->array[0].as.object;
    assert_true(is_white(held));
    held->marks ^= MARK_WHITES;
    assert_string_equal(collector_validate(L->global), "a live object refers to a dead one");
    held->marks ^= MARK_WHITES;
}

// Far more objects are gray at once than the list has room for.
static void marking_finishes_when_the_gray_list_cannot_grow(void **state) {
    lua_State *L = *state;
    for (int generational = 0; generational <= 1; generational++) {
        collector_set_generational(L, generational);
        start_script(L,
                     "collectgarbage() wide, keys, values = {}, setmetatable({}, {__mode = 'k'}), "
                     "  setmetatable({}, {__mode = 'v'}) "
                     "for i = 1, 5000 do wide[i] = {{'leaf' .. i}} keys[wide[i]] = {i} keys[{}] = i values[i] = {} end",
                     0);
        Host *host = host_of(L);
        host->refusing = true;
        bool overflowed = false;
        while (!collector_work(L, 1)) {
            overflowed |= L->global->collector.overflowed;
        }
        assert_heap_is_valid(L);
        collector_full(L);
        host->refusing = false;
        assert_true(overflowed && host->refused > 0);
        assert_heap_is_valid(L);
        run_code(L, "for i = 1, 5000 do assert(wide[i][1][1] == 'leaf' .. i and keys[wide[i]][1] == i) end "
                    "collectgarbage() assert(next(values) == nil) wide, keys = nil");
        lua_gc(L, LUA_GCCOLLECT);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(incremental_cycles_keep_the_heap_valid),
        STATE_TEST(generational_cycles_keep_the_heap_valid),
        STATE_TEST(changing_the_mode_keeps_the_heap_valid),
        STATE_TEST(a_large_table_may_change_between_its_slices),
        STATE_TEST(a_step_marks_only_part_of_a_large_table),
        STATE_TEST(the_validator_catches_a_missed_barrier),
        STATE_TEST(the_validator_catches_a_reference_to_the_dead),
        STATE_TEST(marking_finishes_when_the_gray_list_cannot_grow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
