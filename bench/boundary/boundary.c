// Times one kind of crossing between C and Lua, and prints its cost in nanoseconds. The same source is linked with
// each library.
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { STATUS_USAGE = 2, STATUS_WRONG_RESULT = 3 };

#define COUNTER_TYPE "Counter"

typedef struct {
    const char *name;
    lua_Integer repeats;
    // Leaves what `run` works on at index 1. May be NULL.
    const char *setup;
    // Returns `repeats` if every operation did its work.
    lua_Integer (*run)(lua_State *L, lua_Integer repeats);
} Crossing;

static int add(lua_State *L) {
    lua_pushinteger(L, luaL_checkinteger(L, 1) + luaL_checkinteger(L, 2));
    return 1;
}

static int counter_new(lua_State *L) {
    lua_Integer *counter = lua_newuserdatauv(L, sizeof *counter, 0);
    *counter = 0;
    luaL_setmetatable(L, COUNTER_TYPE);
    return 1;
}

static int counter_advance(lua_State *L) {
    lua_Integer *counter = luaL_checkudata(L, 1, COUNTER_TYPE);
    lua_pushinteger(L, ++*counter);
    return 1;
}

static lua_Integer pop_integer(lua_State *L) {
    const lua_Integer value = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return value;
}

static lua_Integer loop_in_lua(lua_State *L, lua_Integer repeats) {
    lua_pushvalue(L, 1);
    lua_pushinteger(L, repeats);
    lua_call(L, 1, 1);
    return pop_integer(L);
}

static lua_Integer call_lua(lua_State *L, lua_Integer repeats) {
    lua_Integer total = 0;
    for (lua_Integer done = 0; done < repeats; done++) {
        lua_pushvalue(L, 1);
        lua_pushinteger(L, total);
        lua_call(L, 1, 1);
        total = pop_integer(L);
    }
    return total;
}

static lua_Integer call_lua_protected(lua_State *L, lua_Integer repeats) {
    lua_Integer total = 0;
    for (lua_Integer done = 0; done < repeats; done++) {
        lua_pushvalue(L, 1);
        lua_pushinteger(L, total);
        if (lua_pcall(L, 1, 1, 0) != LUA_OK) {
            break;
        }
        total = pop_integer(L);
    }
    return total;
}

static const char *const field_names[] = {"width", "height", "depth", "weight"};
enum { FIELD_COUNT = sizeof field_names / sizeof *field_names };

static lua_Integer get_fields(lua_State *L, lua_Integer repeats) {
    lua_Integer total = 0;
    for (lua_Integer done = 0; done < repeats; done++) {
        lua_getfield(L, 1, field_names[done % FIELD_COUNT]);
        total += pop_integer(L);
    }
    return total;
}

static lua_Integer set_fields(lua_State *L, lua_Integer repeats) {
    for (lua_Integer done = 1; done <= repeats; done++) {
        lua_pushinteger(L, done);
        lua_setfield(L, 1, field_names[done % FIELD_COUNT]);
    }
    lua_getfield(L, 1, field_names[repeats % FIELD_COUNT]);
    return pop_integer(L);
}

static lua_Integer cycle_states(lua_Integer repeats, bool with_libraries) {
    lua_Integer total = 0;
    for (lua_Integer done = 0; done < repeats; done++) {
        lua_State *state = luaL_newstate();
        if (state == NULL) {
            break;
        }
        if (with_libraries) {
            luaL_openlibs(state);
        }
        total += lua_getglobal(state, "string") == (with_libraries ? LUA_TTABLE : LUA_TNIL);
        lua_close(state);
    }
    return total;
}

static lua_Integer cycle_bare_states(lua_State *L, lua_Integer repeats) {
    (void)L;
    return cycle_states(repeats, false);
}

static lua_Integer cycle_full_states(lua_State *L, lua_Integer repeats) {
    (void)L;
    return cycle_states(repeats, true);
}

#define LUA_LOOP(before, body)                                                                                         \
    "return function(repeats) local total = 0; " before " for _ = 1, repeats do " body " end return total end"
#define INCREMENT "return function(total) return total + 1 end"
#define RECORD "return { width = 1, height = 1, depth = 1, weight = 1 }"

static const Crossing crossings[] = {
    {"Lua calls C", 5000000, LUA_LOOP("local add = add", "total = add(total, 1)"), loop_in_lua},
    {"C calls Lua", 5000000, INCREMENT, call_lua},
    {"C calls Lua, protected", 4000000, INCREMENT, call_lua_protected},
    {"lua_getfield", 10000000, RECORD, get_fields},
    {"lua_setfield", 10000000, RECORD, set_fields},
    {"userdata method", 3000000, LUA_LOOP("local counter = new_counter()", "total = counter:advance()"), loop_in_lua},
    {"userdata made and used", 1000000, LUA_LOOP("", "total = total + new_counter():advance()"), loop_in_lua},
    {"state made and closed", 20000, NULL, cycle_bare_states},
    {"state with libraries", 3000, NULL, cycle_full_states},
};
enum { CROSSING_COUNT = sizeof crossings / sizeof *crossings };

static void register_functions(lua_State *L) {
    lua_register(L, "add", add);
    lua_register(L, "new_counter", counter_new);
    luaL_newmetatable(L, COUNTER_TYPE);
    lua_pushcfunction(L, counter_advance);
    lua_setfield(L, -2, "advance");
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}

static int measure(lua_State *L, const Crossing *crossing) {
    luaL_openlibs(L);
    register_functions(L);
    if (crossing->setup != NULL && luaL_dostring(L, crossing->setup)) {
        fprintf(stderr, "%s\n", lua_tostring(L, -1));
        return EXIT_FAILURE;
    }
    const clock_t started = clock();
    const lua_Integer total = crossing->run(L, crossing->repeats);
    const double seconds = (double)(clock() - started) / CLOCKS_PER_SEC;
    if (total != crossing->repeats) {
        fprintf(stderr, "total is %lld, not %lld\n", (long long)total, (long long)crossing->repeats);
        return STATUS_WRONG_RESULT;
    }
    printf("%.3f\n", seconds * 1e9 / (double)crossing->repeats);
    return EXIT_SUCCESS;
}

static int measure_in_new_state(const Crossing *crossing) {
    lua_State *L = luaL_newstate();
    if (L == NULL) {
        fputs("not enough memory\n", stderr);
        return EXIT_FAILURE;
    }
    const int status = measure(L, crossing);
    lua_close(L);
    return status;
}

int main(int argc, char **argv) {
    const char *wanted = argc == 2 ? argv[1] : "";
    const bool listing = strcmp(wanted, "--list") == 0;
    for (size_t index = 0; index < CROSSING_COUNT; index++) {
        if (listing) {
            puts(crossings[index].name);
        } else if (strcmp(wanted, crossings[index].name) == 0) {
            return measure_in_new_state(&crossings[index]);
        }
    }
    if (listing) {
        return EXIT_SUCCESS;
    }
    fputs("usage: boundary --list | NAME\n", stderr);
    return STATUS_USAGE;
}
