// Takes the place of the whole module in a build without libffi.
#include "perigee.h"

int perigee_enableffi(lua_State *L) {
    (void)L;
    return 0;
}
