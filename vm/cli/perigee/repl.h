// The interactive mode. Each statement gets the step and time limits afresh, and no error or stop ends the session.
#ifndef PERIGEE_CLI_REPL_H
#define PERIGEE_CLI_REPL_H

#include <stdbool.h>

#include "vm/cli/perigee/runner.h"

// Runs until the input ends. Returns false only if the process has no memory for the input.
bool repl_run(Runner *runner);

#endif
