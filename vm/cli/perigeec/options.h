// The command line of perigeec.
#ifndef PERIGEE_CLI_PERIGEEC_OPTIONS_H
#define PERIGEE_CLI_PERIGEEC_OPTIONS_H

#include <stdbool.h>

#define PROGRAM_NAME "perigeec"

// Stands for standard input or standard output.
#define STANDARD_STREAM "-"

typedef struct Options {
    const char *output; // null when nothing is to be written
    char **inputs;
    int input_count;
    int listing; // 1 for the code, 2 for the tables too
    bool strip, bundle;
} Options;

typedef enum { OPTIONS_RUN, OPTIONS_DONE, OPTIONS_INVALID } OptionsOutcome;

// Prints the help, the version or a complaint as needed. The inputs are moved to the front of `arguments`.
OptionsOutcome options_parse(Options *options, int count, char **arguments);

#endif
