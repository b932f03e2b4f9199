// The `debug` library.
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "perigee.h"
#include "vm/lib/clamp.h"

// The thread that a function acts on, and the index of the first argument after that optional one.
typedef struct {
    lua_State *thread;
    int first;
} Target;

static Target find_target(lua_State *L) {
    lua_State *thread = lua_tothread(L, 1);
    return thread != NULL ? (Target){thread, 2} : (Target){L, 1};
}

// Values pass through the other thread's stack, which may be full.
static void reserve_slot(lua_State *L, lua_State *thread) {
    if (thread != L && !lua_checkstack(thread, 1))
        luaL_error(L, "stack overflow");
}

static int check_int(lua_State *L, int argument) {
    return clamp_to_int(luaL_checkinteger(L, argument));
}

static int optional_int(lua_State *L, int argument, int fallback) {
    return clamp_to_int(luaL_optinteger(L, argument, fallback));
}

static int return_fail(lua_State *L) {
    luaL_pushfail(L);
    return 1;
}

// Describing functions and calls

static void set_string(lua_State *L, const char *key, const char *value) {
    lua_pushstring(L, value);
    lua_setfield(L, -2, key);
}

static void set_integer(lua_State *L, const char *key, int value) {
    lua_pushinteger(L, value);
    lua_setfield(L, -2, key);
}

static void set_boolean(lua_State *L, const char *key, bool value) {
    lua_pushboolean(L, value);
    lua_setfield(L, -2, key);
}

// Stores what one option of `lua_getinfo` found in the table on top.
static void set_fields(lua_State *L, char option, const lua_Debug *record) {
    switch (option) {
    case 'S':
        lua_pushlstring(L, record->source, record->srclen);
        lua_setfield(L, -2, "source");
        set_string(L, "short_src", record->short_src);
        set_integer(L, "linedefined", record->linedefined);
        set_integer(L, "lastlinedefined", record->lastlinedefined);
        set_string(L, "what", record->what);
        break;
    case 'l':
        set_integer(L, "currentline", record->currentline);
        break;
    case 'u':
        set_integer(L, "nups", record->nups);
        set_integer(L, "nparams", record->nparams);
        set_boolean(L, "isvararg", record->isvararg);
        break;
    case 'n':
        set_string(L, "name", record->name);
        set_string(L, "namewhat", record->namewhat);
        break;
    case 'r':
        set_integer(L, "ftransfer", record->ftransfer);
        set_integer(L, "ntransfer", record->ntransfer);
        break;
    case 't':
        set_boolean(L, "istailcall", record->istailcall);
        break;
    default:
        break;
    }
}

// The options that fill fields of a `lua_Debug`. The other two, 'f' and 'L', push values.
#define FIELD_OPTIONS "Slunrt"

static int debug_getinfo(lua_State *L) {
    const Target target = find_target(L);
    const char *options = luaL_optstring(L, target.first + 1, FIELD_OPTIONS "f");
    luaL_argcheck(L, options[0] != '>', target.first + 1, "invalid option '>'");

    lua_Debug record;
    const bool of_function = lua_isfunction(L, target.first);
    if (!of_function && !lua_getstack(target.thread, check_int(L, target.first), &record))
        return return_fail(L);
    luaL_argcheck(L, options[strspn(options, FIELD_OPTIONS "fL")] == '\0', target.first + 1, "invalid option");

    // Always take the function, which keeps the record's strings alive. Its lines are asked for later, on this thread,
    // because making their table can raise an error.
    char query[sizeof ">f" FIELD_OPTIONS] = ">f";
    char *const fields = query + 2, *end = fields;
    for (const char *option = FIELD_OPTIONS; *option != '\0'; option++) {
        if (strchr(options, *option) != NULL)
            *end++ = *option;
    }
    if (of_function) {
        lua_pushvalue(L, target.first);
        lua_getinfo(L, query, &record);
    } else {
        reserve_slot(L, target.thread);
        lua_getinfo(target.thread, query + 1, &record);
        lua_xmove(target.thread, L, 1);
    }
    const int function = lua_gettop(L);

    lua_createtable(L, 0, (int)(end - fields) * 3);
    for (const char *option = fields; option < end; option++)
        set_fields(L, *option, &record);
    if (strchr(options, 'L') != NULL) {
        lua_pushvalue(L, function);
        lua_getinfo(L, ">L", &record);
        lua_setfield(L, -2, "activelines");
    }
    if (strchr(options, 'f') != NULL) {
        lua_pushvalue(L, function);
        lua_setfield(L, -2, "func");
    }
    return 1;
}

static int debug_traceback(lua_State *L) {
    const Target target = find_target(L);
    const char *message = lua_tostring(L, target.first);
    if (message != NULL || lua_isnoneornil(L, target.first))
        luaL_traceback(L, target.thread, message, optional_int(L, target.first + 1, target.thread == L));
    else
        lua_pushvalue(L, target.first);
    return 1;
}

// Locals

static void find_call(lua_State *L, Target target, int level, lua_Debug *call) {
    luaL_argcheck(L, lua_getstack(target.thread, level, call), target.first, "level out of range");
    reserve_slot(L, target.thread);
}

// Returns a variable's name and its value, which is on top.
static int return_variable(lua_State *L, const char *name) {
    lua_pushstring(L, name);
    lua_insert(L, -2);
    return 2;
}

static int debug_getlocal(lua_State *L) {
    const Target target = find_target(L);
    const int number = check_int(L, target.first + 1);
    if (lua_isfunction(L, target.first)) {
        lua_pushvalue(L, target.first);
        lua_pushstring(L, lua_getlocal(L, NULL, number));
        return 1;
    }
    lua_Debug call;
    find_call(L, target, check_int(L, target.first), &call);
    const char *name = lua_getlocal(target.thread, &call, number);
    if (name == NULL)
        return return_fail(L);
    lua_xmove(target.thread, L, 1);
    return return_variable(L, name);
}

static int debug_setlocal(lua_State *L) {
    const Target target = find_target(L);
    const int level = check_int(L, target.first);
    const int number = check_int(L, target.first + 1);
    lua_Debug call;
    find_call(L, target, level, &call);
    luaL_checkany(L, target.first + 2);
    lua_settop(L, target.first + 2);
    lua_xmove(L, target.thread, 1);
    const char *name = lua_setlocal(target.thread, &call, number);
    if (name == NULL)
        lua_pop(target.thread, 1);
    lua_pushstring(L, name);
    return 1;
}

// Upvalues

// Checks for a function at `argument` and the number of an upvalue after it, and returns the number.
static int check_upvalue(lua_State *L, int argument) {
    const int number = check_int(L, argument + 1);
    luaL_checktype(L, argument, LUA_TFUNCTION);
    return number;
}

static int debug_getupvalue(lua_State *L) {
    const char *name = lua_getupvalue(L, 1, check_upvalue(L, 1));
    return name == NULL ? 0 : return_variable(L, name);
}

static int debug_setupvalue(lua_State *L) {
    luaL_checkany(L, 3);
    const char *name = lua_setupvalue(L, 1, check_upvalue(L, 1));
    if (name == NULL)
        return 0;
    lua_pushstring(L, name);
    return 1;
}

static int debug_upvalueid(lua_State *L) {
    void *identity = lua_upvalueid(L, 1, check_upvalue(L, 1));
    if (identity == NULL)
        return return_fail(L);
    lua_pushlightuserdata(L, identity);
    return 1;
}

static int check_existing_upvalue(lua_State *L, int argument) {
    const int number = check_upvalue(L, argument);
    luaL_argcheck(L, lua_upvalueid(L, argument, number) != NULL, argument + 1, "invalid upvalue index");
    return number;
}

static int debug_upvaluejoin(lua_State *L) {
    const int number = check_existing_upvalue(L, 1);
    const int other_number = check_existing_upvalue(L, 3);
    for (int argument = 1; argument <= 3; argument += 2)
        luaL_argcheck(L, !lua_iscfunction(L, argument), argument, "Lua function expected");
    lua_upvaluejoin(L, 1, number, 3, other_number);
    return 0;
}

// Metatables, user values and the registry

static int debug_getmetatable(lua_State *L) {
    luaL_checkany(L, 1);
    return lua_getmetatable(L, 1) ? 1 : return_fail(L);
}

static int debug_setmetatable(lua_State *L) {
    luaL_argexpected(L, lua_istable(L, 2) || lua_isnil(L, 2), 2, "nil or table");
    lua_settop(L, 2);
    lua_setmetatable(L, 1);
    return 1;
}

static int debug_getuservalue(lua_State *L) {
    const int number = optional_int(L, 2, 1);
    if (lua_type(L, 1) != LUA_TUSERDATA || lua_getiuservalue(L, 1, number) == LUA_TNONE)
        return return_fail(L);
    lua_pushboolean(L, true);
    return 2;
}

static int debug_setuservalue(lua_State *L) {
    const int number = optional_int(L, 3, 1);
    luaL_checktype(L, 1, LUA_TUSERDATA);
    luaL_checkany(L, 2);
    lua_settop(L, 2);
    return lua_setiuservalue(L, 1, number) ? 1 : return_fail(L);
}

static int debug_getregistry(lua_State *L) {
    lua_pushvalue(L, LUA_REGISTRYINDEX);
    return 1;
}

// Hooks

// The registry's table from each thread to its hook function. Debuggers know it by this name.
#define HOOKS_KEY "_HOOKKEY"

static const struct {
    char letter;
    int mask;
} hook_letters[] = {{'c', LUA_MASKCALL}, {'r', LUA_MASKRET}, {'l', LUA_MASKLINE}};

enum { HOOK_LETTER_COUNT = sizeof hook_letters / sizeof *hook_letters };

// Replaces the thread on top with its hook function, or nil.
static int look_up_hook(lua_State *L) {
    if (lua_getfield(L, LUA_REGISTRYINDEX, HOOKS_KEY) != LUA_TTABLE) {
        lua_pop(L, 2);
        lua_pushnil(L);
        return LUA_TNIL;
    }
    lua_insert(L, -2);
    const int type = lua_rawget(L, -2);
    lua_replace(L, -2);
    return type;
}

static void call_hook_function(lua_State *L, lua_Debug *record) {
    static const char *const event_names[] = {
        [LUA_HOOKCALL] = "call",   [LUA_HOOKRET] = "return",         [LUA_HOOKLINE] = "line",
        [LUA_HOOKCOUNT] = "count", [LUA_HOOKTAILCALL] = "tail call",
    };
    lua_pushthread(L);
    // A new thread inherits the C hook, but has no function of its own.
    if (look_up_hook(L) != LUA_TFUNCTION) {
        lua_pop(L, 1);
        return;
    }
    lua_pushstring(L, event_names[record->event]);
    if (record->event == LUA_HOOKLINE && record->currentline >= 0)
        lua_pushinteger(L, record->currentline);
    else
        lua_pushnil(L);
    lua_call(L, 2, 0);
}

static void push_target(lua_State *L, Target target) {
    if (target.thread == L)
        lua_pushthread(L);
    else
        lua_pushvalue(L, 1);
}

static int debug_sethook(lua_State *L) {
    const Target target = find_target(L);
    const bool removing = lua_isnoneornil(L, target.first);
    int mask = 0, count = 0;
    if (!removing) {
        const char *letters = luaL_checkstring(L, target.first + 1);
        luaL_checktype(L, target.first, LUA_TFUNCTION);
        count = optional_int(L, target.first + 2, 0);
        mask = count > 0 ? LUA_MASKCOUNT : 0;
        for (int position = 0; position < HOOK_LETTER_COUNT; position++) {
            if (strchr(letters, hook_letters[position].letter) != NULL)
                mask |= hook_letters[position].mask;
        }
    }
    lua_settop(L, target.first);
    if (!luaL_getsubtable(L, LUA_REGISTRYINDEX, HOOKS_KEY)) {
        // Having a hook must not keep a thread alive.
        lua_createtable(L, 0, 1);
        set_string(L, "__mode", "k");
        lua_setmetatable(L, -2);
    }
    push_target(L, target);
    lua_pushvalue(L, target.first);
    lua_rawset(L, -3);
    lua_sethook(target.thread, removing ? NULL : call_hook_function, mask, count);
    return 0;
}

static int debug_gethook(lua_State *L) {
    const Target target = find_target(L);
    const lua_Hook hook = lua_gethook(target.thread);
    if (hook == NULL)
        return return_fail(L);
    if (hook == call_hook_function) {
        push_target(L, target);
        look_up_hook(L);
    } else {
        lua_pushliteral(L, "external hook");
    }
    char letters[HOOK_LETTER_COUNT] = {0};
    size_t length = 0;
    for (int position = 0; position < HOOK_LETTER_COUNT; position++) {
        if (lua_gethookmask(target.thread) & hook_letters[position].mask)
            letters[length++] = hook_letters[position].letter;
    }
    lua_pushlstring(L, letters, length);
    lua_pushinteger(L, lua_gethookcount(target.thread));
    return 3;
}

// The rest

// Pushes a line of standard input with its line end, which at the end of the input is an empty string.
static const char *push_command(lua_State *L, size_t *length) {
    luaL_Buffer line;
    luaL_buffinit(L, &line);
    for (int byte = 0; byte != '\n' && (byte = getchar()) != EOF;)
        luaL_addchar(&line, (char)byte);
    luaL_pushresult(&line);
    return lua_tolstring(L, -1, length);
}

static int debug_debug(lua_State *L) {
    for (;;) {
        lua_settop(L, 0);
        // This raises a stop that the last command's protected call caught.
        perigee_spend(L, 1);
        lua_writestringerror("%s", "lua_debug> ");
        size_t length;
        const char *command = push_command(L, &length);
        if (length == 0 || strcmp(command, "cont\n") == 0 || strcmp(command, "cont") == 0)
            return 0;
        if (luaL_loadbuffer(L, command, length, "=(debug command)") != LUA_OK || lua_pcall(L, 0, 0, 0) != LUA_OK)
            lua_writestringerror("%s\n", luaL_tolstring(L, -1, NULL));
    }
}

static int debug_setcstacklimit(lua_State *L) {
    lua_pushinteger(L, lua_setcstacklimit(L, (unsigned)check_int(L, 1)));
    return 1;
}

static const luaL_Reg debug_functions[] = {
    {"debug", debug_debug},           {"gethook", debug_gethook},           {"getinfo", debug_getinfo},
    {"getlocal", debug_getlocal},     {"getmetatable", debug_getmetatable}, {"getregistry", debug_getregistry},
    {"getupvalue", debug_getupvalue}, {"getuservalue", debug_getuservalue}, {"setcstacklimit", debug_setcstacklimit},
    {"sethook", debug_sethook},       {"setlocal", debug_setlocal},         {"setmetatable", debug_setmetatable},
    {"setupvalue", debug_setupvalue}, {"setuservalue", debug_setuservalue}, {"traceback", debug_traceback},
    {"upvalueid", debug_upvalueid},   {"upvaluejoin", debug_upvaluejoin},   {NULL, NULL},
};

int luaopen_debug(lua_State *L) {
    luaL_newlib(L, debug_functions);
    return 1;
}
