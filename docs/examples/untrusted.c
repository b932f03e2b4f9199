// Runs each argument as an untrusted script. They share one state, and each has its own globals and its own budget.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "perigee.h"

enum { MOST_STEPS = 10 * 1000 * 1000, MOST_BYTES = 16 * 1024 * 1024, MOST_SECONDS = 5 };

static int open_sandbox(lua_State *L) {
    perigee_opensandbox(L);
    return 0;
}

// Everything that can allocate or run a metamethod happens in here, under the limits and under `lua_pcall`.
static int run_script(lua_State *L) {
    const char *source = lua_touserdata(L, 1);
    if (luaL_loadbuffer(L, source, strlen(source), "=script") != LUA_OK) {
        return lua_error(L);
    }
    perigee_newglobals(L);
    lua_setupvalue(L, -2, 1);
    lua_call(L, 0, 1);
    luaL_tolstring(L, -1, NULL);
    return 1;
}

static void report(lua_State *L, int status) {
    if (perigee_getstop(L) != PERIGEE_STOP_NONE) {
        const char *trace = perigee_getstoptrace(L);
        printf("stopped: %s\n", trace != NULL ? trace : "no traceback");
    } else {
        // A script can raise any value. Converting it would allocate, or run the script's `__tostring`.
        const char *text = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "(not a string)";
        printf("%s: %s\n", status == LUA_OK ? "result" : "error", text);
    }
}

static void renew_budget(lua_State *L) {
    perigee_setsteplimit(L, MOST_STEPS);
    perigee_settimelimit(L, MOST_SECONDS);
    perigee_clearstop(L);
}

int main(int argument_count, char **arguments) {
    lua_State *L = luaL_newstate();
    if (L == NULL) {
        return EXIT_FAILURE;
    }
    lua_pushcfunction(L, open_sandbox);
    if (lua_pcall(L, 0, 0, 0) != LUA_OK) {
        lua_close(L);
        return EXIT_FAILURE;
    }
    perigee_settextonly(L, 1);
    perigee_setmemorylimit(L, MOST_BYTES);

    for (int index = 1; index < argument_count; index++) {
        renew_budget(L);
        lua_pushcfunction(L, run_script);
        lua_pushlightuserdata(L, arguments[index]);
        report(L, lua_pcall(L, 1, 1, 0));
        lua_pop(L, 1);
    }

    // Closing runs the finalizers that scripts have left, so it needs a budget too.
    renew_budget(L);
    lua_close(L);
    return EXIT_SUCCESS;
}
