// The whole Lua 5.4 API for C++. Each header declares C linkage itself.
#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
