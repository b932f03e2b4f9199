#include "vm/cli/perigeec/options.h"

#include <stdio.h>
#include <string.h>

#include "perigee.h"

#define DEFAULT_OUTPUT "perigeec.out"

static const char usage[] = "usage: " PROGRAM_NAME " [options] file...\n"
                            "Compiles Lua source, or converts luac 5.4 files, to one Perigee bytecode file.\n"
                            "  -o name     write to 'name', or to standard output for - (default: " DEFAULT_OUTPUT ")\n"
                            "  -s          strip debug information\n"
                            "  -p          check only; write nothing\n"
                            "  -l          list the code (-l -l: its tables too); write only with -o\n"
                            "  --bundle    run the first file, and let require find the others;\n"
                            "              give one as NAME=FILE to choose its module name\n"
                            "  -v          show the version (also --version)\n"
                            "  -h, --help  show this help\n"
                            "  --          stop handling options\n"
                            "  -           read standard input as a file\n";

static OptionsOutcome complain(const char *format, const char *argument) {
    fputs(PROGRAM_NAME ": ", stderr);
    fprintf(stderr, format, argument);
    fprintf(stderr, "\n%s", usage);
    return OPTIONS_INVALID;
}

static bool is(const char *argument, const char *option) {
    return strcmp(argument, option) == 0;
}

OptionsOutcome options_parse(Options *options, int count, char **arguments) {
    *options = (Options){.inputs = arguments};
    bool check_only = false, version = false, options_ended = false;
    for (int i = 1; i < count; i++) {
        char *argument = arguments[i];
        if (options_ended || argument[0] != '-' || is(argument, STANDARD_STREAM)) {
            options->inputs[options->input_count++] = argument;
        } else if (is(argument, "--")) {
            options_ended = true;
        } else if (is(argument, "-o")) {
            options->output = ++i < count ? arguments[i] : "";
            if (options->output[0] == '\0' || (options->output[0] == '-' && !is(options->output, STANDARD_STREAM))) {
                return complain("'%s' needs argument", argument);
            }
        } else if (is(argument, "-l")) {
            options->listing++;
        } else if (is(argument, "-s")) {
            options->strip = true;
        } else if (is(argument, "-p")) {
            check_only = true;
        } else if (is(argument, "--bundle")) {
            options->bundle = true;
        } else if (is(argument, "-v") || is(argument, "--version")) {
            version = true;
        } else if (is(argument, "-h") || is(argument, "--help")) {
            fputs(usage, stdout);
            return OPTIONS_DONE;
        } else {
            return complain("unrecognized option '%s'", argument);
        }
    }
    if (check_only) {
        options->output = NULL;
    } else if (options->output == NULL && options->listing == 0) {
        options->output = DEFAULT_OUTPUT;
    }
    const bool writes_to_stdout = options->output != NULL && is(options->output, STANDARD_STREAM);
    if (writes_to_stdout && options->listing > 0) {
        return complain("'%s' and a listing cannot share standard output", "-o -");
    }
    if (version) {
        fputs("Perigee " PERIGEE_VERSION " (" LUA_VERSION ")\n", writes_to_stdout ? stderr : stdout);
    }
    if (options->input_count == 0) {
        return version ? OPTIONS_DONE : complain("%s", "no input files given");
    }
    return OPTIONS_RUN;
}
