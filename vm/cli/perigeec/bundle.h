// The names under which a bundle offers its modules: those by which `require` would find the files through `?.lua` and
// `?/init.lua`, from the folder of the main script or from the current one.
#ifndef PERIGEE_CLI_PERIGEEC_BUNDLE_H
#define PERIGEE_CLI_PERIGEEC_BUNDLE_H

#include "lua.h"

// The file of an argument, which is either FILE or NAME=FILE.
const char *bundle_path(const char *argument);

// The stack holds the loaded chunk of each argument, of which the first is the main script. Replaces them with one.
void bundle_link(lua_State *L, int count, char *const *arguments);

#endif
