// Raises errors in the standard wording, and turns the C library's failures into results.
#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>

#include "lauxlib.h"
#include "lua.h"
#include "perigee.h"
#include "vm/api/auxiliary/function_name.h"

void luaL_where(lua_State *L, int level) {
    lua_Debug call;
    if (lua_getstack(L, level, &call) && lua_getinfo(L, "Sl", &call) && call.currentline > 0)
        lua_pushfstring(L, "%s:%d: ", call.short_src, call.currentline);
    else
        lua_pushliteral(L, "");
}

int luaL_error(lua_State *L, const char *format, ...) {
    // A function may fail after filling the room that it asked for. If no more is to be had, the spare slots serve.
    (void)lua_checkstack(L, 2);
    luaL_where(L, 1);
    va_list arguments;
    va_start(arguments, format);
    lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    lua_concat(L, 2);
    return lua_error(L);
}

static const char *exported_name(lua_State *L, lua_Debug *call) {
    size_t visited = 0;
    const bool found = function_name_push(L, L, call, &visited);
    // A script can make the search long by filling a module.
    perigee_spend(L, visited);
    return found ? lua_tostring(L, -1) : "?";
}

int luaL_argerror(lua_State *L, int argument, const char *message) {
    lua_Debug call;
    if (!lua_getstack(L, 0, &call))
        return luaL_error(L, "bad argument #%d (%s)", argument, message);
    lua_getinfo(L, "n", &call);
    // The caller of a method did not write `self` among the arguments.
    const bool is_method = strcmp(call.namewhat, "method") == 0;
    if (is_method && argument == 1)
        return luaL_error(L, "calling '%s' on bad self (%s)", call.name, message);
    const char *name = call.name != NULL ? call.name : exported_name(L, &call);
    return luaL_error(L, "bad argument #%d to '%s' (%s)", is_method ? argument - 1 : argument, name, message);
}

int luaL_typeerror(lua_State *L, int argument, const char *expected) {
    const int type = lua_type(L, argument);
    const char *actual = type == LUA_TLIGHTUSERDATA ? "light userdata" : lua_typename(L, type);
    if (luaL_getmetafield(L, argument, "__name") == LUA_TSTRING)
        actual = lua_tostring(L, -1);
    return luaL_argerror(L, argument, lua_pushfstring(L, "%s expected, got %s", expected, actual));
}

// `strerror_r` returns a status in POSIX and the text under _GNU_SOURCE, which a packager's flags may define.
#define DESCRIBE_ERROR(code, text)                                                                                     \
    _Generic(strerror_r((code), (text), sizeof(text)),                                                                 \
        char *: strerror_r((code), (text), sizeof(text)),                                                              \
        default: ((void)!strerror_r((code), (text), sizeof(text)), (text)))

int luaL_fileresult(lua_State *L, int succeeded, const char *file_name) {
    if (succeeded) {
        lua_pushboolean(L, true);
        return 1;
    }
    const int code = errno;
    char text[256] = "";
    const char *cause = code == 0 ? "(no extra info)" : DESCRIBE_ERROR(code, text);
    luaL_pushfail(L);
    if (file_name == NULL)
        lua_pushstring(L, cause);
    else
        lua_pushfstring(L, "%s: %s", file_name, cause);
    lua_pushinteger(L, code);
    return 3;
}

int luaL_execresult(lua_State *L, int status) {
    if (status == -1)
        return luaL_fileresult(L, false, NULL);
    const bool killed = WIFSIGNALED(status);
    int number = status;
    if (killed)
        number = WTERMSIG(status);
    else if (WIFEXITED(status))
        number = WEXITSTATUS(status);

    if (killed || number != 0)
        luaL_pushfail(L);
    else
        lua_pushboolean(L, true);
    lua_pushstring(L, killed ? "signal" : "exit");
    lua_pushinteger(L, number);
    return 3;
}
