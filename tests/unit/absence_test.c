// A metatable remembers which events it lacks, and forgets whenever it may have gained one.
#include "tests/unit/support/fixture.h"

#ifdef PERIGEE_NO_ABSENCE_FLAGS
static const bool has_flags = false;
#else
static const bool has_flags = true;
#endif

static int handle(lua_State *L) {
    lua_pushinteger(L, 42);
    return 1;
}

// Misses every event that the table lacks.
static void miss_everything(lua_State *L, Table *metatable) {
    for (Event event = 0; event < EVENT_COUNT; event++) {
        const bool lacks = is_nil(metatable_find(L->global, metatable, event));
        assert_int_equal(event_is_absent(metatable, event), has_flags && lacks);
    }
}

// A handler written straight into its slot is found by any lookup, so an operation that misses it has done none.
static void a_second_miss_does_no_lookup(void **state) {
    static const struct {
        Event event;
        const char *is_handled;
    } cases[] = {
        {EVENT_INDEX, "return object[1] == 42"},
        {EVENT_NEWINDEX, "object[1] = 1 local stored = rawget(object, 1) rawset(object, 1, nil) return not stored"},
        {EVENT_LEN, "return #object == 42"},
        {EVENT_EQ, "return object == other"},
        {EVENT_CONCAT, "return (pcall(function() return object .. 'x' end))"},
        {EVENT_CLOSE, "return (pcall(function() local _ <close> = object end))"},
    };
    static const char *const forms[] = {"meta = {}", "meta = {[0.5] = true}"};
    lua_State *L = *state;
    for (size_t form = 0; form < 2; form++) {
        for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
            const Event event = cases[index].event;
            run_code(L, forms[form]);
            // The entry is made last and emptied at once: no later store may move it, and the key is never collected.
            run_code(L, "object, other = setmetatable({}, meta), setmetatable({}, meta)");
            run_code(L, lua_pushfstring(L, "meta.%s = 1 meta.%s = nil", event_key(event), event_key(event)));
            Table *metatable = global_table(L, "meta");
            assert_int_equal(table_is_dictionary(metatable), form);
            run_code(L, cases[index].is_handled);
            assert_false(lua_toboolean(L, -1));
            assert_int_equal(event_is_absent(metatable, event), has_flags);

            Value *slot = table_find_name(metatable, L->global->event_keys[event]);
            set_value(slot, (Payload){.function = handle}, TAG_LIGHT_FUNCTION);
            // The stress build's validator would rightly object to the planted handler.
            lua_gc(L, LUA_GCSTOP);
            run_code(L, cases[index].is_handled);
            assert_int_equal(lua_toboolean(L, -1), !has_flags);

            metatable->absent_events = 0;
            run_code(L, cases[index].is_handled);
            assert_true(lua_toboolean(L, -1));
            lua_gc(L, LUA_GCRESTART);
            lua_settop(L, 0);
        }
    }
}

static void flags_are_set_one_event_at_a_time(void **state) {
    lua_State *L = *state;
    run_code(L, "meta = {}");
    Table *metatable = global_table(L, "meta");
    for (Event missed = 0; missed < EVENT_COUNT; missed++) {
        assert_true(is_nil(metatable_find(L->global, metatable, missed)));
        for (Event event = 0; event < EVENT_COUNT; event++) {
            assert_int_equal(event_is_absent(metatable, event), has_flags && event <= missed);
        }
    }
}

static void other_keys_leave_the_flags_alone(void **state) {
    lua_State *L = *state;
    run_code(L, "meta = {}");
    Table *metatable = global_table(L, "meta");
    miss_everything(L, metatable);
    run_code(L, "meta.index, meta.__other, meta[1], meta[0.5] = 1, 2, 3, 4");
    assert_int_equal(event_is_absent(metatable, EVENT_INDEX), has_flags);
}

static int store_by_setfield(lua_State *L) {
    lua_setfield(L, 1, lua_tostring(L, 2));
    return 0;
}

static int store_by_settable(lua_State *L) {
    lua_settable(L, 1);
    return 0;
}

static int store_by_rawset(lua_State *L) {
    lua_rawset(L, 1);
    return 0;
}

// Each is the body of a function that stores `value` in `meta`. `key` holds the event's key, and KEY stands for it.
static const char *const routes[] = {
    "meta.KEY = value",
    "meta.KEY = true",
    "meta[key] = value",
    "meta[key] = true",
    "meta[key:sub(1, 3) .. key:sub(4)] = value",
    "local _ENV = meta; (function() KEY = value end)()",
    "function meta.KEY() end",
    "rawset(meta, key, value)",
    "return rawset(meta, key, value)",
    "setmetatable({}, {__newindex = meta}).KEY = value",
    "setmetatable({}, {__newindex = setmetatable({}, {__newindex = meta})})[key] = value",
    "setmetatable(meta, {__newindex = rawset}).KEY = value",
    "store_by_setfield(meta, key, value)",
    "store_by_settable(meta, key, value)",
    "store_by_rawset(meta, key, value)",
    "store_by_setfield(setmetatable({}, {__newindex = meta}), key, value)",
};

// Each makes a table that lacks the event, and leads a warm site to a different state.
static const char *const layouts[] = {
    "return {}",
    "return {KEY = nil}",
    "local meta = {first = 1, KEY = 1} meta.KEY = nil return meta",
    "return {[0.5] = 1}",
    "local meta = {[0.5] = 1, KEY = 1} meta.KEY = nil return meta",
    "kept = kept or {[0.5] = 1} kept.KEY = nil return kept",
    "kept = kept or {} kept.KEY = nil return kept",
    "return {['field' .. math.random(9)] = 1, KEY = nil}",
    // The site learns on a table that has the event, then meets the same table without it.
    "kept = kept or {KEY = 1} if round > 3 then kept.KEY = nil end return kept",
};

static void push_with_key(lua_State *L, const char *body, Event event) {
    const char *code = lua_pushfstring(L, "local meta, key, value = ... %s", body);
    assert_int_equal(luaL_loadstring(L, luaL_gsub(L, code, "KEY", event_key(event))), LUA_OK);
    lua_rotate(L, -3, 1);
    lua_pop(L, 2);
}

// The first round finds the site cold, and the last finds it settled.
static void check_route(lua_State *L, const char *route, const char *layout, Event event) {
    run_code(L, "kept = nil");
    push_with_key(L, route, event);
    push_with_key(L, layout, event);
    for (int round = 1; round <= 12; round++) {
        lua_pushinteger(L, round);
        lua_setglobal(L, "round");
        lua_pushvalue(L, 2);
        lua_call(L, 0, 1);
        Table *metatable = stack_slot(L, -1)->as.table;
        miss_everything(L, metatable);
        lua_pushvalue(L, 1);
        lua_pushvalue(L, 3);
        lua_pushstring(L, event_key(event));
        lua_pushcfunction(L, handle);
        lua_call(L, 3, 0);
        if (is_nil(metatable_find(L->global, metatable, event))) {
            fail_msg("%s is not found in round %d of: %s\non: %s", event_key(event), round, route, layout);
        }
        lua_pop(L, 1);
    }
    lua_settop(L, 0);
}

static void every_store_of_an_event_clears_its_flag(void **state) {
    lua_State *L = *state;
    lua_register(L, "store_by_setfield", store_by_setfield);
    lua_register(L, "store_by_settable", store_by_settable);
    lua_register(L, "store_by_rawset", store_by_rawset);
    lua_gc(L, LUA_GCSTOP); // which keeps the stress build to its time
    for (Event event = 0; event < EVENT_COUNT; event++) {
        for (size_t route = 0; route < sizeof routes / sizeof *routes; route++) {
            for (size_t layout = 0; layout < sizeof layouts / sizeof *layouts; layout++) {
                check_route(L, routes[route], layouts[layout], event);
            }
        }
        assert_heap_is_valid(L);
        lua_gc(L, LUA_GCCOLLECT);
    }
}

// New tables take the cells of dead ones, whose flags were all set.
static void constructors_start_with_no_flag(void **state) {
    lua_State *L = *state;
    run_code(L,
             "local key = '__len' return function() return {__len = print}, {[key] = print}, {1, __len = print} end");
    for (int round = 0; round < 100; round++) {
        lua_pushvalue(L, 1);
        lua_call(L, 0, 3);
        for (int index = -3; index < 0; index++) {
            Table *metatable = stack_slot(L, index)->as.table;
            assert_false(is_nil(metatable_find(L->global, metatable, EVENT_LEN)));
            lua_pushnil(L);
            lua_setfield(L, index - 1, "__len");
            miss_everything(L, metatable);
        }
        lua_settop(L, 1);
        lua_gc(L, LUA_GCCOLLECT);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(a_second_miss_does_no_lookup),     STATE_TEST(flags_are_set_one_event_at_a_time),
        STATE_TEST(other_keys_leave_the_flags_alone), STATE_TEST(every_store_of_an_event_clears_its_flag),
        STATE_TEST(constructors_start_with_no_flag),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
