// Making and closing states and threads.
#include "vm/api/api.h"

#include "lauxlib.h"

#include "vm/exec/coroutine.h"
#include "vm/exec/limits.h"
#include "vm/exec/profile.h"
#include "vm/object/table.h"

#ifdef __linux__
#include <sys/auxv.h>
#endif

const char lua_ident[] = "$LuaVersion: " LUA_COPYRIGHT " $$LuaAuthors: " LUA_AUTHORS " $";

// The kernel gives each process random bytes, which cost no system call. The address and the time tell states apart.
static void choose_seeds(Global *g) {
    uint64_t entropy[2] = {0};
#ifdef __linux__
    const void *random_bytes = (const void *)getauxval(AT_RANDOM); // NOLINT(performance-no-int-to-ptr): its interface
    if (random_bytes != NULL) {
        memcpy(entropy, random_bytes, sizeof entropy);
    }
#endif
    // The C library takes its stack canary from the same bytes, so only a digest of them is kept.
    uint64_t state = hash_fold(entropy[0] ^ (uintptr_t)g, entropy[1] ^ limits_nanoseconds() ^ UINT64_C(1) << 63);
    for (size_t index = 0; index < sizeof g->seeds / sizeof g->seeds[0]; index++) {
        state += UINT64_C(0x9e3779b97f4a7c15);
        g->seeds[index] = hash_fold(state ^ state >> 29, UINT64_C(0xd6e8feb86659fd93)) | 1;
    }
}

static int describe_stop(lua_State *L) {
    luaL_traceback(L, L, lua_tostring(L, 1), 1);
    return 1;
}

static void populate(lua_State *L, void *data) {
    (void)data;
    Global *g = L->global;
    string_set_open(L);
    shape_set_open(L);
    g->memory_message = string_from_text(L, "not enough memory");
    for (int event = 0; event < EVENT_COUNT; event++) {
        g->event_keys[event] = string_from_text(L, event_key((Event)event));
        g->event_keys[event]->event = (uint8_t)event;
    }
    for (int type = 0; type < LUA_NUMTYPES; type++) {
        g->type_names[type] = string_from_text(L, value_type_name(type));
    }
    Table *registry = table_new(L, &g->registry, g->shapes.dictionary, LUA_RIDX_LAST, 8);
    set_object(&registry->array[LUA_RIDX_MAINTHREAD - 1], L);
    table_new(L, &registry->array[LUA_RIDX_GLOBALS - 1], g->shapes.dictionary, 0, 64);
}

static void free_state(Global *g) {
    heap_close(g);
    string_set_close(g);
    shape_set_close(g);
    collector_close(g);
    INVARIANT(g->heap.taken == sizeof *g);
    g->heap.allocator(g->heap.allocator_data, g, sizeof *g, 0);
}

lua_State *lua_newstate(lua_Alloc allocate, void *data) {
    Global *g = allocate(data, NULL, LUA_TTHREAD, sizeof *g);
    if (g == NULL) {
        return NULL;
    }
    memset(g, 0, sizeof *g);
    g->heap.allocator = allocate;
    g->heap.allocator_data = data;
    g->heap.live = g->heap.taken = sizeof *g;
    g->heap.cap = SIZE_MAX;
    g->epoch = 1;
    g->limits.describe_stop = describe_stop;
    atomic_init(&g->limits.interrupted, false);
    choose_seeds(g);
    g->collector.holds = 1;
    lua_State *L = collector_open(g) ? thread_try_new(g) : NULL;
    g->main_thread = L;
    if (L == NULL || raise_catch(L, populate, NULL) != LUA_OK) {
        free_state(g);
        return NULL;
    }
    g->collector.holds = 0;
    g->fuel = 0;
    L->non_yieldable = 1;
    memset(lua_getextraspace(L), 0, LUA_EXTRASPACE);
    return L;
}

void lua_close(lua_State *L) {
    Global *g = L->global;
    L = g->main_thread;
    // This may be called from anywhere, even a finalizer, and what was running never goes on.
    g->catcher = NULL;
    g->collector.finalizing = 0;
    L->status = LUA_OK;
    L->hooks_allowed = true;
    coroutine_close(L);
    L->top = L->frame->base;
    g->closing = true;
    finalizer_make_all_due(g);
    finalize_due(L, SIZE_MAX);
    profile_close(L);
    free_state(g);
}

lua_State *lua_newthread(lua_State *L) {
    Global *g = L->global;
    collector_stress(L);
    lua_State *thread = thread_try_new(g);
    if (thread == NULL && (!collector_emergency(L) || (thread = thread_try_new(g)) == NULL)) {
        raise_memory_error(L);
    }
    set_object(PUSH(), thread);
    lua_sethook(thread, L->hook, L->hook_mask, L->hook_period);
    memcpy(lua_getextraspace(thread), lua_getextraspace(g->main_thread), LUA_EXTRASPACE);
    collect_if_due(L);
    return thread;
}

lua_CFunction lua_atpanic(lua_State *L, lua_CFunction panic) {
    const lua_CFunction previous = L->global->panic;
    L->global->panic = panic;
    return previous;
}

lua_Number lua_version(lua_State *L) {
    (void)L;
    return LUA_VERSION_NUM;
}

lua_Alloc lua_getallocf(lua_State *L, void **data) {
    if (data != NULL) {
        *data = L->global->heap.allocator_data;
    }
    return L->global->heap.allocator;
}

void lua_setallocf(lua_State *L, lua_Alloc allocate, void *data) {
    L->global->heap.allocator = allocate;
    L->global->heap.allocator_data = data;
    L->global->heap.may_map = false;
}

int lua_setcstacklimit(lua_State *L, unsigned int limit) {
    (void)L, (void)limit; // deprecated in Lua 5.4.3, where the limit became fixed
    return MOST_C_CALLS;
}

void lua_setwarnf(lua_State *L, lua_WarnFunction function, void *data) {
    L->global->warn = function;
    L->global->warn_data = data;
}

void lua_warning(lua_State *L, const char *message, int continued) {
    emit_warning(L, message, continued != 0);
}

void perigee_setrules(lua_State *L, perigee_Rules rules) {
    L->global->rules = rules;
}

perigee_Rules perigee_getrules(lua_State *L) {
    return L->global->rules;
}
