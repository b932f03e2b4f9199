// A build with checks names the call that was misused. Each misuse is made in a child process, which it may end.
#include "tests/api/support.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static int push_without_room(lua_State *L) {
    for (int count = 0; count < 100000; count++) {
        lua_pushnil(L);
    }
    return 0;
}

static int read_below_the_frame(lua_State *L) {
    lua_pushvalue(L, -5);
    return 0;
}

static int read_index_zero(lua_State *L) {
    return lua_type(L, 0);
}

static int pop_too_many(lua_State *L) {
    lua_pop(L, 3);
    return 0;
}

static int call_without_the_arguments(lua_State *L) {
    lua_pushnil(L);
    lua_call(L, 4, 0);
    return 0;
}

static int read_a_number_raw(lua_State *L) {
    lua_pushinteger(L, 1);
    return lua_rawgeti(L, 1, 1);
}

static void assert_reported(lua_State *L, lua_CFunction misuse, const char *call) {
    FILE *report = tmpfile();
    assert_non_null(report);
    fflush(NULL);
    pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        // A crash must end the child, not return to its copy of the test runner.
        signal(SIGSEGV, SIG_DFL);
        dup2(fileno(report), STDERR_FILENO);
        lua_pushcfunction(L, misuse);
        if (lua_pcall(L, 0, 0, 0) != LUA_OK) {
            fputs(lua_tostring(L, -1), stderr);
        }
        _exit(0);
    }
    assert_int_equal(waitpid(child, NULL, 0), child);
    char text[200] = {0};
    rewind(report);
    assert_true(fread(text, 1, sizeof text - 1, report) > 0);
    fclose(report);
    assert_contains(text, call);
}

static void misuse_is_reported_with_the_name_of_the_call(void **state) {
    lua_State *L = *state;
#ifndef PERIGEE_CHECKS
    skip();
#endif
    assert_reported(L, push_without_room, "lua_pushnil");
    assert_reported(L, read_below_the_frame, "lua_pushvalue");
    assert_reported(L, read_index_zero, "lua_type");
    assert_reported(L, pop_too_many, "lua_settop");
    assert_reported(L, call_without_the_arguments, "lua_callk");
    assert_reported(L, read_a_number_raw, "lua_rawgeti");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(misuse_is_reported_with_the_name_of_the_call),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
