#include "tests/unit/support/fixture.h"

#include <stdlib.h>

static void *allocate(void *data, void *block, size_t old_size, size_t new_size) {
    Host *host = data;
    old_size = block != NULL ? old_size : 0;
    if (new_size == 0) {
        free(block);
        host->held -= old_size;
        return NULL;
    }
    if (host->refusing && new_size > old_size) {
        host->refused++;
        return NULL;
    }
    void *resized = realloc(block, new_size);
    host->held += resized != NULL ? new_size - old_size : 0;
    return resized;
}

Host *host_of(lua_State *L) {
    void *host = NULL;
    lua_getallocf(L, &host);
    return host;
}

int fixture_set_up(void **state) {
    Host *host = calloc(1, sizeof *host);
    lua_State *L = host != NULL ? lua_newstate(allocate, host) : NULL;
    if (L == NULL) {
        free(host);
        return -1;
    }
    luaL_openlibs(L);
    *state = L;
    return 0;
}

int fixture_tear_down(void **state) {
    lua_State *L = *state;
    Host *host = host_of(L);
    const char *fault = collector_validate(L->global);
    lua_close(L);
    const size_t leaked = host->held;
    free(host);
    if (fault != NULL || leaked != 0) {
        print_error("%zu bytes leaked; %s\n", leaked, fault != NULL ? fault : "the heap was valid");
        return -1;
    }
    return 0;
}

void run_code(lua_State *L, const char *code) {
    if (luaL_loadbuffer(L, code, strlen(code), "=test") != LUA_OK || lua_pcall(L, 0, LUA_MULTRET, 0) != LUA_OK) {
        fail_msg("%s\nin: %s", lua_tostring(L, -1), code);
    }
}

Table *global_table(lua_State *L, const char *name) {
    assert_int_equal(lua_getglobal(L, name), LUA_TTABLE);
    Table *table = stack_slot(L, -1)->as.table;
    lua_pop(L, 1);
    return table;
}

void assert_heap_is_valid(lua_State *L) {
    const char *fault = collector_validate(L->global);
    if (fault != NULL) {
        fail_msg("broken heap: %s", fault);
    }
}

uint64_t random_bits(Random *random) {
    random->state += UINT64_C(0x9e3779b97f4a7c15);
    return hash_fold(random->state, random->state ^ UINT64_C(0xd1342543de82ef95));
}
