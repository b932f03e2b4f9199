// String buffers. A buffer holds one stack slot from start to end: a placeholder while its bytes fit in the struct,
// then the userdata that holds them. Being ordinary userdata, they count against the state's memory limit and need
// no cleaning up after an error.
#include <stdint.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"

// `slot` is the buffer's stack index, relative to the top.
static char *grow(luaL_Buffer *buffer, size_t extra, int slot) {
    lua_State *L = buffer->L;
    if (extra > SIZE_MAX - buffer->n)
        luaL_error(L, "buffer too large");
    size_t size = buffer->n + extra;
    if (buffer->size <= SIZE_MAX / 2 && size < buffer->size * 2)
        size = buffer->size * 2;

    char *bytes = lua_newuserdatauv(L, size, 0);
    memcpy(bytes, buffer->b, buffer->n);
    lua_replace(L, slot - 1);
    buffer->b = bytes;
    buffer->size = size;
    return bytes + buffer->n;
}

static inline char *reserve(luaL_Buffer *buffer, size_t extra, int slot) {
    if (luai_likely(extra <= buffer->size - buffer->n))
        return buffer->b + buffer->n;
    return grow(buffer, extra, slot);
}

static inline void append(luaL_Buffer *buffer, const char *bytes, size_t length, int slot) {
    // Callers may pass NULL with no bytes, which `memcpy` does not allow.
    if (length == 0)
        return;
    char *room = reserve(buffer, length, slot);
    buffer->n += length;
    memcpy(room, bytes, length);
}

void luaL_buffinit(lua_State *L, luaL_Buffer *buffer) {
    buffer->b = buffer->init.b;
    buffer->size = sizeof buffer->init.b;
    buffer->n = 0;
    buffer->L = L;
    lua_pushlightuserdata(L, buffer);
}

char *luaL_buffinitsize(lua_State *L, luaL_Buffer *buffer, size_t size) {
    luaL_buffinit(L, buffer);
    return reserve(buffer, size, -1);
}

char *luaL_prepbuffsize(luaL_Buffer *buffer, size_t size) {
    return reserve(buffer, size, -1);
}

void luaL_addlstring(luaL_Buffer *buffer, const char *bytes, size_t length) {
    append(buffer, bytes, length, -1);
}

void luaL_addstring(luaL_Buffer *buffer, const char *text) {
    append(buffer, text, strlen(text), -1);
}

void luaL_addvalue(luaL_Buffer *buffer) {
    size_t length = 0;
    const char *bytes = lua_tolstring(buffer->L, -1, &length);
    append(buffer, bytes, length, -2);
    lua_pop(buffer->L, 1);
}

void luaL_pushresult(luaL_Buffer *buffer) {
    lua_pushlstring(buffer->L, buffer->b, buffer->n);
    lua_replace(buffer->L, -2);
}

void luaL_pushresultsize(luaL_Buffer *buffer, size_t size) {
    buffer->n += size;
    luaL_pushresult(buffer);
}

void luaL_addgsub(luaL_Buffer *buffer, const char *text, const char *target, const char *replacement) {
    const size_t target_length = strlen(target), replacement_length = strlen(replacement);
    // An empty target would match for ever.
    while (target_length > 0) {
        const char *match = strstr(text, target);
        if (match == NULL)
            break;
        append(buffer, text, (size_t)(match - text), -1);
        append(buffer, replacement, replacement_length, -1);
        text = match + target_length;
    }
    luaL_addstring(buffer, text);
}

const char *luaL_gsub(lua_State *L, const char *text, const char *target, const char *replacement) {
    luaL_Buffer result;
    luaL_buffinit(L, &result);
    luaL_addgsub(&result, text, target, replacement);
    luaL_pushresult(&result);
    return lua_tostring(L, -1);
}
