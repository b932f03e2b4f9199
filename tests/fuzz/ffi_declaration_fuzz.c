// Fuzzes the C declaration parser. The input is given to `ffi.cdef`, and each of its lines to `ffi.typeof`. Types that
// parse are measured, named, built and prepared for a call, but no C function is called and no pointer is followed.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "lauxlib.h"
#include "lualib.h"
#include "perigee.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char driver[] =
    "local ffi, source = ...\n"
    "local function try(action, ...)\n"
    "  local ok, result = pcall(action, ...)\n"
    "  assert(ok or type(result) == 'string')\n"
    "  return ok and result\n"
    "end\n"
    "local function examine(ctype)\n"
    "  local size, alignment = ffi.sizeof(ctype), ffi.alignof(ctype)\n"
    "  assert(alignment > 0 and alignment & (alignment - 1) == 0)\n"
    "  assert((size or 0) >= 0 and ffi.istype(ctype, ctype) and tostring(ctype):find('^ctype<'))\n"
    "  assert(not size or (ffi.offsetof(ctype, 'a') or 0) <= size)\n"
    "  if size and size <= 4096 then\n"
    "    try(ffi.new, ctype, 1)\n"
    "    try(ffi.new, ctype, {1, {2, 3}, 4})\n"
    "    try(ffi.new, ctype, {a = -1, b = {1}, c = 'text'})\n"
    "  end\n"
    "  local function_type = try(ffi.typeof, '$ (*)($)', ctype, ctype)\n"
    "  if function_type then try(ffi.new(function_type)) end\n"
    "end\n"
    "try(ffi.cdef, source)\n"
    "local parameters = {ffi.typeof('struct { int a; }'), 'name', 3}\n"
    "for line in source:gmatch('[^\\n]+') do\n"
    "  local parameter = parameters[#line % 3 + 1]\n"
    "  local ctype = line:find('%$') and try(ffi.typeof, line, parameter) or try(ffi.typeof, line)\n"
    "  if ctype then examine(ctype) end\n"
    "end\n";

static int run(lua_State *L) {
    luaL_requiref(L, LUA_GNAME, luaopen_base, 1);
    luaL_requiref(L, LUA_STRLIBNAME, luaopen_string, 0);
    if (luaL_loadbuffer(L, driver, sizeof driver - 1, "=driver") != LUA_OK) {
        return lua_error(L);
    }
    perigee_enableffi(L);
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    lua_getfield(L, -1, "ffi");
    lua_remove(L, -2);
    lua_call(L, 0, 1);
    lua_pushvalue(L, 1);
    lua_call(L, 2, 0);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    lua_State *L = luaL_newstate();
    if (L == NULL) {
        return 0;
    }
    lua_pushcfunction(L, run);
    lua_pushlstring(L, (const char *)data, size);
    if (lua_pcall(L, 1, 0, 0) != LUA_OK) {
        fprintf(stderr, "%s\n", lua_tostring(L, -1));
        abort();
    }
    lua_close(L);
    return 0;
}
