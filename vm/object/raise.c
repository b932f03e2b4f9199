#include "vm/object/raise.h"

#include <stdlib.h>

#include "vm/object/thread.h"

void raise_status(lua_State *L, int status) {
    Global *g = L->global;
    Catcher *catcher = g->catcher;
    if (catcher == NULL) {
        // The panic function may jump out, so leave it a state that is usable.
        thread_abandon_frames(L);
        g->c_depth = g->resume_depth = 0;
        if (g->panic != NULL) {
            g->panic(L);
        }
        abort();
    }
    lua_State *running = catcher->thread;
    if (running != L) {
        // A C function failed while it worked on another thread's stack. The error is its own.
        copy_value(running->top++, --L->top);
    }
    catcher->status = status;
    CATCHER_JUMP(catcher);
}

void raise_message(lua_State *L, int status, String *message) {
    set_object(L->top++, message);
    raise_status(L, status);
}

void raise_memory_error(lua_State *L) {
    String *message = L->global->memory_message;
    if (message == NULL) {
        set_nil(L->top++); // the state is still being made
        raise_status(L, LUA_ERRMEM);
    }
    raise_message(L, LUA_ERRMEM, message);
}

int raise_catch(lua_State *L, ProtectedWork work, void *data) {
    Global *g = L->global;
    const uint32_t non_yieldable = L->non_yieldable;
    Catcher catcher;
    catcher_open(g, &catcher, L, false);
    if (CATCHER_SET(&catcher) == 0) {
        work(L, data);
    }
    g->catcher = catcher.outer;
    g->c_depth = catcher.c_depth;
    L->non_yieldable = non_yieldable;
    return catcher.status;
}
