// Keeping scripts apart from the host and from each other: frozen tables, text-only loading and the sandbox.
#include "tests/api/support.h"

#include <pthread.h>
#include <string.h>

#include "perigee.h"

typedef enum { SET_TABLE, SET_FIELD, SET_INDEX, RAW_SET, RAW_INDEX, RAW_POINTER, METATABLE, REFERENCE, GLOBAL } Route;

// Takes a table, a route, a key and a value.
static int store(lua_State *L) {
    switch ((Route)lua_tointeger(L, 2)) {
    case SET_TABLE:
        lua_settable(L, 1);
        break;
    case SET_FIELD:
        lua_setfield(L, 1, "field");
        break;
    case SET_INDEX:
        lua_seti(L, 1, 1);
        break;
    case RAW_SET:
        lua_rawset(L, 1);
        break;
    case RAW_INDEX:
        lua_rawseti(L, 1, 1);
        break;
    case RAW_POINTER:
        lua_rawsetp(L, 1, L);
        break;
    case METATABLE:
        lua_setmetatable(L, 1);
        break;
    case REFERENCE:
        luaL_ref(L, 1);
        break;
    case GLOBAL:
        lua_setglobal(L, "field");
        break;
    }
    return 0;
}

static int try_store(lua_State *L, Route route) {
    lua_pushcfunction(L, store);
    lua_pushglobaltable(L);
    lua_pushinteger(L, route);
    lua_pushliteral(L, "field");
    lua_newtable(L);
    return lua_pcall(L, 4, 0, 0);
}

static void frozen_table_refuses_every_call_that_stores(void **state) {
    lua_State *L = *state;
    for (int route = SET_TABLE; route <= GLOBAL; route++) {
        assert_int_equal(try_store(L, (Route)route), LUA_OK);
    }
    run(L, "field, _G[1] = 'kept', 'kept' return setmetatable(_G, nil)");
    perigee_freeze(L, -1);
    for (int route = SET_TABLE; route <= GLOBAL; route++) {
        assert_int_equal(try_store(L, (Route)route), LUA_ERRRUN);
        assert_contains(lua_tostring(L, -1), "frozen table");
        lua_pop(L, 1);
    }
    assert_outcome(L, "return field, _G[1], getmetatable(_G)", "'kept' 'kept' nil");
}

static void text_only_closes_every_route(void **state) {
    lua_State *L = *state;
    run(L, "chunk, name = string.dump(function() return 7 end), os.tmpname() package.path = name "
           "io.open(name, 'wb'):write('#!perigee\\n', chunk):close() return chunk");
    const char *const routes[] = {
        "return assert(load(chunk))()",
        "return assert(load(chunk:gmatch('.'), 'pieces', 'b'))()",
        "return assert(loadfile(name, 'bt'))()",
        "return dofile(name)",
        "package.loaded.module = nil return (require('module'))",
    };
    for (size_t index = 0; index < sizeof routes / sizeof *routes; index++) {
        perigee_settextonly(L, 0);
        assert_outcome(L, routes[index], "7");
        perigee_settextonly(L, 1);
        assert_contains(describe_outcome(L, routes[index]), "attempt to load a binary chunk");
    }
    assert_int_equal(luaL_loadbufferx(L, lua_tostring(L, 1), lua_rawlen(L, 1), "host", "b"), LUA_ERRSYNTAX);
    assert_contains(describe_outcome(L, "return load('\\27LuaT')"), "attempt to load a binary chunk");
    assert_outcome(L, "return os.remove(name)", "true");
}

static const char *run_sandboxed(lua_State *L, const char *code) {
    lua_settop(L, 0);
    perigee_setsteplimit(L, 100000);
    perigee_clearstop(L);
    assert_int_equal(luaL_loadbuffer(L, code, strlen(code), "=script"), LUA_OK);
    perigee_newglobals(L);
    lua_setupvalue(L, -2, 1);
    lua_pcall(L, 0, LUA_MULTRET, 0);
    return describe_stack(L);
}

static void scripts_in_one_sandbox_cannot_affect_each_other(void **state) {
    lua_State *L = *state;
    perigee_opensandbox(L);
    perigee_setmemorylimit(L, 2 << 20);
    const struct {
        const char *code, *outcome;
    } vandals[] = {
        {"leak, print, string = 1 setmetatable(_G, {__index = error}) return 'done'", "'done'"},
        {"load('leak = 1')() return leak", "1"},
        {"string.upper = nil", "frozen table"},
        {"getmetatable('').__index = {}", "frozen table"},
        {"getmetatable('').__index.upper = nil", "frozen table"},
        {"setmetatable(table, {})", "frozen table"},
        {"collectgarbage('stop')", "invalid option"},
        {"while true do end", "step limit"},
        {"local text = 'x' while true do text = text .. text end", "not enough memory"},
    };
    for (size_t index = 0; index < sizeof vandals / sizeof *vandals; index++) {
        assert_contains(run_sandboxed(L, vandals[index].code), vandals[index].outcome);
        assert_string_equal(run_sandboxed(L, "return leak, print, ('a'):upper(), string.upper('b'), io, require"),
                            "nil function 'A' 'B' nil nil");
    }
    const char *dice = "math.randomseed(1) return math.random(0)";
    run_sandboxed(L, dice);
    const lua_Integer first = lua_tointeger(L, -1);
    run_sandboxed(L, "math.randomseed(1)");
    run_sandboxed(L, "return math.random(0)");
    assert_int_not_equal(lua_tointeger(L, -1), first);
}

static void every_shared_table_of_the_sandbox_is_frozen(void **state) {
    lua_State *L = *state;
    perigee_opensandbox(L);
    assert_string_equal(run_sandboxed(L, "local seen, open = {[_G] = true}, 0 "
                                         "local function visit(value)"
                                         "  if type(value) ~= 'table' or seen[value] then return end"
                                         "  seen[value] = true"
                                         "  if pcall(rawset, value, 1, 1) then open = open + 1 end"
                                         "  for _, inner in next, value do visit(inner) end"
                                         "  visit(getmetatable(value)) "
                                         "end "
                                         "for _, value in next, _G do visit(value) end visit(getmetatable('')) "
                                         "return open, seen[string], seen[math]"),
                        "0 true true");
}

static void *interrupt_state(void *L) {
    perigee_interrupt(L);
    return NULL;
}

static int start_interrupter(lua_State *L) {
    pthread_t *thread = lua_touserdata(L, lua_upvalueindex(1));
    assert_int_equal(pthread_create(thread, NULL, interrupt_state, L), 0);
    return 0;
}

static void another_thread_interrupts_a_pattern_match(void **state) {
    lua_State *L = *state;
    pthread_t thread = {0};
    lua_pushlightuserdata(L, &thread);
    lua_pushcclosure(L, start_interrupter, 1);
    lua_setglobal(L, "start");
    describe_outcome(L, "start() pcall(string.find, ('a'):rep(200), ('a*'):rep(30) .. 'b') escaped = true");
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_int_equal(perigee_getstop(L), PERIGEE_STOP_INTERRUPT);
    perigee_clearstop(L);
    assert_outcome(L, "return escaped", "nil");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(frozen_table_refuses_every_call_that_stores),
        STATE_TEST(text_only_closes_every_route),
        STATE_TEST(scripts_in_one_sandbox_cannot_affect_each_other),
        STATE_TEST(every_shared_table_of_the_sandbox_is_frozen),
        STATE_TEST(another_thread_interrupts_a_pattern_match),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
