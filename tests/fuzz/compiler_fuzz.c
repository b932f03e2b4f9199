// Any text either compiles or gives a message, and whatever compiles passes the verifier.
#include <string.h>

#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    lua_State *L = fuzz_new_state();
    const int status = luaL_loadbufferx(L, (const char *)data, size, "=input", "t");
    if (status == LUA_OK) {
        fuzz_check_round_trip(L);
    } else {
        fuzz_expect(L, lua_type(L, -1) == LUA_TSTRING && status != LUA_ERRMEM, "an error has a message");
        // Builds with checks verify each compiled function, and would report a fault as a refusal.
        fuzz_expect(L, strncmp(lua_tostring(L, -1), "input: bad binary", 17) != 0, "compiled code verifies");
    }
    lua_close(L);
    return 0;
}
