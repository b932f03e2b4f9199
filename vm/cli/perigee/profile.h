// `--profile-dispatch`: reports once, when the state closes or the process exits, whichever comes first.
#ifndef PERIGEE_CLI_PROFILE_H
#define PERIGEE_CLI_PROFILE_H

#include <stdbool.h>

#include "lua.h"
#include "vm/cli/perigee/options.h"

// Returns false, after saying why, if the file cannot be made or memory is short. If the report cannot be written in
// the end, the process exits with a failure.
bool profile_begin(lua_State *L, const Options *options);

#endif
