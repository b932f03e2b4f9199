// Opens the standard libraries of Lua 5.4. Call each `luaopen_` function through Lua, as `luaL_requiref` does.
#ifndef lualib_h
#define lualib_h

#include "lua.h"

#ifdef __cplusplus
extern "C" {
#endif

// Ends the names of environment variables that are meant for this version alone.
#define LUA_VERSUFFIX "_5_4"

#define LUA_COLIBNAME "coroutine"
#define LUA_DBLIBNAME "debug"
#define LUA_IOLIBNAME "io"
#define LUA_LOADLIBNAME "package"
#define LUA_MATHLIBNAME "math"
#define LUA_OSLIBNAME "os"
#define LUA_STRLIBNAME "string"
#define LUA_TABLIBNAME "table"
#define LUA_UTF8LIBNAME "utf8"

// Opens every standard library, each as a global and in `package.loaded`.
LUALIB_API void luaL_openlibs(lua_State *L);

// Puts the basic functions in the table of globals, and returns that.
LUAMOD_API int luaopen_base(lua_State *L);
// Returns the `coroutine` library.
LUAMOD_API int luaopen_coroutine(lua_State *L);
// Returns the `debug` library.
LUAMOD_API int luaopen_debug(lua_State *L);
// Returns the `io` library.
LUAMOD_API int luaopen_io(lua_State *L);
// Returns the `math` library.
LUAMOD_API int luaopen_math(lua_State *L);
// Returns the `os` library.
LUAMOD_API int luaopen_os(lua_State *L);
// Returns the `package` library, and sets the global `require`.
LUAMOD_API int luaopen_package(lua_State *L);
// Returns the `string` library, and sets the metatable of strings.
LUAMOD_API int luaopen_string(lua_State *L);
// Returns the `table` library.
LUAMOD_API int luaopen_table(lua_State *L);
// Returns the `utf8` library.
LUAMOD_API int luaopen_utf8(lua_State *L);

#ifdef __cplusplus
}
#endif

#endif
