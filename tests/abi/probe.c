// Prints the constants and layouts of the Lua headers, and what their macros do. Two sets of headers with the same ABI
// print the same.
#define LUA_COMPAT_5_3

#include <stddef.h>
#include <stdio.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"

#define INTEGER(expression) printf("%s = %lld\n", #expression, (long long)(expression))
#define STRING(expression) printf("%s = %s\n", #expression, (expression))
#define TYPE(type) printf("%s: size %zu, alignment %zu\n", #type, sizeof(type), _Alignof(type))
#define FIELD(type, field)                                                                                             \
    printf("%s.%s: offset %zu, size %zu\n", #type, #field, offsetof(type, field), sizeof(((type *)0)->field))
#define EFFECT(expression) ((void)(expression), print_stack(L, #expression))

static void print_constants(void) {
    INTEGER(LUA_VERSION_NUM);
    INTEGER(LUA_MULTRET);
    INTEGER(LUA_REGISTRYINDEX);
    INTEGER(LUA_OK);
    INTEGER(LUA_YIELD);
    INTEGER(LUA_ERRRUN);
    INTEGER(LUA_ERRSYNTAX);
    INTEGER(LUA_ERRMEM);
    INTEGER(LUA_ERRERR);
    INTEGER(LUA_ERRFILE);
    INTEGER(LUA_TNONE);
    INTEGER(LUA_TNIL);
    INTEGER(LUA_TBOOLEAN);
    INTEGER(LUA_TLIGHTUSERDATA);
    INTEGER(LUA_TNUMBER);
    INTEGER(LUA_TSTRING);
    INTEGER(LUA_TTABLE);
    INTEGER(LUA_TFUNCTION);
    INTEGER(LUA_TUSERDATA);
    INTEGER(LUA_TTHREAD);
    INTEGER(LUA_NUMTYPES);
    INTEGER(LUA_NUMTAGS);
    INTEGER(LUA_MINSTACK);
    INTEGER(LUA_RIDX_MAINTHREAD);
    INTEGER(LUA_RIDX_GLOBALS);
    INTEGER(LUA_RIDX_LAST);
    INTEGER(LUA_NOREF);
    INTEGER(LUA_REFNIL);
    INTEGER(LUA_IDSIZE);
    INTEGER(LUA_EXTRASPACE);
    INTEGER(LUA_INT_TYPE);
    INTEGER(LUA_FLOAT_TYPE);
    INTEGER(LUA_MAXINTEGER);
    INTEGER(LUA_MININTEGER);
    INTEGER(LUA_MAXUNSIGNED);
    INTEGER(LUA_OPADD);
    INTEGER(LUA_OPSUB);
    INTEGER(LUA_OPMUL);
    INTEGER(LUA_OPMOD);
    INTEGER(LUA_OPPOW);
    INTEGER(LUA_OPDIV);
    INTEGER(LUA_OPIDIV);
    INTEGER(LUA_OPBAND);
    INTEGER(LUA_OPBOR);
    INTEGER(LUA_OPBXOR);
    INTEGER(LUA_OPSHL);
    INTEGER(LUA_OPSHR);
    INTEGER(LUA_OPUNM);
    INTEGER(LUA_OPBNOT);
    INTEGER(LUA_OPEQ);
    INTEGER(LUA_OPLT);
    INTEGER(LUA_OPLE);
    INTEGER(LUA_GCSTOP);
    INTEGER(LUA_GCRESTART);
    INTEGER(LUA_GCCOLLECT);
    INTEGER(LUA_GCCOUNT);
    INTEGER(LUA_GCCOUNTB);
    INTEGER(LUA_GCSTEP);
    INTEGER(LUA_GCSETPAUSE);
    INTEGER(LUA_GCSETSTEPMUL);
    INTEGER(LUA_GCISRUNNING);
    INTEGER(LUA_GCGEN);
    INTEGER(LUA_GCINC);
    INTEGER(LUA_HOOKCALL);
    INTEGER(LUA_HOOKRET);
    INTEGER(LUA_HOOKLINE);
    INTEGER(LUA_HOOKCOUNT);
    INTEGER(LUA_HOOKTAILCALL);
    INTEGER(LUA_MASKCALL);
    INTEGER(LUA_MASKRET);
    INTEGER(LUA_MASKLINE);
    INTEGER(LUA_MASKCOUNT);
    INTEGER(LUAL_NUMSIZES);
    INTEGER(LUAL_BUFFERSIZE);
    INTEGER(LUAI_MAXSTACK);
    INTEGER(lua_upvalueindex(3));
    STRING(LUA_VERSION);
    STRING(LUA_VERSION_MAJOR);
    STRING(LUA_VERSION_MINOR);
    STRING(LUA_VERSUFFIX);
    STRING(LUA_SIGNATURE);
    STRING(LUA_INTEGER_FMT);
    STRING(LUA_INTEGER_FRMLEN);
    STRING(LUA_NUMBER_FMT);
    STRING(LUA_NUMBER_FRMLEN);
    STRING(LUA_GNAME);
    STRING(LUA_LOADED_TABLE);
    STRING(LUA_PRELOAD_TABLE);
    STRING(LUA_FILEHANDLE);
    STRING(LUA_COLIBNAME);
    STRING(LUA_TABLIBNAME);
    STRING(LUA_IOLIBNAME);
    STRING(LUA_OSLIBNAME);
    STRING(LUA_STRLIBNAME);
    STRING(LUA_UTF8LIBNAME);
    STRING(LUA_MATHLIBNAME);
    STRING(LUA_DBLIBNAME);
    STRING(LUA_LOADLIBNAME);
    STRING(LUA_DIRSEP);
    STRING(LUA_PATH_SEP);
    STRING(LUA_PATH_MARK);
    STRING(LUA_EXEC_DIR);
    STRING(LUA_PATH_DEFAULT);
    STRING(LUA_CPATH_DEFAULT);
}

static void print_layouts(void) {
    TYPE(lua_Integer);
    TYPE(lua_Unsigned);
    TYPE(lua_Number);
    TYPE(lua_KContext);
    TYPE(lua_Debug);
    TYPE(luaL_Buffer);
    TYPE(luaL_Stream);
    TYPE(luaL_Reg);
    FIELD(lua_Debug, event);
    FIELD(lua_Debug, name);
    FIELD(lua_Debug, namewhat);
    FIELD(lua_Debug, what);
    FIELD(lua_Debug, source);
    FIELD(lua_Debug, srclen);
    FIELD(lua_Debug, currentline);
    FIELD(lua_Debug, linedefined);
    FIELD(lua_Debug, lastlinedefined);
    FIELD(lua_Debug, nups);
    FIELD(lua_Debug, nparams);
    FIELD(lua_Debug, isvararg);
    FIELD(lua_Debug, istailcall);
    FIELD(lua_Debug, ftransfer);
    FIELD(lua_Debug, ntransfer);
    FIELD(lua_Debug, short_src);
    FIELD(luaL_Buffer, b);
    FIELD(luaL_Buffer, size);
    FIELD(luaL_Buffer, n);
    FIELD(luaL_Buffer, L);
    FIELD(luaL_Buffer, init);
    FIELD(luaL_Stream, f);
    FIELD(luaL_Stream, closef);
    FIELD(luaL_Reg, name);
    FIELD(luaL_Reg, func);
    INTEGER(_Generic((lua_Integer)0, long long : 1, default : 0));
    INTEGER(_Generic((lua_Number)0, double : 1, default : 0));
}

static void print_stack(lua_State *L, const char *label) {
    printf("%s:", label);
    for (int index = 1; index <= lua_gettop(L); index++) {
        if (lua_isinteger(L, index))
            printf(" " LUA_INTEGER_FMT, lua_tointeger(L, index));
        else
            printf(" %s", lua_isstring(L, index) ? lua_tostring(L, index) : luaL_typename(L, index));
    }
    lua_writeline();
}

static int count_arguments(lua_State *L) {
    lua_pushinteger(L, lua_gettop(L));
    return 1;
}

static int yield_one(lua_State *L) {
    lua_pushinteger(L, 1);
    return lua_yield(L, 1);
}

static void describe_slots(lua_State *L) {
    for (int index = 1; index <= lua_gettop(L) + 1; index++) {
        INTEGER(lua_isnone(L, index));
        INTEGER(lua_isnil(L, index));
        INTEGER(lua_isnoneornil(L, index));
        INTEGER(lua_isboolean(L, index));
        INTEGER(lua_islightuserdata(L, index));
        INTEGER(lua_istable(L, index));
        INTEGER(lua_isfunction(L, index));
        INTEGER(lua_isthread(L, index));
    }
}

static void print_stack_macros(lua_State *L) {
    static const luaL_Reg functions[] = {{"count", count_arguments}, {NULL, NULL}};
    EFFECT(lua_pushliteral(L, "12"));
    EFFECT(lua_newtable(L));
    EFFECT(lua_pushcfunction(L, count_arguments));
    EFFECT(lua_pushglobaltable(L));
    EFFECT(lua_pushunsigned(L, 7U));
    EFFECT(luaL_pushfail(L));
    EFFECT(lua_pushboolean(L, 1));
    EFFECT(lua_pushlightuserdata(L, L));
    EFFECT(lua_pushthread(L));
    EFFECT(lua_newuserdata(L, 3));
    EFFECT(describe_slots(L));
    EFFECT(lua_pushliteral(L, "user"));
    EFFECT(lua_setuservalue(L, -2));
    EFFECT(lua_getuservalue(L, -1));
    EFFECT(lua_insert(L, 2));
    EFFECT(lua_remove(L, 3));
    EFFECT(lua_replace(L, 4));
    EFFECT(lua_pop(L, 5));
    EFFECT(lua_pushvalue(L, 3));
    EFFECT(lua_call(L, 0, 1));
    EFFECT(lua_pcall(L, 0, 0, 0));
    EFFECT(lua_register(L, "count", count_arguments));
    EFFECT(luaL_dostring(L, "return count(1,2)"));
    EFFECT(luaL_dofile(L, "absent.lua"));
    EFFECT(luaL_loadfile(L, "absent.lua"));
    EFFECT(luaL_loadbuffer(L, "?", 1, "=name"));
    EFFECT(luaL_getmetatable(L, "absent"));
    EFFECT(luaL_newlibtable(L, functions));
    EFFECT(luaL_newlib(L, functions));
    EFFECT(lua_getfield(L, -1, "count"));
    EFFECT(luaL_argcheck(L, 1, 1, "unused"));
    EFFECT(luaL_argexpected(L, 1, 1, "unused"));
    INTEGER(lua_tointeger(L, 1));
    INTEGER(lua_tonumber(L, 1));
    INTEGER(lua_tounsigned(L, 1));
    INTEGER(lua_strlen(L, 1));
    INTEGER(lua_objlen(L, 1));
    INTEGER(lua_equal(L, 1, 1));
    INTEGER(lua_lessthan(L, 1, 2));
    INTEGER(luaL_checkint(L, 1));
    INTEGER(luaL_checklong(L, 1));
    INTEGER(luaL_checkunsigned(L, 1));
    INTEGER(luaL_optint(L, 19, 4));
    INTEGER(luaL_optlong(L, 19, 5));
    INTEGER(luaL_optunsigned(L, 19, 6));
    INTEGER(luaL_opt(L, luaL_checkinteger, 1, 7));
    INTEGER(luaL_intop(+, LUA_MAXINTEGER, 1));
    STRING(luaL_checkstring(L, 1));
    STRING(luaL_optstring(L, 19, "fallback"));
    INTEGER((char *)L - (char *)lua_getextraspace(L));
}

static void print_other_macros(lua_State *L) {
    lua_Integer integer = 0;
    INTEGER(lua_numbertointeger(-0x1p63, &integer));
    INTEGER(lua_numbertointeger(0x1p63, &integer));
    INTEGER(integer);

    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (int count = 0; count < 3000; count++)
        luaL_addchar(&buffer, (char)('a' + count % 26));
    luaL_buffsub(&buffer, 2990);
    *luaL_prepbuffer(&buffer) = '\n';
    luaL_addsize(&buffer, 1);
    lua_writestring(luaL_buffaddr(&buffer), luaL_bufflen(&buffer));
    luaL_pushresult(&buffer);

    lua_State *thread = lua_newthread(L);
    int results = 0;
    lua_pushcfunction(thread, yield_one);
    INTEGER(lua_resume(thread, L, 0, &results));
    INTEGER(results);
}

int main(void) {
    print_constants();
    print_layouts();
    lua_State *L = luaL_newstate();
    if (L == NULL || !lua_checkstack(L, 2 * LUA_MINSTACK))
        return 1;
    print_stack_macros(L);
    print_other_macros(L);
    lua_close(L);
    return 0;
}
