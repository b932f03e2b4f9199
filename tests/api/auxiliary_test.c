// The auxiliary library: argument checks, buffers, modules and results.
#include "tests/api/support.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static int take_required(lua_State *L) {
    static const char *const modes[] = {"read", "write", NULL};
    lua_Integer integer = luaL_checkinteger(L, 1);
    lua_Number number = luaL_checknumber(L, 2);
    size_t length = 0;
    luaL_checklstring(L, 3, &length);
    const char *text = luaL_checkstring(L, 3);
    int mode = luaL_checkoption(L, 4, "write", modes);
    luaL_checktype(L, 5, LUA_TTABLE);
    luaL_checkany(L, 6);
    luaL_argcheck(L, integer > 0, 1, "must be positive");
    luaL_argexpected(L, !lua_isboolean(L, 6), 6, "non-boolean");
    lua_pushfstring(L, "%I %f %s/%d %d", integer, number, text, (int)length, mode);
    return 1;
}

static void required_arguments_are_converted_or_refused(void **state) {
    lua_State *L = *state;
    lua_register(L, "f", take_required);
    assert_outcome(L, "return f('8', 2, 345, 'read', {}, nil)", "'8 2.0 345/3 0'");
    assert_outcome(L, "return f(8.0, '2.5', 'a', nil, {}, 1)", "'8 2.5 a/1 1'");
    const char *const refusals[][2] = {
        {"f()", "error: test:1: bad argument #1 to 'f' (number expected, got no value)"},
        {"f(1.5)", "#1 to 'f' (number has no integer representation)"},
        {"f(1, 'x')", "#2 to 'f' (number expected, got string)"},
        {"f(1, 2, {})", "#3 to 'f' (string expected, got table)"},
        {"f(1, 2, '', 'seek')", "#4 to 'f' (invalid option 'seek')"},
        {"f(1, 2, '', nil, 5)", "#5 to 'f' (table expected, got number)"},
        {"f(1, 2, '', nil, {})", "#6 to 'f' (value expected)"},
        {"f(0, 2, '', nil, {}, 1)", "#1 to 'f' (must be positive)"},
        {"f(1, 2, '', nil, {}, true)", "#6 to 'f' (non-boolean expected, got boolean)"},
    };
    for (size_t row = 0; row < sizeof refusals / sizeof *refusals; row++) {
        assert_contains(describe_outcome(L, refusals[row][0]), refusals[row][1]);
    }
}

static int take_optional(lua_State *L) {
    size_t length = 0;
    const char *text = luaL_optlstring(L, 3, "abc", &length);
    lua_pushfstring(L, "%I %f %s/%d %s %I", luaL_optinteger(L, 1, 7), luaL_optnumber(L, 2, 0.5), text, (int)length,
                    luaL_optstring(L, 4, "none"), luaL_opt(L, luaL_checkinteger, 5, -1));
    return 1;
}

static void optional_arguments_default_only_when_nil_or_absent(void **state) {
    lua_State *L = *state;
    lua_register(L, "f", take_optional);
    assert_outcome(L, "return f(nil, nil)", "'7 0.5 abc/3 none -1'");
    assert_outcome(L, "return f(1, 2, 'x', 'y', 3)", "'1 2.0 x/1 y 3'");
    assert_contains(describe_outcome(L, "f(false)"), "#1 to 'f' (number expected, got boolean)");
}

static int refuse_first(lua_State *L) {
    return luaL_argerror(L, 1, "refused");
}

static int refuse_second(lua_State *L) {
    return luaL_typeerror(L, 2, "widget");
}

static void argument_errors_do_not_count_self(void **state) {
    lua_State *L = *state;
    lua_register(L, "first", refuse_first);
    lua_register(L, "second", refuse_second);
    assert_outcome(L, "({m = first}):m()", "error: test:1: calling 'm' on bad self (refused)");
    assert_outcome(L, "({m = second}):m(setmetatable({}, {__name = 'gadget'}))",
                   "error: test:1: bad argument #1 to 'm' (widget expected, got gadget)");
    assert_outcome(L, "return pcall(first)", "false 'bad argument #1 to 'first' (refused)'");
}

static void tolstring_pushes_the_text_of_any_value(void **state) {
    lua_State *L = *state;
    run(L, "return 1.0, nil, setmetatable({}, {__tostring = function() return 'custom' end}), {}");
    size_t length = 0;
    assert_contains(luaL_tolstring(L, -1, NULL), "table: 0x");
    lua_pop(L, 2);
    luaL_tolstring(L, -1, &length);
    assert_int_equal(length, 6);
    luaL_tolstring(L, 1, NULL);
    luaL_tolstring(L, 2, NULL);
    assert_stack(L, "1.0 nil table 'custom' '1.0' 'nil'");
    assert_string_equal(luaL_typename(L, 3), "table");
}

static void buffer_takes_every_kind_of_piece(void **state) {
    lua_State *L = *state;
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    luaL_addchar(&buffer, '<');
    luaL_addstring(&buffer, "one");
    luaL_addlstring(&buffer, "twofold", 3);
    lua_pushinteger(L, 3);
    luaL_addvalue(&buffer);
    luaL_addgsub(&buffer, "a.b.", ".", "::");
    luaL_buffsub(&buffer, 2);
    luaL_prepbuffer(&buffer)[0] = '>';
    luaL_addsize(&buffer, 1);
    assert_int_equal(luaL_bufflen(&buffer), 13);
    assert_memory_equal(luaL_buffaddr(&buffer), "<onetwo3a::b>", 13);
    luaL_pushresult(&buffer);
    assert_string_equal(luaL_gsub(L, "aaa", "aa", "b"), "ba");
    assert_stack(L, "'<onetwo3a::b>' 'ba'");
}

static void buffer_grows_through_collections(void **state) {
    lua_State *L = *state;
    luaL_Buffer buffer;
    lua_pushliteral(L, "below");
    luaL_buffinit(L, &buffer);
    for (int piece = 0; piece < 20; piece++) {
        run(L, "collectgarbage() return ('v'):rep(1500)");
        luaL_addvalue(&buffer);
        memset(luaL_prepbuffsize(&buffer, 500), 'p', 500);
        luaL_addsize(&buffer, 500);
    }
    luaL_pushresult(&buffer);
    lua_setglobal(L, "built");
    assert_outcome(L, "return built == (('v'):rep(1500) .. ('p'):rep(500)):rep(20)", "true");

    memset(luaL_buffinitsize(L, &buffer, 5000), 'z', 5000);
    luaL_pushresultsize(&buffer, 3);
    assert_stack(L, "'below' 'zzz'");
}

static int abandon_large_buffer(lua_State *L) {
    luaL_Buffer buffer;
    luaL_buffinitsize(L, &buffer, 100000);
    luaL_addchar(&buffer, 'x');
    luaL_prepbuffsize(&buffer, SIZE_MAX);
    return 0;
}

static void buffer_is_freed_after_an_error(void **state) {
    lua_State *L = *state;
    lua_register(L, "abandon", abandon_large_buffer);
    assert_outcome(L, "abandon()", "error: test:1: buffer too large");
}

static int return_upvalue(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    return 1;
}

static const luaL_Reg functions[] = {{"get", return_upvalue}, {"also", return_upvalue}, {"later", NULL}, {NULL, NULL}};

static void setfuncs_gives_each_function_the_upvalues(void **state) {
    lua_State *L = *state;
    luaL_newlibtable(L, functions);
    lua_pushliteral(L, "shared");
    luaL_setfuncs(L, functions, 1);
    assert_stack(L, "table");
    lua_setglobal(L, "module");
    assert_outcome(L, "return module.get(), module.also(), module.later", "'shared' 'shared' false");
}

static int open_module(lua_State *L) {
    luaL_newlib(L, functions);
    lua_pushvalue(L, 1);
    lua_setfield(L, -2, "name");
    return 1;
}

static void requiref_opens_a_module_once(void **state) {
    lua_State *L = *state;
    luaL_requiref(L, "mine", open_module, 0);
    assert_outcome(L, "return mine, require('mine').name, require('mine').get", "nil 'mine' function");
    luaL_requiref(L, "mine", open_module, 1);
    assert_true(lua_rawequal(L, 1, 2));
    assert_outcome(L, "return mine == package.loaded.mine", "true");
}

static void file_and_process_results_follow_the_library_convention(void **state) {
    lua_State *L = *state;
    assert_int_equal(luaL_fileresult(L, 1, "name"), 1);
    errno = ENOENT;
    assert_int_equal(luaL_fileresult(L, 0, "name"), 3);
    luaL_pushfail(L);
    assert_stack(L, "true nil 'name: No such file or directory' 2 nil");
    lua_settop(L, 0);

    const int wait_statuses[] = {0, 3 << 8, 9};
    for (int row = 0; row < 3; row++) {
        errno = 0;
        assert_int_equal(luaL_execresult(L, wait_statuses[row]), 3);
    }
    assert_stack(L, "true 'exit' 0 nil 'exit' 3 nil 'signal' 9");
}

static int close_stream(lua_State *L) {
    luaL_Stream *stream = luaL_checkudata(L, 1, LUA_FILEHANDLE);
    fclose(stream->f);
    lua_pushliteral(L, "closed by the host");
    return 1;
}

static void stream_made_by_the_host_works_with_the_io_library(void **state) {
    lua_State *L = *state;
    luaL_Stream *stream = lua_newuserdatauv(L, sizeof *stream, 0);
    stream->f = tmpfile();
    stream->closef = close_stream;
    luaL_setmetatable(L, LUA_FILEHANDLE);
    lua_setglobal(L, "file");
    assert_outcome(L, "file:write('text'):seek('set') return file:read('a'), file:close(), io.type(file)",
                   "'text' 'closed by the host' 'closed file'");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(required_arguments_are_converted_or_refused),
        STATE_TEST(optional_arguments_default_only_when_nil_or_absent),
        STATE_TEST(argument_errors_do_not_count_self),
        STATE_TEST(tolstring_pushes_the_text_of_any_value),
        STATE_TEST(buffer_takes_every_kind_of_piece),
        STATE_TEST(buffer_grows_through_collections),
        STATE_TEST(buffer_is_freed_after_an_error),
        STATE_TEST(setfuncs_gives_each_function_the_upvalues),
        STATE_TEST(requiref_opens_a_module_once),
        STATE_TEST(file_and_process_results_follow_the_library_convention),
        STATE_TEST(stream_made_by_the_host_works_with_the_io_library),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
