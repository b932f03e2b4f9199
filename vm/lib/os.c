// The `os` library.
#include <limits.h>
#include <locale.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "perigee.h"
#include "vm/lib/meter.h"

// Dates and times

enum {
    FIRST_YEAR = 1900,
    // In place of a default: the field must be present.
    REQUIRED = -1,
    // Room for what one conversion of `strftime` writes, in any locale.
    CONVERSION_ROOM = 256,
    STEPS_PER_CONVERSION = 4,
};

static time_t check_time(lua_State *L, int argument) {
    const lua_Integer seconds = luaL_checkinteger(L, argument);
    luaL_argcheck(L, (time_t)seconds == seconds, argument, "time out-of-bounds");
    return (time_t)seconds;
}

// Reads a field of the date table at index 1, which counts from `origin` where `struct tm` counts from 0.
static int read_field(lua_State *L, const char *name, int origin, int fallback) {
    const bool absent = lua_getfield(L, 1, name) == LUA_TNIL;
    int converted;
    const lua_Integer value = lua_tointegerx(L, -1, &converted);
    lua_pop(L, 1);
    if (absent)
        return fallback == REQUIRED ? luaL_error(L, "field '%s' missing in date table", name) : fallback;
    if (!converted)
        return luaL_error(L, "field '%s' is not an integer", name);
    if (value < (lua_Integer)INT_MIN + origin || value > (lua_Integer)INT_MAX + origin)
        return luaL_error(L, "field '%s' is out-of-bound", name);
    return (int)(value - origin);
}

static void write_field(lua_State *L, const char *name, lua_Integer origin, int value) {
    lua_pushinteger(L, origin + value);
    lua_setfield(L, -2, name);
}

// Stores a date in the table on top.
static void write_date(lua_State *L, const struct tm *date) {
    write_field(L, "year", FIRST_YEAR, date->tm_year);
    write_field(L, "month", 1, date->tm_mon);
    write_field(L, "day", 0, date->tm_mday);
    write_field(L, "hour", 0, date->tm_hour);
    write_field(L, "min", 0, date->tm_min);
    write_field(L, "sec", 0, date->tm_sec);
    write_field(L, "yday", 1, date->tm_yday);
    write_field(L, "wday", 1, date->tm_wday);
    if (date->tm_isdst >= 0) {
        lua_pushboolean(L, date->tm_isdst);
        lua_setfield(L, -2, "isdst");
    }
}

static int os_time(lua_State *L) {
    time_t seconds;
    if (lua_isnoneornil(L, 1)) {
        seconds = time(NULL);
    } else {
        luaL_checktype(L, 1, LUA_TTABLE);
        struct tm date = {0};
        date.tm_year = read_field(L, "year", FIRST_YEAR, REQUIRED);
        date.tm_mon = read_field(L, "month", 1, REQUIRED);
        date.tm_mday = read_field(L, "day", 0, REQUIRED);
        date.tm_hour = read_field(L, "hour", 0, 12);
        date.tm_min = read_field(L, "min", 0, 0);
        date.tm_sec = read_field(L, "sec", 0, 0);
        date.tm_isdst = lua_getfield(L, 1, "isdst") == LUA_TNIL ? -1 : lua_toboolean(L, -1);
        seconds = mktime(&date);
        lua_settop(L, 1);
        write_date(L, &date);
    }
    if (seconds == (time_t)-1)
        return luaL_error(L, "time result cannot be represented in this installation");
    lua_pushinteger(L, (lua_Integer)seconds);
    return 1;
}

static bool is_one_of(char byte, const char *set) {
    return byte != '\0' && strchr(set, byte) != NULL;
}

// Returns the length of the conversion at `percent`, or 0 if C99 does not define it.
static size_t conversion_length(const char *percent) {
    if (percent[1] == 'E')
        return is_one_of(percent[2], "CXYcxy") ? 3 : 0;
    if (percent[1] == 'O')
        return is_one_of(percent[2], "HIMSUVWdemuwy") ? 3 : 0;
    return is_one_of(percent[1], "%ABCDFGHIMRSTUVWXYZabcdeghjmnprtuwxyz") ? 2 : 0;
}

static void push_formatted_date(lua_State *L, const char *format, const char *end, const struct tm *date) {
    perigee_spend(L, (size_t)(end - format) / METER_BYTES_PER_STEP);
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    for (const char *percent; (percent = memchr(format, '%', (size_t)(end - format))) != NULL;) {
        luaL_addlstring(&text, format, (size_t)(percent - format));
        const size_t length = conversion_length(percent);
        if (length == 0)
            luaL_argerror(L, 1, lua_pushfstring(L, "invalid conversion specifier '%s'", percent));
        char conversion[4] = {0};
        memcpy(conversion, percent, length);
        perigee_spend(L, STEPS_PER_CONVERSION);
        const size_t written = strftime(luaL_prepbuffsize(&text, CONVERSION_ROOM), CONVERSION_ROOM, conversion, date);
        luaL_addsize(&text, written);
        format = percent + length;
    }
    luaL_addlstring(&text, format, (size_t)(end - format));
    luaL_pushresult(&text);
}

static int os_date(lua_State *L) {
    size_t length;
    const char *format = luaL_optlstring(L, 1, "%c", &length);
    const char *end = format + length;
    const time_t seconds = lua_isnoneornil(L, 2) ? time(NULL) : check_time(L, 2);
    const bool universal = format[0] == '!';
    format += universal;

    struct tm date;
    if ((universal ? gmtime_r(&seconds, &date) : localtime_r(&seconds, &date)) == NULL)
        return luaL_error(L, "date result cannot be represented in this installation");
    if (strcmp(format, "*t") == 0) {
        lua_createtable(L, 0, 9);
        write_date(L, &date);
    } else {
        push_formatted_date(L, format, end, &date);
    }
    return 1;
}

static int os_difftime(lua_State *L) {
    const time_t later = check_time(L, 1);
    lua_pushnumber(L, difftime(later, check_time(L, 2)));
    return 1;
}

static int os_clock(lua_State *L) {
    lua_pushnumber(L, (lua_Number)clock() / CLOCKS_PER_SEC);
    return 1;
}

// Files

static int os_remove(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    return luaL_fileresult(L, remove(name) == 0, name);
}

static int os_rename(lua_State *L) {
    const char *old_name = luaL_checkstring(L, 1);
    return luaL_fileresult(L, rename(old_name, luaL_checkstring(L, 2)) == 0, NULL);
}

static int os_tmpname(lua_State *L) {
    char name[] = "/tmp/lua_XXXXXX";
    const int descriptor = mkstemp(name);
    if (descriptor < 0)
        return luaL_error(L, "unable to generate a unique filename");
    close(descriptor);
    lua_pushstring(L, name);
    return 1;
}

// The process

static int os_execute(lua_State *L) {
    const char *command = luaL_optstring(L, 1, NULL);
    if (command != NULL)
        return luaL_execresult(L, system(command));
    lua_pushboolean(L, system(NULL));
    return 1;
}

static int os_exit(lua_State *L) {
    int status;
    if (lua_isboolean(L, 1))
        status = lua_toboolean(L, 1) ? EXIT_SUCCESS : EXIT_FAILURE;
    else
        status = (int)(luaL_optinteger(L, 1, EXIT_SUCCESS) & INT_MAX);
    if (lua_toboolean(L, 2))
        lua_close(L);
    exit(status);
}

static int os_getenv(lua_State *L) {
    lua_pushstring(L, getenv(luaL_checkstring(L, 1)));
    return 1;
}

// The locale belongs to the process, so this function alone is not safe among threads, as the Lua manual warns.
static int os_setlocale(lua_State *L) {
    static const char *const names[] = {"all", "collate", "ctype", "monetary", "numeric", "time", NULL};
    static const int categories[] = {LC_ALL, LC_COLLATE, LC_CTYPE, LC_MONETARY, LC_NUMERIC, LC_TIME};
    const char *locale = luaL_optstring(L, 1, NULL);
    lua_pushstring(L, setlocale(categories[luaL_checkoption(L, 2, "all", names)], locale));
    return 1;
}

static const luaL_Reg os_functions[] = {
    {"clock", os_clock},         {"date", os_date},     {"difftime", os_difftime}, {"execute", os_execute},
    {"exit", os_exit},           {"getenv", os_getenv}, {"remove", os_remove},     {"rename", os_rename},
    {"setlocale", os_setlocale}, {"time", os_time},     {"tmpname", os_tmpname},   {NULL, NULL},
};

int luaopen_os(lua_State *L) {
    luaL_newlib(L, os_functions);
    return 1;
}
