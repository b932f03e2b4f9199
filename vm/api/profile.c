// The dispatch profiler.
#include "vm/exec/profile.h"

int perigee_startprofile(lua_State *L, perigee_ProfileEnd on_close, void *data) {
    Global *g = L->global;
    if (!profile_start(g)) {
        return 0;
    }
    g->profile->on_close = on_close;
    g->profile->on_close_data = data;
    return 1;
}

uint64_t perigee_visitprofile(lua_State *L, perigee_SiteVisitor visit, void *data) {
    return L->global->profile != NULL ? profile_visit(L->global, visit, data) : 0;
}
