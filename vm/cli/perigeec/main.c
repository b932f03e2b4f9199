// perigeec: compiles, converts, lists and bundles. Every input is loaded, and so checked, before anything is written.
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lauxlib.h"
#include "perigee.h"

#include "vm/cli/perigeec/bundle.h"
#include "vm/cli/perigeec/options.h"
#include "vm/cli/perigeec/output.h"
#include "vm/cli/perigeec/sources.h"

// Pushes the path of each input, as an array.
static const char **push_paths(lua_State *L, const Options *options) {
    const char **paths = lua_newuserdatauv(L, (size_t)options->input_count * sizeof *paths, 0);
    for (int i = 0; i < options->input_count; i++) {
        paths[i] = options->bundle && i > 0 ? bundle_path(options->inputs[i]) : options->inputs[i];
        if (options->output != NULL && output_is_input(options->output, paths[i])) {
            luaL_error(L, "the output would overwrite the input %s", paths[i]);
        }
    }
    return paths;
}

static void push_program(lua_State *L, const Options *options, const char *const *paths) {
    const int count = options->input_count;
    for (int i = 0; i < count; i++) {
        luaL_checkstack(L, LUA_MINSTACK, "too many input files");
        if (luaL_loadfile(L, strcmp(paths[i], STANDARD_STREAM) == 0 ? NULL : paths[i]) != LUA_OK) {
            lua_error(L);
        }
    }
    if (count > 1 && options->bundle) {
        bundle_link(L, count, options->inputs);
    } else if (count > 1) {
        const char **modules = lua_newuserdatauv(L, (size_t)count * sizeof *modules, 0);
        for (int i = 0; i < count; i++) {
            modules[i] = NULL;
        }
        lua_insert(L, -count - 1);
        perigee_link(L, count, modules);
    }
}

static int write_to_stdout(lua_State *L, const void *bytes, size_t size, void *data) {
    (void)L;
    (void)data;
    return fwrite(bytes, 1, size, stdout) != size;
}

static void list_program(lua_State *L, const Options *options, const char *const *paths) {
    Sources sources = {.paths = paths, .path_count = options->input_count};
    const bool failed =
        perigee_list(L, options->listing > 1, sources_line, write_to_stdout, &sources) != 0 || fflush(stdout) != 0;
    const int error = errno;
    sources_release(&sources);
    if (failed) {
        luaL_error(L, "cannot write the listing: %s", strerror(error));
    }
}

typedef struct Dump {
    luaL_Buffer buffer;
    bool started;
} Dump;

// The buffer takes the top of the stack, where `lua_dump` must first find the function.
static int write_to_buffer(lua_State *L, const void *bytes, size_t size, void *data) {
    Dump *dump = data;
    if (!dump->started) {
        luaL_buffinit(L, &dump->buffer);
        dump->started = true;
    }
    luaL_addlstring(&dump->buffer, bytes, size);
    return 0;
}

static void write_program(lua_State *L, const Options *options) {
    if (strcmp(options->output, STANDARD_STREAM) == 0 && isatty(STDOUT_FILENO)) {
        luaL_error(L, "bytecode is not written to a terminal");
    }
    Dump dump = {.started = false};
    if (lua_dump(L, write_to_buffer, &dump, options->strip) != 0) {
        luaL_error(L, "cannot dump the program");
    }
    const int error = output_write(options->output, luaL_buffaddr(&dump.buffer), luaL_bufflen(&dump.buffer));
    if (error != 0) {
        luaL_error(L, "cannot write %s: %s", options->output, strerror(error));
    }
}

static int run(lua_State *L) {
    const Options *options = lua_touserdata(L, 1);
    const char *const *paths = push_paths(L, options);
    push_program(L, options, paths);
    if (options->listing > 0) {
        list_program(L, options, paths);
    }
    if (options->output != NULL) {
        write_program(L, options);
    }
    return 0;
}

int main(int argc, char **argv) {
    Options options;
    const OptionsOutcome outcome = options_parse(&options, argc, argv);
    if (outcome != OPTIONS_RUN) {
        return outcome == OPTIONS_DONE && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
    }
    lua_State *L = luaL_newstate();
    if (L == NULL) {
        fputs(PROGRAM_NAME ": not enough memory\n", stderr);
        return EXIT_FAILURE;
    }
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, &options);
    const int status = lua_pcall(L, 1, 0, 0);
    if (status != LUA_OK) {
        fprintf(stderr, PROGRAM_NAME ": %s\n", lua_tostring(L, -1));
    }
    lua_close(L);
    return status == LUA_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
