#include "vm/cli/perigeec/bundle.h"

#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

#include "lauxlib.h"
#include "perigee.h"

#include "vm/cli/perigeec/options.h"

// A file's own name must be unique. The others are given, in this order, if they are still free.
typedef enum { NAME_OWN, NAME_OWN_FOLDER, NAME_FROM_HERE, NAME_FROM_HERE_FOLDER, NAME_KIND_COUNT } NameKind;

typedef struct Bundle {
    const char *here;      // the current folder, as `push_absolute` gives it
    const char *main_path; // likewise
    int owners;            // the stack index of a table from each name to the argument that has it
    const char **modules;  // for each chunk on the stack
    int chunk_count;
} Bundle;

const char *bundle_path(const char *argument) {
    const size_t length = strcspn(argument, "=/");
    const bool has_name = length > 0 && argument[length] == '=' && access(argument, F_OK) != 0;
    return has_name ? argument + length + 1 : argument;
}

// Pushes the path from the root, with no `.` or `..`. Links are not followed, as they do not change a module's name.
static const char *push_absolute(lua_State *L, const char *folder, const char *path) {
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    luaL_addstring(&buffer, path[0] == '/' ? "" : folder);
    while (*path != '\0') {
        const size_t length = strcspn(path, "/");
        if (length == 2 && path[0] == '.' && path[1] == '.') {
            size_t kept = luaL_bufflen(&buffer);
            while (kept > 0 && luaL_buffaddr(&buffer)[--kept] != '/') {
            }
            luaL_buffsub(&buffer, luaL_bufflen(&buffer) - kept);
        } else if (length > 1 || (length == 1 && path[0] != '.')) {
            luaL_addchar(&buffer, '/');
            luaL_addlstring(&buffer, path, length);
        }
        path += length + (path[length] == '/');
    }
    luaL_pushresult(&buffer);
    return lua_tostring(L, -1);
}

// What is left of `path` inside the folder that is the first `length` bytes of `folder`, or null if it is outside.
static const char *inside(const char *path, const char *folder, size_t length) {
    return strncmp(path, folder, length) == 0 && path[length] == '/' ? path + length + 1 : NULL;
}

// Pushes the module name of a relative path, or nil.
static void push_module_name(lua_State *L, const char *path, bool as_folder) {
    static const char init[] = "/init";
    const char *dot = strrchr(path, '.');
    size_t length = dot != NULL && strchr(dot, '/') == NULL ? (size_t)(dot - path) : strlen(path);
    if (as_folder) {
        if (length < sizeof init || memcmp(path + length - (sizeof init - 1), init, sizeof init - 1) != 0) {
            lua_pushnil(L);
            return;
        }
        length -= sizeof init - 1;
    }
    luaL_gsub(L, lua_pushlstring(L, path, length), "/", ".");
    lua_remove(L, -2);
}

// Pushes one of an argument's names, or nil.
static void push_name(lua_State *L, const Bundle *bundle, const char *argument, NameKind kind) {
    const char *file = bundle_path(argument);
    if (file != argument) {
        if (kind == NAME_OWN) {
            lua_pushlstring(L, argument, (size_t)(file - 1 - argument));
        } else {
            lua_pushnil(L);
        }
        return;
    }
    if (strcmp(file, STANDARD_STREAM) == 0) {
        luaL_error(L, "a module from standard input needs a name: give it as NAME=-");
    }
    const char *path = push_absolute(L, bundle->here, file);
    const char *main_slash = strrchr(bundle->main_path, '/'), *slash = strrchr(path, '/');
    const char *relative = NULL;
    if (kind < NAME_FROM_HERE && main_slash != NULL) {
        relative = inside(path, bundle->main_path, (size_t)(main_slash - bundle->main_path));
    }
    if (relative == NULL) {
        relative = inside(path, bundle->here, strlen(bundle->here));
    }
    if (relative == NULL) {
        relative = slash != NULL ? slash + 1 : path;
    }
    push_module_name(L, relative, kind == NAME_OWN_FOLDER || kind == NAME_FROM_HERE_FOLDER);
    lua_remove(L, -2);
}

// Pushes a loader that hands over to the loader of `module`, so that a second name costs no second copy.
static void push_alias(lua_State *L, const char *module) {
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    luaL_addstring(&buffer, "return package.preload['");
    for (; *module != '\0'; module++) {
        const int byte = (unsigned char)*module;
        lua_pushfstring(L, "\\%d%d%d", byte / 100, byte / 10 % 10, byte % 10);
        luaL_addvalue(&buffer);
    }
    luaL_addstring(&buffer, "'](...)");
    luaL_pushresult(&buffer);
    size_t length = 0;
    const char *source = lua_tolstring(L, -1, &length);
    if (luaL_loadbufferx(L, source, length, "=(module alias)", "t") != LUA_OK) {
        lua_error(L);
    }
    lua_remove(L, -2);
}

static void offer_name(lua_State *L, Bundle *bundle, int index, const char *argument, NameKind kind) {
    luaL_checkstack(L, LUA_MINSTACK, "too many modules");
    push_name(L, bundle, argument, kind);
    const char *name = lua_tostring(L, -1);
    if (name == NULL) {
        lua_pop(L, 1);
        return;
    }
    if (lua_getfield(L, bundle->owners, name) != LUA_TNIL) {
        if (kind == NAME_OWN) {
            luaL_error(L, "%s and %s would both be module '%s'", lua_tostring(L, -1), argument, name);
        }
        lua_pop(L, 2);
        return;
    }
    // This very string becomes the key, which keeps `name` alive.
    lua_pop(L, 1);
    lua_pushstring(L, argument);
    lua_rawset(L, bundle->owners);
    if (kind == NAME_OWN) {
        bundle->modules[index] = name;
    } else {
        push_alias(L, bundle->modules[index]);
        bundle->modules[bundle->chunk_count++] = name;
    }
}

void bundle_link(lua_State *L, int count, char *const *arguments) {
    enum { ANCHOR_COUNT = 4 };
    char here[PATH_MAX];
    if (getcwd(here, sizeof here) == NULL) {
        luaL_error(L, "cannot find the current folder: %s", strerror(errno));
    }
    const int first = lua_gettop(L) - count + 1;
    Bundle bundle = {.owners = first, .chunk_count = count};
    lua_newtable(L);
    bundle.here = push_absolute(L, "", here);
    bundle.main_path = push_absolute(L, bundle.here, arguments[0]);
    bundle.modules = lua_newuserdatauv(L, (size_t)count * NAME_KIND_COUNT * sizeof(const char *), 0);
    bundle.modules[0] = NULL;
    lua_rotate(L, first, ANCHOR_COUNT);

    for (NameKind kind = NAME_OWN; kind < NAME_KIND_COUNT; kind++) {
        for (int i = 1; i < count; i++) {
            offer_name(L, &bundle, i, arguments[i], kind);
        }
    }
    perigee_link(L, bundle.chunk_count, bundle.modules);
    lua_replace(L, first);
    lua_settop(L, first);
}
