// Owns the command's one state, and all that surrounds running code in it: limits, Ctrl-C, warnings and error reports.
// A stop cannot be caught on its way out, so every piece of work is an outermost protected call of its own.
#ifndef PERIGEE_CLI_RUNNER_H
#define PERIGEE_CLI_RUNNER_H

#include <stdbool.h>

#include "lua.h"
#include "vm/cli/perigee/footprint.h"
#include "vm/cli/perigee/options.h"

typedef enum { WARNINGS_OFF, WARNINGS_ON } WarningMode;

typedef struct {
    lua_State *L;
    const Options *options;
    Footprint footprint;
    const char *error_prefix; // NULL for none.
    WarningMode warnings;
    bool inside_warning;
    bool stop_reported;
    bool stopped_while_closing;
} Runner;

// A task gets its data as a light userdata. It fails by raising an error, which is reported with a traceback, or by
// returning a message, which is reported as it is.
typedef lua_CFunction Task;

// Makes a bare state. Returns NULL, after saying why, if it cannot.
Runner *runner_open(const Options *options);
// Returns false if a limit or Ctrl-C stopped a finalizer.
bool runner_close(Runner *runner);

// Returns false, after reporting, if the task failed or was stopped.
bool runner_run(Runner *runner, Task task, void *data);
void runner_report(const Runner *runner, const char *message);

// Both clear any stop. The step and time limits count from the last call to `runner_renew_limits`.
void runner_renew_limits(Runner *runner);
void runner_lift_limits(Runner *runner);

#endif
