// The dispatch profile as a host sees it. Totals are exact from the first operation. How they divide is checked once a
// site is warm, as the number of runs that learning takes is not part of the interface.
#include "tests/api/support.h"

#include <string.h>

#include "perigee.h"

#ifdef PERIGEE_NO_ABSENCE_FLAGS
#define FLAGGED(count) 0, 0, count
#else
#define FLAGGED(count) 0, count, 0
#endif

#ifdef PERIGEE_NO_INLINE_CACHES
#define CACHED(count) 0, 0, count
#else
#define CACHED(count) count, 0, 0
#endif

typedef struct {
    int line;
    const char *event;
    size_t matches;
    perigee_Site site; // The last match, with the counts of all.
} Search;

static void match(void *data, const perigee_Site *site) {
    Search *search = data;
    if (site->line == search->line && strcmp(site->event, search->event) == 0) {
        const perigee_Site before = search->site;
        search->site = *site;
        search->site.fast += before.fast;
        search->site.absent += before.absent;
        search->site.lookups += before.lookups;
        search->matches++;
    }
}

static Search search(lua_State *L, int line, const char *event) {
    Search result = {.line = line, .event = event};
    perigee_visitprofile(L, match, &result);
    return result;
}

static uint64_t count_of(perigee_Site site) {
    return site.fast + site.absent + site.lookups;
}

// Runs `operation` 200 times to warm it and 1000 more, and returns the site with the counts of those 1000.
static perigee_Site measure(const char *event, const char *setup, const char *operation) {
    static char reason[64];
    lua_State *L = luaL_newstate();
    assert_non_null(L);
    luaL_openlibs(L);
    lua_gc(L, LUA_GCSTOP); // A store that the collector must see is slow.
    assert_true(perigee_startprofile(L, NULL, NULL));
    run(L, lua_pushfstring(L, "%s local x function go(from, to) for i = from, to do\n%s\nend end go(1, 200)", setup,
                           operation));
    const perigee_Site warm = search(L, 2, event).site;
    assert_int_equal(count_of(warm), 200);
    run(L, "go(201, 1200)");
    perigee_Site site = search(L, 2, event).site;
    site.fast -= warm.fast;
    site.absent -= warm.absent;
    site.lookups -= warm.lookups;
    site.chain_changes -= warm.chain_changes;
    snprintf(reason, sizeof reason, "%s", site.reason != NULL ? site.reason : "");
    site.reason = reason;
    lua_close(L);
    return site;
}

static void check_routes(perigee_Site site, uint64_t fast, uint64_t absent, uint64_t lookups) {
    if (site.fast != fast || site.absent != absent || site.lookups != lookups) {
        fail_msg("%d fast, %d absent and %d lookups (%s), not %d, %d and %d", (int)site.fast, (int)site.absent,
                 (int)site.lookups, site.reason, (int)fast, (int)absent, (int)lookups);
    }
}

static void cached_sites_are_fast(void **state) {
    (void)state;
    check_routes(measure("__index", "local t = {key = 1}", "x = t.key"), CACHED(1000));
    check_routes(measure("__newindex", "local t = {key = 1}", "t.key = i"), CACHED(1000));
    check_routes(measure("__index", "key = 1", "x = key"), CACHED(1000));
    check_routes(measure("__index", "local text = 'abc'", "x = text:len()"), CACHED(1000));
    check_routes(measure("__index", "local t = {1}", "x = t[1]"), 1000, 0, 0);
    const perigee_Site site = measure(
        "__index", "local t = setmetatable({}, {__index = setmetatable({}, {__index = {key = 1}})})", "x = t.key");
    check_routes(site, CACHED(1000));
    assert_int_equal(site.shapes, 1);
    assert_int_equal(site.metatables, 1);
}

static void direct_handlers_are_fast(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"__add", "x = a + 1"}, {"__unm", "x = -a"}, {"__len", "x = #a"},     {"__eq", "x = a == b"},
        {"__lt", "x = a < b"},  {"__call", "a()"},   {"__index", "x = a[i]"}, {"__newindex", "a.key = i"},
    };
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
        char setup[160];
        snprintf(setup, sizeof setup,
                 "local m = {%s = function() end} local a, b = setmetatable({}, m), setmetatable({}, m)",
                 cases[index][0]);
        const perigee_Site site = measure(cases[index][0], setup, cases[index][1]);
        check_routes(site, 1000, 0, 0);
        assert_string_equal(site.reason, "");
    }
}

static void missing_events_are_served_by_flags(void **state) {
    (void)state;
    static const char setup[] = "local m = {} local a, b = setmetatable({}, m), setmetatable({}, m)";
    check_routes(measure("__len", setup, "x = #a"), FLAGGED(1000));
    check_routes(measure("__eq", setup, "x = a == b"), FLAGGED(1000));
    check_routes(measure("__index", setup, "x = a[i]"), FLAGGED(1000));
    check_routes(measure("__newindex", setup, "a[i] = i"), FLAGGED(1000));
}

static void a_cleared_flag_costs_one_lookup(void **state) {
    (void)state;
    const perigee_Site site =
        measure("__len", "local m = {} local a = setmetatable({}, m)", "if i % 10 == 0 then m.__add = i end x = #a");
#ifdef PERIGEE_NO_ABSENCE_FLAGS
    check_routes(site, 0, 0, 1000);
#else
    check_routes(site, 0, 900, 100);
#endif
    assert_string_equal(site.reason, "the absence flag was not set");
}

static void slow_sites_say_why(void **state) {
    (void)state;
    static const char *const cases[][4] = {
        {"__index", "local all = {} for k = 1, 40 do all[k] = {['tag' .. k] = 1, key = 1} end",
         "x = rawget(all, i % 40 + 1).key", "saw 40 shapes"},
        {"__index", "local all = {} for k = 1, 9 do all[k] = setmetatable({}, {__index = {key = k}}) end",
         "x = rawget(all, i % 9 + 1).key", "saw 9 metatables"},
        {"__index", "local setmetatable = setmetatable", "x = setmetatable({}, {__index = {key = i}}).key",
         "saw at least 1,000 metatables"},
        {"__index", "local t = setmetatable({}, {__index = {1}})", "x = t[1]", "a computed key follows a chain"},
        {"__index", "local t = setmetatable({}, {__index = setmetatable({}, {__index = rawequal})})", "x = t.key",
         "the chain is not all tables"},
        {"__newindex", "local t = setmetatable({}, {__newindex = {}})", "t.key = i", "the store follows a chain"},
        {"__add", "local t = setmetatable({}, {__add = setmetatable({}, {__call = rawequal})})", "x = t + 1",
         "the handler is not a function"},
        {"__lt", "local t = setmetatable({}, {__lt = rawequal})", "x = t < 1", "no fast path takes these operands"},
        {"__index", "local t = {1} debug.sethook(function() end, 'l')", "x = t[1]", "a line or count hook is set"},
    };
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
        char setup[200];
        snprintf(setup, sizeof setup, "local rawget = rawget %s", cases[index][1]);
        const perigee_Site site = measure(cases[index][0], setup, cases[index][2]);
        check_routes(site, 0, 0, 1000);
        assert_string_equal(site.reason, cases[index][3]);
    }
}

static void changes_to_a_chain_are_counted(void **state) {
    (void)state;
    const perigee_Site site =
        measure("__index", "local m, one, two = {}, {key = 1}, {key = 2} m.__index = one local t = setmetatable({}, m)",
                "if i % 25 == 0 then one, two = two, one m.__index = one end x = t.key");
#ifdef PERIGEE_NO_INLINE_CACHES
    check_routes(site, 0, 0, 1000);
    assert_string_equal(site.reason, "the site has no cache");
#else
    check_routes(site, 960, 0, 40);
    assert_int_equal(site.chain_changes, 40);
    assert_string_equal(site.reason, "chain changed 48 times");
#endif
}

static void count_visit(void *data, const perigee_Site *site) {
    (void)site;
    ++*(size_t *)data;
}

static size_t site_count(lua_State *L) {
    size_t count = 0;
    perigee_visitprofile(L, count_visit, &count);
    return count;
}

static void operations_that_need_no_metatable_are_not_counted(void **state) {
    lua_State *L = *state;
    assert_true(perigee_startprofile(L, NULL, NULL));
    run(L, "local a, b, s, f = {}, {}, 's', function() end "
           "for i = 1, 50 do local x = -i + i * 0.5 < i, #a, #s, a == b, s .. i, s < s, f() end");
    assert_int_equal(site_count(L), 0);
}

static void a_site_names_its_place(void **state) {
    lua_State *L = *state;
    assert_true(perigee_startprofile(L, NULL, NULL));
    run(L, "local t = {}\nlocal function f(t)\nreturn t['a\\0b'] end f(t)");
    const perigee_Site site = search(L, 3, "__index").site;
    assert_string_equal(site.source, "test");
    assert_int_equal(site.function_line, 2);
    assert_int_equal(site.instruction, 1);
    assert_int_equal(site.key_length, 3);
    assert_memory_equal(site.key, "a\0b", 4);
    assert_null(site.reason);
}

static void starting_late_counts_functions_that_are_warm(void **state) {
    lua_State *L = *state;
    run(L, "local t = {key = 1} function go(f) for _ = 1, 100 do\nf(t.key)\nend end go(pcall)");
    assert_int_equal(site_count(L), 0);
    assert_true(perigee_startprofile(L, NULL, NULL));
    run(L, "go(pcall)");
    assert_true(perigee_startprofile(L, NULL, NULL));
    run(L, "go(setmetatable({}, {__call = rawequal}))");
    assert_int_equal(count_of(search(L, 2, "__index").site), 200);
    assert_int_equal(count_of(search(L, 2, "__call").site), 100);
}

static void yields_errors_and_hooks_count_once(void **state) {
    lua_State *L = *state;
    assert_true(perigee_startprofile(L, NULL, NULL));
    run(L, "local t = setmetatable({}, {__add = coroutine.yield, __sub = error, __close = rawequal}) "
           "local next_sum = coroutine.wrap(function() while true do\nlocal _ <close>, _ = t, t + 1\nend end) "
           "for i = 1, 30 do next_sum() debug.sethook(i % 2 == 0 and rawequal or nil, '', 1) pcall(function()\n"
           "return t - 1\nend) end debug.sethook()");
    assert_int_equal(count_of(search(L, 2, "__add").site), 30);
    assert_int_equal(count_of(search(L, 2, "__close").site), 29);
    assert_int_equal(count_of(search(L, 4, "__sub").site), 30);
}

// Each function is likely to get the addresses of the one before.
static void records_outlive_their_functions(void **state) {
    lua_State *L = *state;
    assert_true(perigee_startprofile(L, NULL, NULL));
    run(L, "for i = 1, 100 do load('local t = ...\\nreturn t.key' .. i, '=chunk' .. i)({}) collectgarbage() end");
    const Search found = search(L, 2, "__index");
    assert_int_equal(found.matches, 100);
    assert_int_equal(count_of(found.site), 100);
    assert_string_equal(found.site.source, "chunk100");
    assert_string_equal(found.site.key, "key100");
}

static void note_finalizer_count(lua_State *L, void *data) {
    *(uint64_t *)data = count_of(search(L, 2, "__index").site);
}

static void the_last_visit_comes_after_the_finalizers(void **state) {
    (void)state;
    uint64_t count = 0;
    lua_State *L = luaL_newstate();
    assert_non_null(L);
    luaL_openlibs(L);
    assert_true(perigee_startprofile(L, note_finalizer_count, &count));
    run(L, "kept = setmetatable({}, {__gc = function(t) for _ = 1, 7 do\nlocal _ = t.key\nend end})");
    lua_close(L);
    assert_int_equal(count, 7);
}

// The script allocates nothing once it has run, so each refusal falls on the profiler.
static void every_operation_is_recorded_or_reported_when_memory_runs_out(void **state) {
    (void)state;
    size_t lost_runs = 0;
    for (size_t granted = 0, refused = 1; refused > 0; granted++) {
        Ledger ledger = {0};
        lua_State *L = lua_newstate(ledger_allocate, &ledger);
        assert_non_null(L);
        luaL_openlibs(L);
        lua_gc(L, LUA_GCSTOP);
        run(L, "local all, pcall, type = {}, pcall, type for k = 1, 10 do all[k] = setmetatable({['tag' .. k] = 1, key "
               "= k}, {}) end "
               "local function go() local sum = 0 for k = 1, 10 do\nsum = sum + all[k].key pcall(type, k)\nend return "
               "sum end "
               "for _ = 1, 30 do go() end return go");
        ledger.refuse_from = ledger.requests + granted + 1;
        const int started = perigee_startprofile(L, NULL, NULL);
        assert_int_equal(lua_pcall(L, 0, 1, 0), LUA_OK);
        assert_int_equal(lua_tointeger(L, -1), 55);
        size_t sites = 0;
        const uint64_t unrecorded = perigee_visitprofile(L, count_visit, &sites);
        assert_int_equal(count_of(search(L, 2, "__index").site) + unrecorded, started ? 20 : 0);
        lost_runs += unrecorded > 0;
        refused = ledger.refused;
        lua_close(L);
        assert_int_equal(ledger.bytes, 0);
    }
    assert_true(lost_runs > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cached_sites_are_fast),
        cmocka_unit_test(direct_handlers_are_fast),
        cmocka_unit_test(missing_events_are_served_by_flags),
        cmocka_unit_test(a_cleared_flag_costs_one_lookup),
        cmocka_unit_test(slow_sites_say_why),
        cmocka_unit_test(changes_to_a_chain_are_counted),
        STATE_TEST(operations_that_need_no_metatable_are_not_counted),
        STATE_TEST(a_site_names_its_place),
        STATE_TEST(starting_late_counts_functions_that_are_warm),
        STATE_TEST(yields_errors_and_hooks_count_once),
        STATE_TEST(records_outlive_their_functions),
        cmocka_unit_test(the_last_visit_comes_after_the_finalizers),
        cmocka_unit_test(every_operation_is_recorded_or_reported_when_memory_runs_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
