// The command line of `perigee`, parsed and checked before any state exists.
#ifndef PERIGEE_CLI_OPTIONS_H
#define PERIGEE_CLI_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "perigee.h"

// The options whose order matters.
typedef enum { ACTION_EXECUTE, ACTION_REQUIRE, ACTION_ENABLE_WARNINGS } ActionKind;

typedef struct {
    ActionKind kind;
    const char *argument;
} Action;

typedef struct {
    const char *program;
    int argument_count;
    char **arguments;
    int script; // Its index in `arguments`, or 0 if there is none.
    bool script_is_standard_input;
    Action *actions;
    size_t action_count;
    bool has_statement;
    bool interactive;
    bool show_version;
    bool ignore_environment;
    bool sandbox;
    bool profile;
    const char *profile_path; // NULL for text on standard error.
    perigee_Rules rules;
    // Zero is no limit.
    uint64_t max_steps;
    double max_seconds;
    size_t max_bytes;
} Options;

typedef enum { OPTIONS_RUN, OPTIONS_HELP, OPTIONS_VERSION, OPTIONS_INVALID } OptionsOutcome;

// Explains on standard error if the outcome is OPTIONS_INVALID. Call `options_free` whatever the outcome.
OptionsOutcome options_parse(Options *options, int argument_count, char **arguments);
void options_free(Options *options);
void options_print_usage(const Options *options, FILE *stream);

#endif
