#include "vm/lib/package/path.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lauxlib.h"
#include "perigee.h"

#ifndef PATH_MAX
#define PATH_MAX 4096
#endif

#define SOURCE_SUFFIX ".lua"
#define COMPILED_SUFFIX ".pbc"

enum { SUFFIX_LENGTH = sizeof SOURCE_SUFFIX - 1, STEPS_PER_FILE = 50 };

_Static_assert(sizeof SOURCE_SUFFIX == sizeof COMPILED_SUFFIX, "one suffix is written over the other");

// The host asks for this through the registry, as the command line's -E does.
static bool ignores_environment(lua_State *L) {
    lua_getfield(L, LUA_REGISTRYINDEX, "LUA_NOENV");
    const bool ignores = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return ignores;
}

void path_push_initial(lua_State *L, const char *versioned, const char *plain, const char *fallback) {
    const char *path = getenv(versioned);
    if (path == NULL)
        path = getenv(plain);
    if (path == NULL || ignores_environment(L)) {
        lua_pushstring(L, fallback);
        return;
    }
    const char *gap = strstr(path, LUA_PATH_SEP LUA_PATH_SEP);
    if (gap == NULL) {
        lua_pushstring(L, path);
        return;
    }
    // The default goes between the two separators. Each stays only if there is something on its other side.
    lua_pushlstring(L, path, gap == path ? 0 : (size_t)(gap - path) + 1);
    lua_pushstring(L, fallback);
    lua_pushstring(L, gap[2] == '\0' ? "" : gap + 1);
    lua_concat(L, 3);
}

// Copies one file name to `candidate`, and tells whether it is worth trying.
static bool make_candidate(char candidate[PATH_MAX], const char *name, size_t length, bool compiled) {
    if (length >= PATH_MAX)
        return false;
    memcpy(candidate, name, length);
    candidate[length] = '\0';
    if (!compiled)
        return true;
    if (length < SUFFIX_LENGTH || strcmp(candidate + length - SUFFIX_LENGTH, SOURCE_SUFFIX) != 0)
        return false;
    memcpy(candidate + length - SUFFIX_LENGTH, COMPILED_SUFFIX, sizeof COMPILED_SUFFIX);
    return true;
}

static bool is_readable(const char *name) {
    const int descriptor = open(name, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    close(descriptor);
    return true;
}

// Pushes and returns the first readable file of a list, or returns NULL.
static const char *push_first_readable(lua_State *L, const char *names, bool compiled) {
    char candidate[PATH_MAX];
    for (;;) {
        perigee_spend(L, STEPS_PER_FILE);
        const size_t length = strcspn(names, LUA_PATH_SEP);
        if (make_candidate(candidate, names, length, compiled) && is_readable(candidate))
            return lua_pushstring(L, candidate);
        if (names[length] == '\0')
            return NULL;
        names += length + 1;
    }
}

const char *path_search(lua_State *L, const char *path, const char *name, bool or_compiled) {
    const char *names = luaL_gsub(L, path, LUA_PATH_MARK, name);
    const char *found = push_first_readable(L, names, false);
    if (found == NULL && or_compiled)
        found = push_first_readable(L, names, true);
    if (found == NULL)
        lua_pushfstring(L, "no file '%s'", luaL_gsub(L, names, LUA_PATH_SEP, "'\n\tno file '"));
    return found;
}
