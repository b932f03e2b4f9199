// The environment of untrusted scripts. The registry keeps a template of their globals, which no script can reach.
// Everything that two scripts share is a frozen table or a function that keeps no state a script could notice. Each
// script gets its own of the rest: `_G`, `load` (for its default environment) and `math` (for the random generator).
#include <stdbool.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "perigee.h"
#include "vm/lib/math_random.h"
#include "vm/lib/meter.h"

#define TEMPLATE_KEY "perigee.sandbox"

enum { WORKING_SLOTS = 10 };

// A function that the base library gains later stays out until it is named here.
static const char *const base_names[] = {
    "_VERSION", "assert",       "error",    "getmetatable", "ipairs", "load",   "next",
    "pairs",    "pcall",        "print",    "rawequal",     "rawget", "rawlen", "rawset",
    "select",   "setmetatable", "tonumber", "tostring",     "type",   "xpcall", NULL,
};
static const char *const os_names[] = {"clock", "date", "difftime", "time", NULL};

// Its upvalues are the base library's `load` and the script's globals.
static int sandbox_load(lua_State *L) {
    const bool has_environment = !lua_isnone(L, 4);
    // Checked here so that the messages name `load`.
    const bool allows_text = strchr(luaL_optstring(L, 3, "t"), 't') != NULL;
    luaL_optstring(L, 2, NULL);
    luaL_argexpected(L, lua_isstring(L, 1) || lua_isfunction(L, 1), 1, "function");
    lua_settop(L, 4);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushvalue(L, 1);
    lua_pushvalue(L, 2);
    lua_pushstring(L, allows_text ? "t" : "");
    lua_pushvalue(L, has_environment ? 4 : lua_upvalueindex(2));
    lua_call(L, 4, LUA_MULTRET);
    return lua_gettop(L) - 4;
}

static int sandbox_collectgarbage(lua_State *L) {
    static const char *const options[] = {"count", NULL};
    luaL_checkoption(L, 1, "collect", options);
    const int kibibytes = lua_gc(L, LUA_GCCOUNT);
    // The collector does not answer inside a finalizer.
    if (kibibytes < 0) {
        luaL_pushfail(L);
    } else {
        lua_pushnumber(L, kibibytes + lua_gc(L, LUA_GCCOUNTB) / 1024.0);
    }
    return 1;
}

// Control messages such as "@on" act on the whole state, so they belong to the host.
static int sandbox_warn(lua_State *L) {
    const int count = lua_gettop(L);
    const bool is_control = luaL_checkstring(L, 1)[0] == '@' && count == 1;
    Meter meter = meter_start(L);
    for (int argument = 1; argument <= count; argument++) {
        size_t length;
        luaL_checklstring(L, argument, &length);
        meter_add_bytes(&meter, METER_BYTES_PER_STEP + length);
    }
    meter_finish(&meter);
    if (!is_control) {
        // Only a piece that ends a message can be taken for a control message, so an empty one ends it.
        for (int argument = 1; argument <= count; argument++) {
            lua_warning(L, lua_tostring(L, argument), 1);
        }
        lua_warning(L, "", 0);
    }
    return 0;
}

static void push_library(lua_State *L, lua_CFunction open) {
    lua_pushcfunction(L, open);
    lua_call(L, 0, 1);
}

// Replaces the table on top of the stack with a new one that has only the named fields.
static void keep_only(lua_State *L, const char *const *names) {
    lua_newtable(L);
    for (; *names != NULL; names++) {
        lua_getfield(L, -2, *names);
        lua_setfield(L, -2, *names);
    }
    lua_remove(L, -2);
}

// Both indices are absolute.
static void copy_fields(lua_State *L, int source, int target) {
    lua_pushnil(L);
    while (lua_next(L, source)) {
        lua_pushvalue(L, -2);
        lua_insert(L, -2);
        lua_rawset(L, target);
    }
}

static void push_template(lua_State *L) {
    static const luaL_Reg replacements[] = {
        {"collectgarbage", sandbox_collectgarbage},
        {"warn", sandbox_warn},
        {NULL, NULL},
    };
    static const struct {
        const char *name;
        lua_CFunction open;
        const char *const *kept; // NULL for all.
    } libraries[] = {
        {LUA_COLIBNAME, luaopen_coroutine, NULL}, {LUA_MATHLIBNAME, luaopen_math, NULL},
        {LUA_OSLIBNAME, luaopen_os, os_names},    {LUA_STRLIBNAME, luaopen_string, NULL},
        {LUA_TABLIBNAME, luaopen_table, NULL},    {LUA_UTF8LIBNAME, luaopen_utf8, NULL},
    };
    push_library(L, luaopen_base);
    keep_only(L, base_names);
    luaL_setfuncs(L, replacements, 0);
    // Error messages and tracebacks find the names of functions through the table of loaded modules.
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_pushglobaltable(L);
    lua_setfield(L, -2, LUA_GNAME);
    for (size_t index = 0; index < sizeof libraries / sizeof *libraries; index++) {
        push_library(L, libraries[index].open);
        if (libraries[index].kept != NULL) {
            keep_only(L, libraries[index].kept);
        }
        perigee_freeze(L, -1);
        lua_pushvalue(L, -1);
        lua_setfield(L, -3, libraries[index].name);
        lua_setfield(L, -3, libraries[index].name);
    }
    lua_pop(L, 1);
}

static void freeze_string_metatable(lua_State *L) {
    lua_pushliteral(L, "");
    lua_getmetatable(L, -1);
    perigee_freeze(L, -1);
    lua_pop(L, 2);
}

// Makes the table on top of the stack the globals of one script.
static void fill_globals(lua_State *L) {
    const int globals = lua_gettop(L);
    const int template = globals + 1;
    if (lua_getfield(L, LUA_REGISTRYINDEX, TEMPLATE_KEY) != LUA_TTABLE) {
        luaL_error(L, "perigee_newglobals needs a state opened with perigee_opensandbox");
    }
    copy_fields(L, template, globals);

    lua_pushvalue(L, globals);
    lua_setfield(L, globals, LUA_GNAME);

    lua_getfield(L, template, "load");
    lua_pushvalue(L, globals);
    lua_pushcclosure(L, sandbox_load, 2);
    lua_setfield(L, globals, "load");

    lua_getfield(L, template, LUA_MATHLIBNAME);
    lua_newtable(L);
    copy_fields(L, template + 1, template + 2);
    mathlib_add_random(L);
    perigee_freeze(L, -1);
    lua_setfield(L, globals, LUA_MATHLIBNAME);

    lua_settop(L, globals);
}

void perigee_opensandbox(lua_State *L) {
    static const char *const withheld[] = {"dofile", "loadfile", "require", "package", "io", "debug", NULL};
    luaL_checkstack(L, WORKING_SLOTS, NULL);
    push_template(L);
    lua_setfield(L, LUA_REGISTRYINDEX, TEMPLATE_KEY);
    freeze_string_metatable(L);

    lua_pushglobaltable(L);
    for (const char *const *name = withheld; *name != NULL; name++) {
        lua_pushnil(L);
        lua_setfield(L, -2, *name);
    }
    fill_globals(L);
    lua_pop(L, 1);
}

void perigee_newglobals(lua_State *L) {
    luaL_checkstack(L, WORKING_SLOTS, NULL);
    lua_newtable(L);
    fill_globals(L);
}
