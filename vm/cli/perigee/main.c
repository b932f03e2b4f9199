// The `perigee` command: what it runs, and in which order.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "perigee.h"
#include "vm/cli/perigee/options.h"
#include "vm/cli/perigee/profile.h"
#include "vm/cli/perigee/repl.h"
#include "vm/cli/perigee/runner.h"

static void print_version(void) {
    puts("Perigee " PERIGEE_VERSION " (" LUA_VERSION ")");
    fflush(stdout);
}

static void set_argument_table(lua_State *L, const Options *options) {
    const int after_script = options->argument_count - options->script - 1;
    lua_createtable(L, after_script > 0 ? after_script : 0, options->script + 1);
    for (int index = 0; index < options->argument_count; index++) {
        lua_pushstring(L, options->arguments[index]);
        lua_rawseti(L, -2, index - options->script);
    }
    lua_setglobal(L, "arg");
}

static int open_libraries(lua_State *L) {
    const Options *options = lua_touserdata(L, 1);
    if (options->ignore_environment) {
        lua_pushboolean(L, 1);
        lua_setfield(L, LUA_REGISTRYINDEX, "LUA_NOENV");
    }
    if (options->sandbox) {
        perigee_opensandbox(L);
    } else {
        luaL_openlibs(L);
        perigee_enableffi(L);
    }
    set_argument_table(L, options);
    lua_gc(L, LUA_GCGEN, 0, 0); // as lua5.4 does
    return 0;
}

// Ends a task that has tried to load a chunk: calls the chunk, or returns the loader's message.
static int call_loaded(lua_State *L, int status) {
    if (status != LUA_OK) {
        return 1;
    }
    lua_call(L, 0, 0);
    return 0;
}

static int run_initialization(lua_State *L) {
    const char *chunk_name = "=LUA_INIT_5_4";
    const char *text = getenv(chunk_name + 1);
    if (text == NULL) {
        chunk_name = "=LUA_INIT";
        text = getenv(chunk_name + 1);
    }
    if (text == NULL) {
        return 0;
    }
    return call_loaded(L, text[0] == '@' ? luaL_loadfile(L, text + 1)
                                         : luaL_loadbuffer(L, text, strlen(text), chunk_name));
}

// Without "name=", the global is named for the module, less any version suffix such as "-v2".
static void require_into_global(lua_State *L, const char *argument) {
    const char *equals = strchr(argument, '=');
    const char *global = lua_pushlstring(L, argument, strcspn(argument, equals != NULL ? "=" : "-"));
    lua_getglobal(L, "require");
    lua_pushstring(L, equals != NULL ? equals + 1 : argument);
    lua_call(L, 1, 1);
    lua_setglobal(L, global);
}

static int run_action(lua_State *L) {
    const Action *action = lua_touserdata(L, 1);
    switch (action->kind) {
    case ACTION_EXECUTE:
        return call_loaded(L, luaL_loadbuffer(L, action->argument, strlen(action->argument), "=(command line)"));
    case ACTION_REQUIRE:
        require_into_global(L, action->argument);
        break;
    case ACTION_ENABLE_WARNINGS:
        lua_warning(L, "@on", 0);
        break;
    }
    return 0;
}

static int run_script(lua_State *L) {
    const Options *options = lua_touserdata(L, 1);
    if (luaL_loadfile(L, options->script_is_standard_input ? NULL : options->arguments[options->script]) != LUA_OK) {
        return 1;
    }
    // The arguments come from `arg`, which the code that ran before may have changed.
    if (lua_getglobal(L, "arg") != LUA_TTABLE) {
        lua_pushliteral(L, "'arg' is not a table");
        return 1;
    }
    const int table = lua_gettop(L);
    const lua_Integer length = luaL_len(L, table);
    const int count = length < 0 ? 0 : length < LUAI_MAXSTACK ? (int)length : LUAI_MAXSTACK;
    luaL_checkstack(L, count, "too many arguments to script");
    for (int index = 1; index <= count; index++) {
        lua_rawgeti(L, table, index);
    }
    lua_remove(L, table);
    lua_call(L, count, 0);
    return 0;
}

static int run_standard_input(lua_State *L) {
    return call_loaded(L, luaL_loadfile(L, NULL));
}

static bool run(Runner *runner, Options *options) {
    if (options->show_version || options->interactive) {
        print_version();
    }
    if (!runner_run(runner, open_libraries, options)) {
        return false;
    }
    runner_renew_limits(runner);
    // Initialization code is written for the whole library, and what it defines would widen a sandbox.
    if (!options->ignore_environment && !options->sandbox && !runner_run(runner, run_initialization, NULL)) {
        return false;
    }
    for (size_t index = 0; index < options->action_count; index++) {
        if (!runner_run(runner, run_action, &options->actions[index])) {
            return false;
        }
    }
    if (options->script != 0 && !runner_run(runner, run_script, options)) {
        return false;
    }
    if (options->interactive) {
        return repl_run(runner);
    }
    if (options->script != 0 || options->has_statement || options->show_version) {
        return true;
    }
    if (!isatty(STDIN_FILENO)) {
        return runner_run(runner, run_standard_input, NULL);
    }
    print_version();
    return repl_run(runner);
}

static bool run_in_new_state(Options *options) {
    Runner *runner = runner_open(options);
    if (runner == NULL) {
        return false;
    }
    const bool ran = (!options->profile || profile_begin(runner->L, options)) && run(runner, options);
    const bool closed = runner_close(runner);
    return ran && closed;
}

// A collector frees in bursts. By default glibc hands each burst back to the kernel, only to fault it in again.
static void tune_allocator(void) {
#ifdef __GLIBC__
    enum { OWN_MAPPING_FROM = 4 << 20, KEPT_WHEN_FREE = 8 << 20 };
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_FROM);
    mallopt(M_TRIM_THRESHOLD, KEPT_WHEN_FREE);
#endif
}

int main(int argument_count, char **arguments) {
    tune_allocator();
    Options options;
    bool succeeded = true;
    switch (options_parse(&options, argument_count, arguments)) {
    case OPTIONS_RUN:
        succeeded = run_in_new_state(&options);
        break;
    case OPTIONS_HELP:
        options_print_usage(&options, stdout);
        break;
    case OPTIONS_VERSION:
        print_version();
        break;
    case OPTIONS_INVALID:
        succeeded = false;
        break;
    }
    options_free(&options);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
