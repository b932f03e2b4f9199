// What perigee.h adds to the Lua API: one plain use of each call.
#include "tests/api/support.h"

#include <string.h>

#include "perigee.h"

static void rules_hold_for_every_thread(void **state) {
    lua_State *L = *state;
    assert_int_equal(perigee_getrules(L), PERIGEE_RULES_54);
    perigee_setrules(lua_newthread(L), PERIGEE_RULES_51);
    assert_int_equal(perigee_getrules(L), PERIGEE_RULES_51);
    assert_outcome(L, "return #setmetatable({1}, {__len = error})", "1");
}

static void step_limit_stops_the_state_until_it_is_cleared(void **state) {
    lua_State *L = *state;
    assert_null(perigee_getstoptrace(L));
    uint64_t before = perigee_getsteps(L);
    perigee_setsteplimit(L, 10000);
    assert_contains(describe_outcome(L, "while true do pcall(function() while true do end end) end"), "step limit");
    assert_int_equal(perigee_getstop(L), PERIGEE_STOP_STEPS);
    assert_contains(perigee_getstoptrace(L), "test:1:");
    assert_true(perigee_getsteps(L) - before >= 10000);
    assert_contains(describe_outcome(L, "ran = true"), "step limit");

    perigee_setsteplimit(L, 0);
    perigee_clearstop(L);
    assert_int_equal(perigee_getstop(L), PERIGEE_STOP_NONE);
    assert_outcome(L, "return ran", "nil");
}

static int work_for_long(lua_State *L) {
    for (int round = 0; round < 1000000; round++) {
        perigee_spend(L, 1000);
    }
    return 0;
}

static void c_function_that_spends_can_be_stopped(void **state) {
    lua_State *L = *state;
    lua_register(L, "work", work_for_long);
    perigee_setsteplimit(L, 100000);
    assert_contains(describe_outcome(L, "work()"), "step limit");
}

static void time_limit_stops_a_loop(void **state) {
    lua_State *L = *state;
    perigee_settimelimit(L, 0.01);
    assert_contains(describe_outcome(L, "while true do end"), "time limit");
    assert_int_equal(perigee_getstop(L), PERIGEE_STOP_TIME);
}

static int interrupt(lua_State *L) {
    perigee_interrupt(L);
    return 0;
}

static void interrupt_stops_a_loop(void **state) {
    lua_State *L = *state;
    lua_register(L, "interrupt", interrupt);
    assert_contains(describe_outcome(L, "interrupt() while true do end"), "interrupt");
    assert_int_equal(perigee_getstop(L), PERIGEE_STOP_INTERRUPT);
}

static void slices_end_apart_from_yields(void **state) {
    lua_State *L = *state;
    lua_State *thread = lua_newthread(L);
    run(thread, "return function() local sum = 0 for i = 1, 100000 do sum = sum + i end coroutine.yield(sum) end");
    perigee_setslice(L, 1000);
    int slices = 0, count = 0;
    while (lua_resume(thread, L, 0, &count) == LUA_YIELD && perigee_sliceended(thread)) {
        assert_int_equal(count, 0);
        slices++;
    }
    assert_true(slices > 1);
    assert_int_equal(lua_status(thread), LUA_YIELD);
    assert_int_equal(lua_tointeger(thread, -1), 5000050000);
}

static void memory_limit_counts_what_the_allocator_gave(void **state) {
    lua_State *L = *state;
    void *ledger = NULL;
    lua_getallocf(L, &ledger);
    assert_int_equal(perigee_getmemory(L), ((Ledger *)ledger)->bytes);
    size_t limit = perigee_getmemory(L) + 500000;
    perigee_setmemorylimit(L, limit);
    assert_outcome(L, "local text = 'x' for _ = 1, 24 do text = text .. text end", "error: not enough memory");
    assert_true(((Ledger *)ledger)->bytes <= limit);
    assert_outcome(L, "for i = 1, 50 do local _ = ('x'):rep(50000 + i) end return 'collected'", "'collected'");
    perigee_setmemorylimit(L, 0);
    assert_outcome(L, "return #('x'):rep(1000000)", "1000000");
}

static void budgeted_collection_finishes_cycles(void **state) {
    lua_State *L = *state;
    run(L, "weak = setmetatable({{}}, {__mode = 'v'})");
    int cycles = 0;
    for (int call = 0; call < 100000 && cycles < 2; call++) {
        cycles += perigee_collect(L, 100);
    }
    assert_int_equal(cycles, 2);
    assert_outcome(L, "return weak[1]", "nil");
}

static int store_field(lua_State *L) {
    lua_setfield(L, 1, "field");
    return 0;
}

static void frozen_table_refuses_the_api_too(void **state) {
    lua_State *L = *state;
    lua_register(L, "store", store_field);
    run(L, "settings = {field = 1, inner = {}} return settings, settings.inner, 5");
    perigee_freeze(L, -3);
    assert_true(perigee_isfrozen(L, 1));
    assert_false(perigee_isfrozen(L, 2) || perigee_isfrozen(L, 3));
    assert_outcome(L, "return (pcall(store, settings, 2)), (pcall(store, settings.inner, 2)), settings.field",
                   "false true 1");
    luaL_requiref(L, "perigee", luaopen_perigee, 1);
    assert_outcome(L, "return perigee.isfrozen(settings)", "true");
}

static void text_only_refuses_binary_chunks(void **state) {
    lua_State *L = *state;
    run(L, "chunk = string.dump(function() end)");
    perigee_settextonly(L, 1);
    assert_outcome(L, "return (load(chunk, 'dump', 'b')), (load(''))", "nil function");
    perigee_settextonly(L, 0);
    assert_outcome(L, "return (load(chunk))", "function");
}

static void sandboxed_scripts_have_their_own_globals(void **state) {
    (void)state;
    lua_State *L = luaL_newstate();
    perigee_opensandbox(L);
    for (int script = 0; script < 2; script++) {
        luaL_loadstring(L, "count = (count or 0) + 1 return count, io, (pcall(rawset, string, 'x', 1))");
        perigee_newglobals(L);
        lua_setupvalue(L, -2, 1);
        assert_int_equal(lua_pcall(L, 0, LUA_MULTRET, 0), LUA_OK);
    }
    assert_stack(L, "1 nil false 1 nil false");
    lua_close(L);
}

static void ffi_loads_only_after_the_host_enables_it(void **state) {
    lua_State *L = *state;
    const char *code = "package.path, package.cpath = '', '' return (pcall(require, 'ffi'))";
    assert_outcome(L, code, "false");
    const char *expected = perigee_enableffi(L) ? "true" : "false";
    assert_outcome(L, code, expected);
}

static void null_userdata_equals_nil_and_is_still_true(void **state) {
    lua_State *L = *state;
    assert_non_null(perigee_newnulluserdata(L, 8, 0));
    lua_pushnil(L);
    assert_true(lua_compare(L, 1, 2, LUA_OPEQ));
    lua_pop(L, 1);
    lua_setglobal(L, "null");
    assert_outcome(L, "local none return null == nil, nil ~= null, none == null, not null, rawequal(null, nil)",
                   "true false true false false");
}

typedef struct {
    char text[4096];
    size_t size;
} Listing;

static int write_listing(lua_State *L, const void *bytes, size_t size, void *data) {
    (void)L;
    Listing *listing = data;
    if (size >= sizeof listing->text - listing->size) {
        return 1;
    }
    memcpy(listing->text + listing->size, bytes, size);
    listing->size += size;
    return 0;
}

static void listing_shows_a_lua_function(void **state) {
    lua_State *L = *state;
    Listing listing = {0};
    run(L, "return print, function(parameter) return parameter() end");
    assert_int_equal(perigee_list(L, 1, NULL, write_listing, &listing), 0);
    assert_contains(listing.text, "parameter");
    lua_pop(L, 1);
    assert_int_equal(perigee_list(L, 1, NULL, write_listing, &listing), 1);
}

static void linked_chunk_preloads_its_modules(void **state) {
    lua_State *L = *state;
    luaL_loadstring(L, "result = require('greeting') .. ...");
    luaL_loadstring(L, "return 'hello, '");
    const char *const modules[] = {NULL, "greeting"};
    perigee_link(L, 2, modules);
    assert_stack(L, "function");
    lua_pushliteral(L, "world");
    lua_call(L, 1, 0);
    assert_outcome(L, "return result", "'hello, world'");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(rules_hold_for_every_thread),
        STATE_TEST(step_limit_stops_the_state_until_it_is_cleared),
        STATE_TEST(c_function_that_spends_can_be_stopped),
        STATE_TEST(time_limit_stops_a_loop),
        STATE_TEST(interrupt_stops_a_loop),
        STATE_TEST(slices_end_apart_from_yields),
        STATE_TEST(memory_limit_counts_what_the_allocator_gave),
        STATE_TEST(budgeted_collection_finishes_cycles),
        STATE_TEST(frozen_table_refuses_the_api_too),
        STATE_TEST(text_only_refuses_binary_chunks),
        cmocka_unit_test(sandboxed_scripts_have_their_own_globals),
        STATE_TEST(ffi_loads_only_after_the_host_enables_it),
        STATE_TEST(null_userdata_equals_nil_and_is_still_true),
        STATE_TEST(listing_shows_a_lua_function),
        STATE_TEST(linked_chunk_preloads_its_modules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
