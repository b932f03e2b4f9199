#include "vm/cli/perigee/completion.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "lauxlib.h"

// Metatables can form a loop.
enum { MAX_INDEX_CHAIN = 32 };

typedef struct {
    const char *path; // The names before the last, each with its '.' or ':'.
    const char *prefix;
    Completions found;
} Request;

static bool is_name_start(char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_';
}

static bool is_name_part(char byte) {
    return is_name_start(byte) || (byte >= '0' && byte <= '9');
}

static bool is_separator(char byte) {
    return byte == '.' || byte == ':';
}

static bool is_name(const char *text, size_t length) {
    size_t valid = 0;
    while (valid < length && is_name_part(text[valid])) {
        valid++;
    }
    return valid == length && is_name_start(text[0]);
}

// Replaces the value on top with its `__index` table. If it has none, pops it and returns false.
static bool follow_index(lua_State *L) {
    const int type = luaL_getmetafield(L, -1, "__index");
    if (type == LUA_TTABLE) {
        lua_remove(L, -2);
    } else {
        lua_pop(L, type == LUA_TNIL ? 1 : 2);
    }
    return type == LUA_TTABLE;
}

// Replaces the value on top with its field. Returns false if it has none.
static bool enter_field(lua_State *L, const char *name, size_t length) {
    for (int depth = 0; depth < MAX_INDEX_CHAIN; depth++) {
        if (lua_istable(L, -1)) {
            lua_pushlstring(L, name, length);
            if (lua_rawget(L, -2) != LUA_TNIL) {
                lua_remove(L, -2);
                return true;
            }
            lua_pop(L, 1);
        }
        if (!follow_index(L)) {
            break;
        }
    }
    return false;
}

static void add_name(lua_State *L, Completions *found, const char *name) {
    if (found->count == found->capacity) {
        const size_t capacity = found->capacity * 2 + 16;
        char **names = capacity <= SIZE_MAX / sizeof *names ? realloc(found->names, capacity * sizeof *names) : NULL;
        if (names == NULL) {
            luaL_error(L, "not enough memory");
            return;
        }
        found->names = names;
        found->capacity = capacity;
    }
    char *copy = strdup(name);
    if (copy == NULL) {
        luaL_error(L, "not enough memory");
        return;
    }
    found->names[found->count++] = copy;
}

static void add_keys(lua_State *L, Request *request, bool only_functions) {
    lua_pushnil(L);
    while (lua_next(L, -2)) {
        if (lua_type(L, -2) == LUA_TSTRING && (!only_functions || lua_isfunction(L, -1))) {
            size_t length;
            const char *key = lua_tolstring(L, -2, &length);
            if (strncmp(key, request->prefix, request->found.typed_length) == 0 && is_name(key, length)) {
                add_name(L, &request->found, key);
            }
        }
        lua_pop(L, 1);
    }
}

static int collect_names(lua_State *L) {
    Request *request = lua_touserdata(L, 1);
    lua_pushglobaltable(L);
    for (const char *name = request->path; name < request->prefix;) {
        size_t length = 0;
        while (!is_separator(name[length])) {
            length++;
        }
        if (!enter_field(L, name, length)) {
            return 0;
        }
        name += length + 1;
    }
    const bool is_method = request->path < request->prefix && request->prefix[-1] == ':';
    int depth = 0;
    do {
        if (lua_istable(L, -1)) {
            add_keys(L, request, is_method);
        }
    } while (++depth < MAX_INDEX_CHAIN && follow_index(L));
    return 0;
}

static int compare_names(const void *left, const void *right) {
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static void tidy(Completions *found) {
    qsort(found->names, found->count, sizeof *found->names, compare_names);
    size_t kept = 1;
    for (size_t index = 1; index < found->count; index++) {
        if (strcmp(found->names[index], found->names[kept - 1]) == 0) {
            free(found->names[index]);
        } else {
            found->names[kept++] = found->names[index];
        }
    }
    found->count = kept;
    const char *first = found->names[0];
    const char *last = found->names[kept - 1];
    while (first[found->common_length] != '\0' && first[found->common_length] == last[found->common_length]) {
        found->common_length++;
    }
}

Completions completions_find(lua_State *L, const char *text, size_t length) {
    size_t prefix = length;
    while (prefix > 0 && is_name_part(text[prefix - 1])) {
        prefix--;
    }
    size_t path = prefix;
    // Two dots are the concatenation operator, after which a new name starts.
    while (path > 0 && is_separator(text[path - 1]) && (path < 2 || text[path - 2] != '.')) {
        path--;
        while (path > 0 && is_name_part(text[path - 1])) {
            path--;
        }
    }
    Request request = {text + path, text + prefix, {.typed_length = length - prefix}};
    // A finalizer is script code, and could also change a table in the middle of its traversal.
    const bool was_collecting = lua_gc(L, LUA_GCISRUNNING) > 0;
    lua_gc(L, LUA_GCSTOP);
    lua_pushcfunction(L, collect_names);
    lua_pushlightuserdata(L, &request);
    if (lua_pcall(L, 1, 0, 0) != LUA_OK) {
        lua_pop(L, 1);
        completions_free(&request.found);
    }
    if (was_collecting) {
        lua_gc(L, LUA_GCRESTART);
    }
    if (request.found.count > 0) {
        tidy(&request.found);
    }
    return request.found;
}

void completions_free(Completions *completions) {
    for (size_t index = 0; index < completions->count; index++) {
        free(completions->names[index]);
    }
    free(completions->names);
    *completions = (Completions){.names = NULL};
}
