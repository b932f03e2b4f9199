// The basic functions, which live in the table of globals.
#include <stdbool.h>
#include <stdio.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "perigee.h"
#include "vm/exec/builtin.h"
#include "vm/lib/clamp.h"
#include "vm/lib/meter.h"

// Values

static int base_type(lua_State *L) {
    const int type = lua_type(L, 1);
    luaL_argcheck(L, type != LUA_TNONE, 1, "value expected");
    lua_pushstring(L, lua_typename(L, type));
    return 1;
}

static int base_tostring(lua_State *L) {
    luaL_checkany(L, 1);
    luaL_tolstring(L, 1, NULL);
    return 1;
}

enum { LARGEST_BASE = 36 };

// Returns LARGEST_BASE for a byte that is a digit in no base.
static unsigned digit_value(char byte) {
    if (byte >= '0' && byte <= '9')
        return (unsigned)(byte - '0');
    const unsigned letter = ((unsigned char)byte | 0x20U) - 'a';
    return letter < 26 ? letter + 10 : LARGEST_BASE;
}

static const char *skip_spaces(const char *text) {
    while (*text == ' ' || (*text >= '\t' && *text <= '\r'))
        text++;
    return text;
}

// The terminator that follows every Lua string ends each scan. A numeral that is too large wraps around.
static bool push_integer_in_base(lua_State *L, const char *text, size_t length, unsigned base) {
    const char *sign = skip_spaces(text);
    const char *digits = sign + (*sign == '-' || *sign == '+');
    const char *next = digits;
    lua_Unsigned magnitude = 0;
    for (; digit_value(*next) < base; next++)
        magnitude = magnitude * base + digit_value(*next);
    if (next == digits || skip_spaces(next) != text + length)
        return false;
    lua_pushinteger(L, (lua_Integer)(*sign == '-' ? 0 - magnitude : magnitude));
    return true;
}

static int base_tonumber(lua_State *L) {
    const int type = lua_type(L, 1);
    const bool has_base = !lua_isnoneornil(L, 2);
    lua_Integer base = 10;
    if (has_base) {
        base = luaL_checkinteger(L, 2);
        luaL_checktype(L, 1, LUA_TSTRING);
        luaL_argcheck(L, base >= 2 && base <= LARGEST_BASE, 2, "base out of range");
    }
    if (type == LUA_TNUMBER) {
        lua_settop(L, 1);
        return 1;
    }
    if (type == LUA_TSTRING) {
        size_t length;
        const char *text = lua_tolstring(L, 1, &length);
        meter_spend_bytes(L, length);
        // A numeral that ends at a zero byte inside the string is not the whole string.
        if (has_base ? push_integer_in_base(L, text, length, (unsigned)base)
                     : lua_stringtonumber(L, text) == length + 1)
            return 1;
    }
    luaL_checkany(L, 1);
    luaL_pushfail(L);
    return 1;
}

static int base_select(lua_State *L) {
    const int count = lua_gettop(L) - 1;
    if (lua_type(L, 1) == LUA_TSTRING && lua_tostring(L, 1)[0] == '#') {
        lua_pushinteger(L, count);
        return 1;
    }
    const lua_Integer position = luaL_checkinteger(L, 1);
    if (position > 0)
        return position > count ? 0 : count - (int)position + 1;
    luaL_argcheck(L, position != 0 && position >= -count, 1, "index out of range");
    return (int)-position;
}

// Metatables and raw access

static int base_getmetatable(lua_State *L) {
    if (lua_getmetatable(L, 1)) {
        lua_pushliteral(L, "__metatable");
        if (lua_rawget(L, -2) == LUA_TNIL)
            lua_pop(L, 1);
    } else {
        luaL_checkany(L, 1);
        lua_pushnil(L);
    }
    return 1;
}

static int base_setmetatable(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_argexpected(L, lua_istable(L, 2) || lua_isnil(L, 2), 2, "nil or table");
    if (luaL_getmetafield(L, 1, "__metatable") != LUA_TNIL)
        return luaL_error(L, "cannot change a protected metatable");
    lua_settop(L, 2);
    lua_setmetatable(L, 1);
    return 1;
}

// Requires `count` arguments, and drops any after them.
static void take_arguments(lua_State *L, int count) {
    const int given = lua_gettop(L);
    if (given < count)
        luaL_checkany(L, given + 1);
    if (given > count)
        lua_settop(L, count);
}

static int base_rawequal(lua_State *L) {
    take_arguments(L, 2);
    lua_pushboolean(L, lua_rawequal(L, 1, 2));
    return 1;
}

static int base_rawlen(lua_State *L) {
    luaL_argexpected(L, lua_istable(L, 1) || lua_type(L, 1) == LUA_TSTRING, 1, "table or string");
    lua_pushinteger(L, (lua_Integer)lua_rawlen(L, 1));
    return 1;
}

static int base_rawget(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    take_arguments(L, 2);
    lua_rawget(L, 1);
    return 1;
}

static int base_rawset(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    take_arguments(L, 3);
    lua_rawset(L, 1);
    return 1;
}

// Iteration

// The continuation of a function that returns the results of a call: all values above the first `kept`.
static int return_call_results(lua_State *L, int status, lua_KContext kept) {
    (void)status;
    return lua_gettop(L) - (int)kept;
}

static int base_next(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 2);
    if (!lua_next(L, 1)) {
        lua_pushnil(L);
        return 1;
    }
    return 2;
}

static int base_pairs(lua_State *L) {
    take_arguments(L, 1);
    if (perigee_getrules(L) == PERIGEE_RULES_54 && luaL_getmetafield(L, 1, "__pairs") != LUA_TNIL) {
        lua_pushvalue(L, 1);
        lua_callk(L, 1, 3, 1, return_call_results);
    } else {
        lua_pushcfunction(L, base_next);
        lua_pushvalue(L, 1);
        lua_pushnil(L);
    }
    return 3;
}

static lua_Integer push_next_position(lua_State *L) {
    const lua_Integer position = luaL_intop(+, luaL_checkinteger(L, 2), 1);
    lua_pushinteger(L, position);
    return position;
}

// At the end, both iterators return only the nil that they read.
static int base_ipairs_iterator(lua_State *L) {
    return lua_geti(L, 1, push_next_position(L)) == LUA_TNIL ? 1 : 2;
}

static int base_ipairs_raw_iterator(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    return lua_rawgeti(L, 1, push_next_position(L)) == LUA_TNIL ? 1 : 2;
}

static int base_ipairs(lua_State *L) {
    const bool raw = perigee_getrules(L) == PERIGEE_RULES_51;
    if (raw)
        luaL_checktype(L, 1, LUA_TTABLE);
    else
        luaL_checkany(L, 1);
    lua_pushcfunction(L, raw ? base_ipairs_raw_iterator : base_ipairs_iterator);
    lua_pushvalue(L, 1);
    lua_pushinteger(L, 0);
    return 3;
}

// Errors

static int base_error(lua_State *L) {
    const int level = clamp_to_int(luaL_optinteger(L, 2, 1));
    lua_settop(L, 1);
    if (level > 0 && lua_type(L, 1) == LUA_TSTRING) {
        luaL_where(L, level);
        lua_insert(L, 1);
        lua_concat(L, 2);
    }
    return lua_error(L);
}

static int base_assert(lua_State *L) {
    const int count = lua_gettop(L);
    if (luai_likely(lua_toboolean(L, 1)))
        return count;
    luaL_checkany(L, 1);
    if (count == 1)
        return luaL_error(L, "assertion failed!");
    lua_settop(L, 2);
    return lua_error(L);
}

// Above the first `kept` values there is a true, and then the call's results or its error.
static int finish_protected_call(lua_State *L, int status, lua_KContext kept) {
    if (luai_likely(status == LUA_OK || status == LUA_YIELD))
        return lua_gettop(L) - (int)kept;
    lua_pushboolean(L, false);
    lua_insert(L, -2);
    return 2;
}

// The true goes in before the call, because the results may leave no room for it.
static int base_pcall(lua_State *L) {
    luaL_checkany(L, 1);
    const int arguments = lua_gettop(L) - 1;
    lua_pushboolean(L, true);
    lua_insert(L, 1);
    return finish_protected_call(L, lua_pcallk(L, arguments, LUA_MULTRET, 0, 0, finish_protected_call), 0);
}

static int base_xpcall(lua_State *L) {
    luaL_checktype(L, 2, LUA_TFUNCTION);
    const int arguments = lua_gettop(L) - 2;
    // Rearrange (function, handler, ...) as (handler, true, function, ...).
    lua_pushvalue(L, 2);
    lua_copy(L, 1, 2);
    lua_replace(L, 1);
    lua_pushboolean(L, true);
    lua_insert(L, 2);
    return finish_protected_call(L, lua_pcallk(L, arguments, LUA_MULTRET, 1, 1, finish_protected_call), 1);
}

// Chunks

// `environment` is the index of the chunk's first upvalue, or 0 to leave it the globals.
static int finish_load(lua_State *L, int status, int environment) {
    if (status != LUA_OK) {
        luaL_pushfail(L);
        lua_insert(L, -2);
        return 2;
    }
    if (environment != 0) {
        const int chunk = lua_gettop(L);
        lua_pushvalue(L, environment);
        lua_setupvalue(L, chunk, 1);
        lua_settop(L, chunk);
    }
    return 1;
}

// The slots of `load`. The last one keeps the reader's latest piece alive while the compiler uses it.
enum { LOAD_CHUNK = 1, LOAD_NAME, LOAD_MODE, LOAD_ENVIRONMENT, LOAD_PIECE };

static const char *read_from_function(lua_State *L, void *data, size_t *size) {
    (void)data;
    // The compiler may be using the slots that this call started with.
    luaL_checkstack(L, 2, "too many nested functions");
    lua_pushvalue(L, LOAD_CHUNK);
    lua_call(L, 0, 1);
    lua_replace(L, LOAD_PIECE);
    *size = 0;
    if (lua_isnil(L, LOAD_PIECE))
        return NULL;
    if (!lua_isstring(L, LOAD_PIECE))
        luaL_error(L, "reader function must return a string");
    return lua_tolstring(L, LOAD_PIECE, size);
}

static int base_load(lua_State *L) {
    const int environment = lua_isnone(L, LOAD_ENVIRONMENT) ? 0 : LOAD_ENVIRONMENT;
    size_t length;
    const char *text = lua_tolstring(L, LOAD_CHUNK, &length);
    const char *mode = luaL_optstring(L, LOAD_MODE, "bt");
    const char *name = luaL_optstring(L, LOAD_NAME, text != NULL ? text : "=(load)");
    if (text != NULL)
        return finish_load(L, luaL_loadbufferx(L, text, length, name, mode), environment);
    luaL_checktype(L, LOAD_CHUNK, LUA_TFUNCTION);
    lua_settop(L, LOAD_PIECE);
    return finish_load(L, lua_load(L, read_from_function, NULL, name, mode), environment);
}

static int base_loadfile(lua_State *L) {
    const char *file_name = luaL_optstring(L, 1, NULL);
    const char *mode = luaL_optstring(L, 2, NULL);
    const int environment = lua_isnone(L, 3) ? 0 : 3;
    return finish_load(L, luaL_loadfilex(L, file_name, mode), environment);
}

static int base_dofile(lua_State *L) {
    lua_settop(L, 1);
    if (luaL_loadfile(L, luaL_optstring(L, 1, NULL)) != LUA_OK)
        return lua_error(L);
    lua_callk(L, 0, LUA_MULTRET, 1, return_call_results);
    return return_call_results(L, LUA_OK, 1);
}

// Output

static int base_print(lua_State *L) {
    const int count = lua_gettop(L);
    for (int argument = 1; argument <= count; argument++) {
        size_t length;
        const char *text = luaL_tolstring(L, argument, &length);
        perigee_spend(L, 1 + length / METER_BYTES_PER_STEP);
        if (argument > 1)
            putc('\t', stdout);
        fwrite(text, 1, length, stdout);
        lua_pop(L, 1);
    }
    putc('\n', stdout);
    // Programs rely on each line reaching a pipe at once, in order with standard error and child processes.
    fflush(stdout);
    return 0;
}

static int base_warn(lua_State *L) {
    const int count = lua_gettop(L);
    // Check every piece first, so that an error cannot leave a warning half emitted.
    for (int argument = 1; argument <= count || argument == 1; argument++) {
        size_t length;
        luaL_checklstring(L, argument, &length);
        meter_spend_bytes(L, length);
    }
    for (int argument = 1; argument <= count; argument++)
        lua_warning(L, lua_tostring(L, argument), argument < count);
    return 0;
}

// The collector

static int base_collectgarbage(lua_State *L) {
    static const char *const names[] = {"collect",  "count",      "step",         "stop",        "restart", "isrunning",
                                        "setpause", "setstepmul", "generational", "incremental", NULL};
    static const struct {
        int option, parameters;
    } requests[] = {{LUA_GCCOLLECT, 0}, {LUA_GCCOUNT, 0},     {LUA_GCSTEP, 1},     {LUA_GCSTOP, 0},
                    {LUA_GCRESTART, 0}, {LUA_GCISRUNNING, 0}, {LUA_GCSETPAUSE, 1}, {LUA_GCSETSTEPMUL, 1},
                    {LUA_GCGEN, 2},     {LUA_GCINC, 3}};
    const int request = luaL_checkoption(L, 1, "collect", names);
    const int option = requests[request].option;
    int parameters[3] = {0, 0, 0};
    for (int position = 0; position < requests[request].parameters; position++)
        parameters[position] = clamp_to_int(luaL_optinteger(L, position + 2, 0));

    const int result = lua_gc(L, option, parameters[0], parameters[1], parameters[2]);
    if (result == -1)
        luaL_pushfail(L);
    else if (option == LUA_GCCOUNT)
        lua_pushnumber(L, result + lua_gc(L, LUA_GCCOUNTB) / 1024.0);
    else if (option == LUA_GCSTEP || option == LUA_GCISRUNNING)
        lua_pushboolean(L, result);
    else if (option == LUA_GCGEN || option == LUA_GCINC)
        lua_pushstring(L, result == LUA_GCGEN ? "generational" : "incremental");
    else
        lua_pushinteger(L, result);
    return 1;
}

static const luaL_Reg base_functions[] = {
    {"assert", base_assert},
    {"collectgarbage", base_collectgarbage},
    {"dofile", base_dofile},
    {"error", base_error},
    {"getmetatable", base_getmetatable},
    {"ipairs", base_ipairs},
    {"load", base_load},
    {"loadfile", base_loadfile},
    {"next", base_next},
    {"pairs", base_pairs},
    {"pcall", base_pcall},
    {"print", base_print},
    {"rawequal", base_rawequal},
    {"rawget", base_rawget},
    {"rawlen", base_rawlen},
    {"rawset", base_rawset},
    {"select", base_select},
    {"setmetatable", base_setmetatable},
    {"tonumber", base_tonumber},
    {"tostring", base_tostring},
    {"type", base_type},
    {"warn", base_warn},
    {"xpcall", base_xpcall},
    {NULL, NULL},
};

static void register_builtins(lua_State *L) {
    builtin_register(L, BUILTIN_ASSERT, base_assert);
    builtin_register(L, BUILTIN_TYPE, base_type);
    builtin_register(L, BUILTIN_GETMETATABLE, base_getmetatable);
    builtin_register(L, BUILTIN_SETMETATABLE, base_setmetatable);
    builtin_register(L, BUILTIN_RAWGET, base_rawget);
    builtin_register(L, BUILTIN_RAWSET, base_rawset);
    builtin_register(L, BUILTIN_RAWEQUAL, base_rawequal);
    builtin_register(L, BUILTIN_RAWLEN, base_rawlen);
    builtin_register(L, BUILTIN_SELECT, base_select);
    builtin_register(L, BUILTIN_NEXT, base_next);
    builtin_register(L, BUILTIN_PAIRS, base_pairs);
    builtin_register(L, BUILTIN_IPAIRS, base_ipairs);
    builtin_register(L, BUILTIN_TOSTRING, base_tostring);
    builtin_register(L, BUILTIN_TONUMBER, base_tonumber);
    builtin_register(L, BUILTIN_PCALL, base_pcall);
    builtin_register(L, BUILTIN_XPCALL, base_xpcall);
    builtin_register(L, BUILTIN_IPAIRS_STEP, base_ipairs_iterator);
}

int luaopen_base(lua_State *L) {
    register_builtins(L);
    lua_pushglobaltable(L);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, LUA_GNAME);
    lua_pushliteral(L, LUA_VERSION);
    lua_setfield(L, -2, "_VERSION");
    luaL_setfuncs(L, base_functions, 0);
    return 1;
}
