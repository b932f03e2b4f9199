// Calls, errors, to-be-closed slots, and loading and dumping chunks.
#include "tests/api/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void call_adjusts_the_results(void **state) {
    lua_State *L = *state;
    run(L, "function echo(...) return ... end");
    run(L, "return echo, 1, 2, 3");
    lua_call(L, 3, 1);
    run(L, "return echo, 4");
    lua_call(L, 1, 3);
    run(L, "return echo, 5, 6");
    lua_call(L, 2, LUA_MULTRET);
    run(L, "return echo, 7");
    lua_call(L, 1, 0);
    assert_stack(L, "1 4 nil nil 5 6");
}

static void call_makes_room_for_any_number_of_results(void **state) {
    lua_State *L = *state;
    run(L, "return table.unpack, {[3000] = 'last'}, 1, 3000");
    lua_call(L, 3, LUA_MULTRET);
    assert_int_equal(lua_gettop(L), 3000);
    assert_string_equal(lua_tostring(L, 3000), "last");
}

static void call_reaches_builtins_and_callable_values(void **state) {
    lua_State *L = *state;
    run(L, "return setmetatable({}, {__call = function(...) return select('#', ...) end}), 'a'");
    lua_call(L, 1, 1);
    run(L, "return pcall, error, 'caught'");
    lua_call(L, 2, LUA_MULTRET);
    run(L, "return select, -1, 'x', 'y'");
    lua_call(L, 3, 2);
    assert_stack(L, "2 false 'caught' 'y' nil");
}

static int raise_argument(lua_State *L) {
    return lua_error(L);
}

static void pcall_leaves_only_the_error_object(void **state) {
    lua_State *L = *state;
    run(L, "return 'below', {}");
    lua_pushcfunction(L, raise_argument);
    lua_pushliteral(L, "ignored");
    lua_pushvalue(L, 2);
    assert_int_equal(lua_pcall(L, 2, 5, 0), LUA_ERRRUN);
    assert_true(lua_rawequal(L, 2, 3));
    lua_pushnil(L);
    assert_int_equal(lua_pcall(L, 0, 0, 0), LUA_ERRRUN);
    assert_stack(L, "'below' table table 'attempt to call a nil value'");
}

static int add_traceback(lua_State *L) {
    luaL_traceback(L, L, lua_tostring(L, 1), 1);
    return 1;
}

static void message_handler_runs_before_the_stack_unwinds(void **state) {
    lua_State *L = *state;
    lua_pushcfunction(L, add_traceback);
    run(L, "local function inner() error('boom') end\nreturn function() inner() end");
    assert_int_equal(lua_pcall(L, 0, 0, -2), LUA_ERRRUN);
    assert_string_equal(lua_tostring(L, 2), "test:1: boom\nstack traceback:\n\t[C]: in function 'error'\n"
                                            "\ttest:1: in upvalue 'inner'\n\ttest:2: in function <test:2>");
}

static void handler_that_always_fails_ends_the_call(void **state) {
    lua_State *L = *state;
    run(L, "return function(message) error(message, 0) end, error");
    int status = lua_pcall(L, 0, 0, 1);
    assert_true(status == LUA_ERRERR || status == LUA_ERRRUN);
    assert_int_equal(lua_gettop(L), 2);
    assert_int_equal(lua_type(L, 2), LUA_TSTRING);
    assert_outcome(L, "return 1 + 1", "2");
}

static int raise_formatted(lua_State *L) {
    return luaL_error(L, "%s %d", "code", 7);
}

static int where(lua_State *L) {
    luaL_where(L, (int)luaL_checkinteger(L, 1));
    return 1;
}

static void errors_carry_the_position_of_the_caller(void **state) {
    lua_State *L = *state;
    lua_register(L, "raise", raise_formatted);
    lua_register(L, "where", where);
    assert_outcome(L, "\n\nraise()", "error: test:3: code 7");
    assert_outcome(L, "return pcall(raise)", "false 'code 7'");
    assert_outcome(L, "\nreturn where(0), where(1), where(9), nil", "'' 'test:2: ' '' nil");
}

static const char closers[] = "log = ''\n"
                              "function closer(name) return setmetatable({}, {__close = function(_, problem)\n"
                              "    log = log .. name .. (problem and '!' .. problem or '') .. ' ' end}) end";

static int close_arguments_on_return(lua_State *L) {
    for (int index = 1; index <= lua_gettop(L); index++) {
        lua_toclose(L, index);
    }
    lua_pushliteral(L, "first");
    lua_pushliteral(L, "second");
    return 2;
}

static int close_arguments_on_error(lua_State *L) {
    close_arguments_on_return(L);
    return lua_error(L);
}

static void marked_slots_close_in_reverse_when_the_function_ends(void **state) {
    lua_State *L = *state;
    run(L, closers);
    lua_register(L, "finish", close_arguments_on_return);
    lua_register(L, "raise", close_arguments_on_error);
    assert_outcome(L, "return finish(closer('a'), false, nil, closer('b'))", "'first' 'second'");
    assert_outcome(L, "raise(closer('c'), closer('d'))", "error: second");
    assert_outcome(L, "return log", "'b a d!second c!second '");
    assert_contains(describe_outcome(L, "finish({})"), "got a non-closable value");
}

static void settop_and_closeslot_close_marked_slots(void **state) {
    lua_State *L = *state;
    run(L, closers);
    run(L, "return closer('a'), closer('b'), closer('c'), 'above'");
    for (int index = 1; index <= 3; index++) {
        lua_toclose(L, index);
    }
    lua_closeslot(L, 3);
    assert_stack(L, "table table nil 'above'");
    assert_outcome(L, "return log", "'c '");
    lua_pop(L, 3);
    assert_outcome(L, "return log", "'c b '");
    lua_settop(L, 0);
    assert_outcome(L, "return log", "'c b a '");
}

typedef struct {
    char bytes[4096];
    size_t size, position;
    int writes;
} Chunk;

static const char *read_one_byte(lua_State *L, void *data, size_t *size) {
    Chunk *chunk = data;
    // A reader may use the state, so the compiler must keep what it has made from being collected.
    lua_gc(L, LUA_GCCOLLECT);
    *size = chunk->position < chunk->size ? 1 : 0;
    return *size == 0 ? NULL : &chunk->bytes[chunk->position++];
}

static int write_chunk(lua_State *L, const void *bytes, size_t size, void *data) {
    (void)L;
    Chunk *chunk = data;
    if (size > sizeof chunk->bytes - chunk->size) {
        return 1;
    }
    if (size > 0) {
        memcpy(chunk->bytes + chunk->size, bytes, size);
    }
    chunk->size += size;
    return 0;
}

static int refuse_to_write(lua_State *L, const void *bytes, size_t size, void *data) {
    (void)L, (void)bytes, (void)size;
    ((Chunk *)data)->writes++;
    return 42;
}

static void load_takes_text_in_pieces(void **state) {
    lua_State *L = *state;
    Chunk chunk = {.bytes = "local function join(a) return a .. [[\r\nlong]] end return join('short'), 0x10"};
    chunk.size = strlen(chunk.bytes);
    assert_int_equal(lua_load(L, read_one_byte, &chunk, NULL, NULL), LUA_OK);
    lua_call(L, 0, LUA_MULTRET);
    assert_stack(L, "'shortlong' 16");
}

static const char *raise_in_reader(lua_State *L, void *data, size_t *size) {
    (void)data;
    *size = 0;
    luaL_error(L, "reader failed");
    return NULL;
}

static void load_returns_errors_without_raising(void **state) {
    lua_State *L = *state;
    assert_int_equal(lua_load(L, raise_in_reader, NULL, "=test", NULL), LUA_ERRRUN);
    assert_int_equal(luaL_loadstring(L, "x ="), LUA_ERRSYNTAX);
    assert_stack(L, "'reader failed' '[string \"x =\"]:1: unexpected symbol near <eof>'");
    lua_settop(L, 0);
    assert_int_equal(luaL_loadbufferx(L, "return", 6, "=test", "b"), LUA_ERRSYNTAX);
    assert_stack(L, "'attempt to load a text chunk (mode is 'b')'");
}

static void dumped_function_loads_with_fresh_upvalues(void **state) {
    lua_State *L = *state;
    run(L, "local up = 1 return function() return type(up), 2.5, ('x'):rep(2), debug.getinfo(1, 'l').currentline end");
    for (int strip = 0; strip <= 1; strip++) {
        Chunk chunk = {0};
        assert_int_equal(lua_dump(L, write_chunk, &chunk, strip), 0);
        assert_stack(L, "function");
        assert_int_equal(chunk.bytes[0], LUA_SIGNATURE[0]);
        assert_int_equal(lua_load(L, read_one_byte, &chunk, "=dump", "b"), LUA_OK);
        lua_call(L, 0, LUA_MULTRET);
        assert_stack(L, strip ? "function 'nil' 2.5 'xx' -1" : "function 'nil' 2.5 'xx' 1");

        assert_int_equal(luaL_loadbufferx(L, chunk.bytes, chunk.size, "=dump", "t"), LUA_ERRSYNTAX);
        assert_string_equal(lua_tostring(L, -1), "attempt to load a binary chunk (mode is 't')");
        for (size_t size = 1; size < chunk.size; size++) {
            lua_settop(L, 1);
            assert_int_equal(luaL_loadbuffer(L, chunk.bytes, size, "=dump"), LUA_ERRSYNTAX);
        }
        lua_settop(L, 1);
    }
}

static void dump_stops_at_the_writers_error_and_refuses_c_functions(void **state) {
    lua_State *L = *state;
    Chunk chunk = {0};
    run(L, "return print, function() end");
    assert_int_equal(lua_dump(L, refuse_to_write, &chunk, 0), 42);
    assert_int_equal(chunk.writes, 1);
    lua_pop(L, 1);
    assert_int_equal(lua_dump(L, write_chunk, &chunk, 0), 1);
    assert_int_equal(chunk.size, 0);
}

static void files_and_strings_are_loaded_and_run(void **state) {
    lua_State *L = *state;
    char path[] = "/tmp/perigee_api_XXXXXX";
    int descriptor = mkstemp(path);
    const char text[] = "#!ignored\nreturn debug.getinfo(1, 'l').currentline";
    assert_int_equal(write(descriptor, text, sizeof text - 1), sizeof text - 1);
    close(descriptor);

    assert_int_equal(luaL_loadfile(L, path), LUA_OK);
    assert_false(luaL_dofile(L, path));
    assert_false(luaL_dostring(L, "return 'a', 'b'"));
    assert_true(luaL_dostring(L, "error('c', 0)"));
    assert_stack(L, "function 2 'a' 'b' 'c'");
    assert_int_equal(luaL_loadfilex(L, path, "b"), LUA_ERRSYNTAX);
    remove(path);
    assert_int_equal(luaL_loadfile(L, path), LUA_ERRFILE);
    assert_contains(lua_tostring(L, -1), "cannot open /tmp/perigee_api_");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(call_adjusts_the_results),
        STATE_TEST(call_makes_room_for_any_number_of_results),
        STATE_TEST(call_reaches_builtins_and_callable_values),
        STATE_TEST(pcall_leaves_only_the_error_object),
        STATE_TEST(message_handler_runs_before_the_stack_unwinds),
        STATE_TEST(handler_that_always_fails_ends_the_call),
        STATE_TEST(errors_carry_the_position_of_the_caller),
        STATE_TEST(marked_slots_close_in_reverse_when_the_function_ends),
        STATE_TEST(settop_and_closeslot_close_marked_slots),
        STATE_TEST(load_takes_text_in_pieces),
        STATE_TEST(load_returns_errors_without_raising),
        STATE_TEST(dumped_function_loads_with_fresh_upvalues),
        STATE_TEST(dump_stops_at_the_writers_error_and_refuses_c_functions),
        STATE_TEST(files_and_strings_are_loaded_and_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
