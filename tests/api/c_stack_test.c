// Endless nesting of every kind is a Lua error, on a thread whose C stack is 512 KiB.
// heavy: some of the programs fill a stack of a million slots.
#include "tests/api/support.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

#if defined(__SANITIZE_ADDRESS__)
#define HAS_RED_ZONES 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HAS_RED_ZONES 1
#endif
#endif

// AddressSanitizer pads every local, which makes frames several times their real size.
#ifdef HAS_RED_ZONES
enum { STACK_SIZE = 4 * 512 * 1024 };
#else
enum { STACK_SIZE = 512 * 1024 };
#endif

typedef struct {
    const char *code;
    char outcome[256];
    bool usable_afterwards;
} Job;

static int call_from_c(lua_State *L) {
    lua_call(L, lua_gettop(L) - 1, 1);
    return 1;
}

static int index_from_c(lua_State *L) {
    lua_gettable(L, 1);
    return 1;
}

static int resume_from_c(lua_State *L) {
    lua_State *thread = lua_newthread(L);
    lua_pushcfunction(thread, resume_from_c);
    int count = 0;
    lua_resume(thread, L, 0, &count);
    lua_xmove(thread, L, 1);
    return lua_error(L);
}

static void *run_job(void *data) {
    Job *job = data;
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    lua_register(L, "call", call_from_c);
    lua_register(L, "index", index_from_c);
    lua_register(L, "resume", resume_from_c);
    // Each level of nesting may put its position before the message, so the end is what tells.
    const char *message = luaL_dostring(L, job->code) ? lua_tostring(L, -1) : "no error";
    size_t length = strlen(message), kept = sizeof job->outcome - 1;
    snprintf(job->outcome, sizeof job->outcome, "%s", message + (length > kept ? length - kept : 0));
    job->usable_afterwards = !luaL_dostring(L, "return call(call, type, 1)");
    lua_close(L);
    return NULL;
}

static void assert_raises_on_small_stack(const char *code, const char *part) {
    Job job = {.code = code};
    pthread_attr_t attributes;
    pthread_t thread;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, STACK_SIZE), 0);
    assert_int_equal(pthread_create(&thread, &attributes, run_job, &job), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    pthread_attr_destroy(&attributes);
    if (strstr(job.outcome, part) == NULL || !job.usable_afterwards) {
        fail_msg("%s\nended with: %s", code, job.outcome);
    }
}

static void assert_overflows(const char *code) {
    assert_raises_on_small_stack(code, "stack overflow");
}

static void calls_overflow_cleanly(void **state) {
    (void)state;
    assert_overflows("local function f() return 1 + f() end f()");
    assert_overflows("local function f() return call(f) end f()");
    assert_overflows("local function f() local _, problem = pcall(f) error(problem, 0) end f()");
    assert_overflows("local function f() table.sort({1, 2}, f) end f()");
    assert_overflows("local function f() local _, problem = load(f) error(problem, 0) end f()");
    assert_overflows("package.preload.m = function() require('m') end require('m')");
}

static void metamethods_overflow_cleanly(void **state) {
    (void)state;
    assert_overflows("return setmetatable({}, {__index = function(t, k) return t[k] + 1 end}).x");
    assert_overflows("return setmetatable({}, {__index = index}).x");
    assert_overflows("return setmetatable({}, {__concat = function(a, b) return a .. b end}) .. 'x'");
    assert_overflows("return tostring(setmetatable({}, {__tostring = function(t) return tostring(t) end}))");
    assert_overflows("return tostring(setmetatable({}, {__tostring = function(t) return ('%s'):format(t) end}))");
    assert_overflows("return setmetatable({}, {__index = function(t) return table.concat(t, '', 1, 1) end})[1]");
}

static void patterns_overflow_cleanly(void **state) {
    (void)state;
    assert_raises_on_small_stack("return ('a'):rep(300000):match(('a?'):rep(300000))", "pattern too complex");
    assert_overflows("local function f(s) return (s:gsub('.', f)) end f('a')");
    assert_overflows("local t = {} setmetatable(t, {__index = function(_, s) return (s:gsub('.', t)) end}) return t.a");
}

static void syntax_overflows_cleanly(void **state) {
    (void)state;
    const char *const openings[] = {"'return ' .. ('('):rep(n)",      "'return ' .. ('{'):rep(n)",
                                    "'return ' .. ('- '):rep(n)",     "'return ' .. ('a ^ '):rep(n)",
                                    "'return ' .. ('a .. ('):rep(n)", "'return ' .. ('f('):rep(n)",
                                    "'return ' .. ('a['):rep(n)",     "('do '):rep(n)",
                                    "('if a then '):rep(n)",          "('function f() '):rep(n)"};
    for (size_t row = 0; row < sizeof openings / sizeof *openings; row++) {
        char code[256];
        snprintf(code, sizeof code, "local n = 100000 error(select(2, load(%s, '=deep')), 0)", openings[row]);
        assert_raises_on_small_stack(code, "overflow");
    }
    // A chain of concatenations is parsed by a loop, and so meets another limit.
    assert_raises_on_small_stack("assert(load('return ' .. ('a .. '):rep(100000)))", "too many registers");
}

static void coroutines_overflow_cleanly(void **state) {
    (void)state;
    assert_overflows("local function f() coroutine.wrap(f)() end f()");
    assert_overflows("local function f() error(select(2, coroutine.resume(coroutine.create(f))), 0) end f()");
    assert_overflows("resume()");
    assert_overflows("local last for _ = 1, 1000 do local previous = last\n"
                     "    last = coroutine.create(function() local _ <close> = setmetatable({}, {__close = function()\n"
                     "        if previous then assert(coroutine.close(previous)) end end}) coroutine.yield() end)\n"
                     "    coroutine.resume(last)\n"
                     "end assert(coroutine.close(last))");
}

static void deepest_pattern_and_syntax_fit_on_top_of_the_deepest_calls(void **state) {
    (void)state;
    assert_overflows("local function f(s)\n"
                     "    pcall(string.match, ('a'):rep(300), ('a?'):rep(300))\n"
                     "    load('return ' .. ('{'):rep(300))\n"
                     "    return (s:gsub('.', f))\n"
                     "end f('a')");
}

static void message_handler_that_overflows_ends_the_call(void **state) {
    (void)state;
    assert_raises_on_small_stack("local function f() return call(f) end assert(xpcall(f, f) == false) error('ended')",
                                 "ended");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(calls_overflow_cleanly),
        cmocka_unit_test(metamethods_overflow_cleanly),
        cmocka_unit_test(patterns_overflow_cleanly),
        cmocka_unit_test(syntax_overflows_cleanly),
        cmocka_unit_test(coroutines_overflow_cleanly),
        cmocka_unit_test(deepest_pattern_and_syntax_fit_on_top_of_the_deepest_calls),
        cmocka_unit_test(message_handler_that_overflows_ends_the_call),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
