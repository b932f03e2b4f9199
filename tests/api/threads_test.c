// States share nothing: eight of them run at once, and ThreadSanitizer watches in the build named `threads`.
#include "tests/api/support.h"

#include <pthread.h>
#include <stdio.h>

enum { THREAD_COUNT = 8, STATES_PER_THREAD = 3 };

// Touches whatever a VM is tempted to keep in a global: interned strings, caches, handlers, seeds, buffers, the clock.
static const char program[] =
    "local id = ...\n"
    "collectgarbage(id % 2 == 0 and 'generational' or 'incremental')\n"
    "getmetatable('').__index.id = id\n"
    "math.randomseed(id) local first = math.random(1 << 40)\n"
    "local Point = {} Point.__index = Point\n"
    "function Point.__add(a, b) return setmetatable({x = a.x + b.x}, Point) end\n"
    "function Point:get() return self.x end\n"
    "local sum, names = setmetatable({x = 0}, Point), {}\n"
    "local numbers = coroutine.wrap(function() for i = 1, 100 do coroutine.yield(i) end end)\n"
    "for i in numbers do\n"
    "    sum = sum + {x = id}\n"
    "    names[i] = ('%d:%5.2f'):format(i, i / 3):gsub('%s', '_')\n"
    "    assert(not pcall(error, setmetatable({}, {__gc = function() end})))\n"
    "end\n"
    "table.sort(names)\n"
    "debug.sethook(function() end, 'l') assert(load(string.dump(load('return 1')))() == 1) debug.sethook()\n"
    "assert(os.date('!%Y', 0) == '1970' and os.clock() >= 0 and utf8.len('\\u{20AC}') == 1)\n"
    "math.randomseed(id) assert(math.random(1 << 40) == first and ('').id == id)\n"
    "return sum:get()";

typedef struct {
    pthread_t thread;
    pthread_barrier_t *start;
    int id;
    lua_Integer total;
    char error[256];
} Worker;

static void *work(void *data) {
    Worker *worker = data;
    pthread_barrier_wait(worker->start);
    for (int round = 0; round < STATES_PER_THREAD; round++) {
        lua_State *L = luaL_newstate();
        luaL_openlibs(L);
        int status = luaL_loadstring(L, program);
        if (status == LUA_OK) {
            lua_pushinteger(L, worker->id);
            status = lua_pcall(L, 1, 1, 0);
        }
        if (status == LUA_OK) {
            worker->total += lua_tointeger(L, -1);
        } else {
            snprintf(worker->error, sizeof worker->error, "%s", lua_tostring(L, -1));
        }
        lua_close(L);
    }
    return NULL;
}

static void eight_states_run_on_eight_threads(void **state) {
    (void)state;
    pthread_barrier_t start;
    assert_int_equal(pthread_barrier_init(&start, NULL, THREAD_COUNT), 0);
    Worker workers[THREAD_COUNT];
    for (int index = 0; index < THREAD_COUNT; index++) {
        workers[index] = (Worker){.start = &start, .id = index + 1};
        assert_int_equal(pthread_create(&workers[index].thread, NULL, work, &workers[index]), 0);
    }
    for (int index = 0; index < THREAD_COUNT; index++) {
        assert_int_equal(pthread_join(workers[index].thread, NULL), 0);
    }
    pthread_barrier_destroy(&start);
    for (int index = 0; index < THREAD_COUNT; index++) {
        assert_string_equal(workers[index].error, "");
        assert_int_equal(workers[index].total, STATES_PER_THREAD * 100 * (index + 1));
    }
}

static void *resume_once(void *thread) {
    int count = 0;
    lua_resume(thread, NULL, 0, &count);
    return NULL;
}

static void one_state_may_move_between_threads(void **state) {
    lua_State *L = *state;
    lua_State *coroutine = lua_newthread(L);
    run(coroutine, "return function() for i = 1, 4 do total = (total or 0) + i pcall(coroutine.yield) end end");
    for (int round = 0; round < 4; round++) {
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, resume_once, coroutine), 0);
        assert_int_equal(pthread_join(thread, NULL), 0);
    }
    assert_outcome(L, "return total", "10");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(eight_states_run_on_eight_threads),
        STATE_TEST(one_state_may_move_between_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
