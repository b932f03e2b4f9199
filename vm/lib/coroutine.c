// The `coroutine` library.
#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "vm/exec/builtin.h"

typedef enum { COROUTINE_RUNNING, COROUTINE_SUSPENDED, COROUTINE_NORMAL, COROUTINE_DEAD } CoroutineStatus;

static const char *const status_names[] = {
    [COROUTINE_RUNNING] = "running",
    [COROUTINE_SUSPENDED] = "suspended",
    [COROUTINE_NORMAL] = "normal",
    [COROUTINE_DEAD] = "dead",
};

static lua_State *check_coroutine(lua_State *L) {
    lua_State *coroutine = lua_tothread(L, 1);
    luaL_argexpected(L, coroutine != NULL, 1, "thread");
    return coroutine;
}

static bool is_error(int status) {
    return status != LUA_OK && status != LUA_YIELD;
}

static CoroutineStatus status_of(lua_State *L, lua_State *coroutine) {
    if (coroutine == L)
        return COROUTINE_RUNNING;
    const int status = lua_status(coroutine);
    if (status != LUA_OK)
        return status == LUA_YIELD ? COROUTINE_SUSPENDED : COROUTINE_DEAD;
    lua_Debug call;
    if (lua_getstack(coroutine, 0, &call))
        return COROUTINE_NORMAL;
    // With no calls, it either holds a body that has yet to start or has returned.
    return lua_gettop(coroutine) > 0 ? COROUTINE_SUSPENDED : COROUTINE_DEAD;
}

// Resumes with the top `arguments` values. Leaves `*results` values on top, with room for one more, and returns true;
// or leaves an error object and returns false.
static inline bool transfer(lua_State *L, lua_State *coroutine, int arguments, int *results) {
    if (arguments > 0) {
        if (luai_unlikely(!lua_checkstack(coroutine, arguments))) {
            lua_pushliteral(L, "too many arguments to resume");
            return false;
        }
        lua_xmove(L, coroutine, arguments);
    }
    if (luai_unlikely(is_error(lua_resume(coroutine, L, arguments, results)))) {
        lua_xmove(coroutine, L, 1);
        return false;
    }
    // A C function starts with room for a few results.
    if (luai_unlikely(*results >= LUA_MINSTACK - 1 && !lua_checkstack(L, *results + 1))) {
        lua_pop(coroutine, *results);
        lua_pushliteral(L, "too many results to resume");
        return false;
    }
    lua_xmove(coroutine, L, *results);
    return true;
}

static int coroutine_create(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_State *coroutine = lua_newthread(L);
    lua_pushvalue(L, 1);
    lua_xmove(L, coroutine, 1);
    return 1;
}

static int coroutine_resume(lua_State *L) {
    lua_State *coroutine = check_coroutine(L);
    int results = 0;
    if (luai_likely(transfer(L, coroutine, lua_gettop(L) - 1, &results))) {
        // The results sit right above the coroutine's slot.
        lua_pushboolean(L, true);
        lua_replace(L, 1);
        return results + 1;
    }
    lua_pushboolean(L, false);
    lua_insert(L, -2);
    return 2;
}

// Raises the error on top, which came from resuming `coroutine`.
static int propagate_error(lua_State *L, lua_State *coroutine) {
    int status = lua_status(coroutine);
    if (is_error(status)) {
        // Closing its variables may replace the error.
        status = lua_closethread(coroutine, L);
        if (status != LUA_OK)
            lua_xmove(coroutine, L, 1);
    }
    if (status != LUA_ERRMEM && lua_type(L, -1) == LUA_TSTRING) {
        luaL_where(L, 1);
        lua_insert(L, -2);
        lua_concat(L, 2);
    }
    return lua_error(L);
}

// The function that `coroutine.wrap` returns. Its one upvalue is the coroutine.
static int coroutine_wrapped(lua_State *L) {
    lua_State *coroutine = lua_tothread(L, lua_upvalueindex(1));
    // The debug library can replace the upvalue.
    if (luai_unlikely(coroutine == NULL))
        return luaL_error(L, "cannot resume dead coroutine");
    int results = 0;
    return transfer(L, coroutine, lua_gettop(L), &results) ? results : propagate_error(L, coroutine);
}

static int coroutine_wrap(lua_State *L) {
    coroutine_create(L);
    lua_pushcclosure(L, coroutine_wrapped, 1);
    return 1;
}

static int coroutine_yield(lua_State *L) {
    return lua_yield(L, lua_gettop(L));
}

static int coroutine_status(lua_State *L) {
    lua_pushstring(L, status_names[status_of(L, check_coroutine(L))]);
    return 1;
}

static int coroutine_isyieldable(lua_State *L) {
    lua_pushboolean(L, lua_isyieldable(lua_isnone(L, 1) ? L : check_coroutine(L)));
    return 1;
}

static int coroutine_running(lua_State *L) {
    const bool is_main = lua_pushthread(L);
    lua_pushboolean(L, is_main);
    return 2;
}

static int coroutine_close(lua_State *L) {
    lua_State *coroutine = check_coroutine(L);
    const CoroutineStatus status = status_of(L, coroutine);
    if (status == COROUTINE_RUNNING || status == COROUTINE_NORMAL)
        return luaL_error(L, "cannot close a %s coroutine", status_names[status]);
    const bool closed = lua_closethread(coroutine, L) == LUA_OK;
    lua_pushboolean(L, closed);
    if (closed)
        return 1;
    lua_xmove(coroutine, L, 1);
    return 2;
}

static const luaL_Reg coroutine_functions[] = {
    {"close", coroutine_close},   {"create", coroutine_create},   {"isyieldable", coroutine_isyieldable},
    {"resume", coroutine_resume}, {"running", coroutine_running}, {"status", coroutine_status},
    {"wrap", coroutine_wrap},     {"yield", coroutine_yield},     {NULL, NULL},
};

static void register_builtins(lua_State *L) {
    builtin_register(L, BUILTIN_RESUME, coroutine_resume);
    builtin_register(L, BUILTIN_WRAPPED, coroutine_wrapped);
    builtin_register(L, BUILTIN_YIELD, coroutine_yield);
}

int luaopen_coroutine(lua_State *L) {
    register_builtins(L);
    luaL_newlib(L, coroutine_functions);
    return 1;
}
