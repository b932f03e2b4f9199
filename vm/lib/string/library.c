// Opens the string library and gives strings their metatable.
#include "vm/lib/string/library.h"

#include "lua.h"
#include "lualib.h"

enum { FUNCTION_COUNT = 17, METAMETHOD_COUNT = 9 };

int luaopen_string(lua_State *L) {
    lua_createtable(L, 0, FUNCTION_COUNT);
    strlib_add_basic(L);
    strlib_add_format(L);
    strlib_add_matching(L);
    strlib_add_packing(L);

    lua_pushliteral(L, "");
    lua_createtable(L, 0, METAMETHOD_COUNT);
    lua_pushvalue(L, -3);
    lua_setfield(L, -2, "__index");
    strlib_add_arithmetic(L);
    lua_setmetatable(L, -2);
    lua_pop(L, 1);
    return 1;
}
