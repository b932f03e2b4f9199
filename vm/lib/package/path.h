// Module paths: lists of templates for file names, separated by ';', in which '?' stands for the module.
#ifndef PERIGEE_LIB_PACKAGE_PATH_H
#define PERIGEE_LIB_PACKAGE_PATH_H

#include <stdbool.h>

#include "lua.h"

// Pushes the path that a state starts with: from the environment variable `versioned` or else `plain`, or `fallback`.
void path_push_initial(lua_State *L, const char *versioned, const char *plain, const char *fallback);

// Pushes and returns the first file of `path` that can be read, with `name` for each '?'. If there is none, pushes
// a message that lists them and returns NULL. With `or_compiled`, it then also tries each ".lua" file as ".pbc";
// the message leaves those out, since programs parse it. It may leave other values under the result.
const char *path_search(lua_State *L, const char *path, const char *name, bool or_compiled);

#endif
