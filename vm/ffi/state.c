#include "vm/ffi/state.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "lauxlib.h"

enum { ARENA_BLOCK_SIZE = 8192, ARENA_ALIGNMENT = 8 };

static int new_table(lua_State *L, const char *mode) {
    lua_newtable(L);
    if (mode != NULL) {
        lua_createtable(L, 0, 1);
        lua_pushstring(L, mode);
        lua_setfield(L, -2, "__mode");
        lua_setmetatable(L, -2);
    }
    return luaL_ref(L, LUA_REGISTRYINDEX);
}

CState *cstate_new(lua_State *L) {
    static const char *const modes[CTABLE_COUNT] = {[CTABLE_FINALIZERS] = "k", [CTABLE_VARIADIC] = "v"};
    CState *state = lua_newuserdatauv(L, sizeof *state, 0);
    *state = (CState){0};
    for (int table = 0; table < CTABLE_COUNT; table++) {
        state->tables[table] = new_table(L, modes[table]);
    }
    cstate_anchor(L, state);
    return state;
}

void cstate_anchor(lua_State *L, const CState *state) {
    cstate_push_table(L, state, CTABLE_ANCHORS);
    lua_pushvalue(L, -2);
    if (lua_rawget(L, -2) != LUA_TNIL) {
        lua_replace(L, -3);
    } else {
        lua_copy(L, -3, -1);
        lua_pushvalue(L, -1);
        lua_rawset(L, -3);
    }
    lua_pop(L, 1);
}

const char *cstate_keep_string(lua_State *L, const CState *state) {
    cstate_anchor(L, state);
    const char *text = lua_tostring(L, -1);
    lua_pop(L, 1);
    return text;
}

static unsigned char *new_block(lua_State *L, const CState *state, size_t size) {
    unsigned char *block = cstate_align(lua_newuserdatauv(L, size + ARENA_ALIGNMENT, 0), ARENA_ALIGNMENT);
    memset(block, 0, size);
    cstate_anchor(L, state);
    lua_pop(L, 1);
    return block;
}

void *cstate_allocate(lua_State *L, CState *state, size_t size) {
    if (size > SIZE_MAX / 2) {
        cstate_error(L, "not enough memory");
    }
    size = (size_t)cstate_round_up(size == 0 ? 1 : size, ARENA_ALIGNMENT);
    if (size > ARENA_BLOCK_SIZE / 4) {
        return new_block(L, state, size);
    }
    if (size > state->arena_room) {
        state->arena = new_block(L, state, ARENA_BLOCK_SIZE);
        state->arena_room = ARENA_BLOCK_SIZE;
    }
    void *memory = state->arena;
    state->arena += size;
    state->arena_room -= size;
    return memory;
}

void *cstate_find(lua_State *L, const CState *state, CTable table, const void *key, size_t length) {
    cstate_push_table(L, state, table);
    lua_pushlstring(L, key, length);
    lua_rawget(L, -2);
    void *value = lua_touserdata(L, -1);
    lua_pop(L, 2);
    return value;
}

void *cstate_insert(lua_State *L, const CState *state, CTable table, const void *key, size_t length, void *value) {
    cstate_push_table(L, state, table);
    lua_pushlstring(L, key, length);
    lua_pushvalue(L, -1);
    if (lua_rawget(L, -3) != LUA_TNIL) {
        value = lua_touserdata(L, -1);
        lua_pop(L, 3);
        return value;
    }
    lua_pop(L, 1);
    lua_pushlightuserdata(L, value);
    lua_rawset(L, -3);
    lua_pop(L, 1);
    return value;
}

void cstate_error(lua_State *L, const char *format, ...) {
    va_list arguments;
    luaL_where(L, 1);
    va_start(arguments, format);
    lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    lua_concat(L, 2);
    lua_error(L);
    abort(); // `lua_error` never returns, but is not declared so.
}
