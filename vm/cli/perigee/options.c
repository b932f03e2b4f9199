// Every option is one row of `option_table`, from which both the parser and the usage text work.
#include "vm/cli/perigee/options.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Options *options;
    OptionsOutcome outcome;
} Parser;

typedef enum {
    VALUE_NONE,
    VALUE_REQUIRED, // "-evalue" or "-e value"; "--name=value".
    VALUE_OPTIONAL, // "--name" or "--name=value".
} ValueKind;

typedef struct {
    const char *name;
    ValueKind value;
    // Returns false if the value, which is NULL when absent, is malformed.
    bool (*apply)(Parser *parser, const char *value);
    const char *synopsis;
    const char *help;
    const char *expected; // What a well-formed value is.
} Option;

static bool add_action(Parser *parser, ActionKind kind, const char *argument) {
    parser->options->actions[parser->options->action_count++] = (Action){kind, argument};
    return true;
}

static bool apply_execute(Parser *parser, const char *value) {
    parser->options->has_statement = true;
    return add_action(parser, ACTION_EXECUTE, value);
}

static bool apply_require(Parser *parser, const char *value) {
    return add_action(parser, ACTION_REQUIRE, value);
}

static bool apply_warnings(Parser *parser, const char *value) {
    return add_action(parser, ACTION_ENABLE_WARNINGS, value);
}

#define DEFINE_SWITCH(name, field, setting)                                                                            \
    static bool name(Parser *parser, const char *value) {                                                              \
        (void)value;                                                                                                   \
        parser->field = setting;                                                                                       \
        return true;                                                                                                   \
    }
DEFINE_SWITCH(apply_interactive, options->interactive, true)
DEFINE_SWITCH(apply_show_version, options->show_version, true)
DEFINE_SWITCH(apply_ignore_environment, options->ignore_environment, true)
DEFINE_SWITCH(apply_sandbox, options->sandbox, true)
DEFINE_SWITCH(apply_help, outcome, OPTIONS_HELP)
DEFINE_SWITCH(apply_version, outcome, OPTIONS_VERSION)

static bool apply_rules(Parser *parser, const char *value) {
    const bool old = strcmp(value, "5.1") == 0;
    parser->options->rules = old ? PERIGEE_RULES_51 : PERIGEE_RULES_54;
    return old || strcmp(value, "5.4") == 0;
}

// Reads decimal digits, and returns what follows them. The count is 0 if there are none, or too many for 64 bits.
static const char *read_count(const char *text, uint64_t *count) {
    for (*count = 0; isdigit((unsigned char)*text); text++) {
        const unsigned digit = (unsigned)(*text - '0');
        if (*count > (UINT64_MAX - digit) / 10) {
            *count = 0;
            break;
        }
        *count = *count * 10 + digit;
    }
    return text;
}

static bool apply_max_steps(Parser *parser, const char *value) {
    return *read_count(value, &parser->options->max_steps) == '\0' && parser->options->max_steps > 0;
}

static bool apply_max_time(Parser *parser, const char *value) {
    // `strtod` alone would also take spaces, hexadecimal and "inf".
    if (value[strspn(value, "0123456789.eE+-")] != '\0') {
        return false;
    }
    char *end;
    const double seconds = strtod(value, &end);
    parser->options->max_seconds = seconds;
    return *end == '\0' && seconds > 0 && isfinite(seconds);
}

static bool apply_max_memory(Parser *parser, const char *value) {
    static const char units[] = "KMG";
    uint64_t count;
    const char *suffix = read_count(value, &count);
    unsigned shift = 0;
    if (*suffix != '\0') {
        const char *unit = strchr(units, toupper((unsigned char)*suffix));
        if (unit == NULL || suffix[1] != '\0') {
            return false;
        }
        shift = 10 * (unsigned)(unit - units + 1);
    }
    parser->options->max_bytes = (size_t)(count << shift);
    return count > 0 && count <= SIZE_MAX >> shift;
}

static bool apply_profile(Parser *parser, const char *value) {
    parser->options->profile = true;
    parser->options->profile_path = value;
    return value == NULL || value[0] != '\0';
}

static const Option option_table[] = {
    {"-e", VALUE_REQUIRED, apply_execute, "-e stat", "execute string 'stat'", NULL},
    {"-i", VALUE_NONE, apply_interactive, "-i", "enter interactive mode after executing 'script'", NULL},
    {"-l", VALUE_REQUIRED, apply_require, "-l [g=]mod", "require library 'mod' into global 'mod', or 'g'", NULL},
    {"-v", VALUE_NONE, apply_show_version, "-v", "show version information", NULL},
    {"-E", VALUE_NONE, apply_ignore_environment, "-E", "ignore environment variables", NULL},
    {"-W", VALUE_NONE, apply_warnings, "-W", "turn warnings on", NULL},
    {"--rules", VALUE_REQUIRED, apply_rules, "--rules=5.1|5.4", "dispatch metamethods as that version of Lua does",
     "5.1 or 5.4"},
    {"--max-steps", VALUE_REQUIRED, apply_max_steps, "--max-steps=N", "stop after N steps",
     "a positive whole number, such as 1000000"},
    {"--max-time", VALUE_REQUIRED, apply_max_time, "--max-time=SECONDS", "stop after that long",
     "a positive number of seconds, such as 2.5"},
    {"--max-memory", VALUE_REQUIRED, apply_max_memory, "--max-memory=SIZE", "cap memory at SIZE bytes, or K, M or G",
     "a positive whole number with an optional K, M or G, such as 64M"},
    {"--sandbox", VALUE_NONE, apply_sandbox, "--sandbox", "open only what is safe for untrusted scripts", NULL},
    {"--profile-dispatch", VALUE_OPTIONAL, apply_profile, "--profile-dispatch[=FILE]",
     "report the busiest dispatch sites, or write JSON", "the name of a file"},
    {"--help", VALUE_NONE, apply_help, "--help", "show this text and exit", NULL},
    {"--version", VALUE_NONE, apply_version, "--version", "show version information and exit", NULL},
};

enum { OPTION_COUNT = sizeof option_table / sizeof *option_table };

static void print_usage_line(FILE *stream, const char *synopsis, const char *help) {
    fprintf(stream, "  %-27s%s\n", synopsis, help);
}

void options_print_usage(const Options *options, FILE *stream) {
    fprintf(stream, "usage: %s [options] [script [args]]\nAvailable options are:\n", options->program);
    for (size_t index = 0; index < OPTION_COUNT; index++) {
        print_usage_line(stream, option_table[index].synopsis, option_table[index].help);
    }
    print_usage_line(stream, "--", "stop handling options");
    print_usage_line(stream, "-", "stop handling options and execute stdin");
}

// Sets `value` to what the word holds after the option's name, or to NULL.
static const Option *find_option(const char *word, const char **value) {
    for (size_t index = 0; index < OPTION_COUNT; index++) {
        const Option *option = &option_table[index];
        const size_t length = strlen(option->name);
        if (strncmp(word, option->name, length) != 0) {
            continue;
        }
        const bool is_long = option->name[1] == '-';
        if (word[length] == '\0') {
            *value = NULL;
            return option;
        }
        if (option->value != VALUE_NONE && (!is_long || word[length] == '=')) {
            *value = word + length + is_long;
            return option;
        }
    }
    return NULL;
}

static void reject_usage(Parser *parser, const char *before, const char *word, const char *after) {
    fprintf(stderr, "%s: %s'%s'%s\n", parser->options->program, before, word, after);
    options_print_usage(parser->options, stderr);
    parser->outcome = OPTIONS_INVALID;
}

// Returns the index of the word after the option.
static int parse_option(Parser *parser, int index) {
    const Options *options = parser->options;
    const char *word = options->arguments[index++];
    const char *value;
    const Option *option = find_option(word, &value);
    if (option == NULL) {
        reject_usage(parser, "unrecognized option ", word, "");
        return index;
    }
    if (value == NULL && option->value == VALUE_REQUIRED) {
        if (option->name[1] == '-') {
            fprintf(stderr, "%s: '%s' needs a value, as in %s\n", options->program, word, option->synopsis);
            parser->outcome = OPTIONS_INVALID;
            return index;
        }
        if (index == options->argument_count || options->arguments[index][0] == '-') {
            reject_usage(parser, "", word, " needs argument");
            return index;
        }
        value = options->arguments[index++];
    }
    if (!option->apply(parser, value)) {
        fprintf(stderr, "%s: invalid value '%s' for '%s': expected %s\n", options->program, value != NULL ? value : "",
                option->name, option->expected);
        parser->outcome = OPTIONS_INVALID;
    }
    return index;
}

static bool requires_module(const Options *options) {
    for (size_t index = 0; index < options->action_count; index++) {
        if (options->actions[index].kind == ACTION_REQUIRE) {
            return true;
        }
    }
    return false;
}

OptionsOutcome options_parse(Options *options, int argument_count, char **arguments) {
    *options = (Options){
        .program = argument_count > 0 && arguments[0][0] != '\0' ? arguments[0] : "perigee",
        .argument_count = argument_count,
        .arguments = arguments,
        .actions = calloc((size_t)argument_count + 1, sizeof(Action)),
        .rules = PERIGEE_RULES_54,
    };
    if (options->actions == NULL) {
        fprintf(stderr, "%s: not enough memory\n", options->program);
        return OPTIONS_INVALID;
    }
    Parser parser = {options, OPTIONS_RUN};
    int index = 1;
    while (parser.outcome == OPTIONS_RUN && index < argument_count && arguments[index][0] == '-') {
        if (strcmp(arguments[index], "-") == 0) {
            options->script_is_standard_input = true;
            break;
        }
        if (strcmp(arguments[index], "--") == 0) {
            index++;
            break;
        }
        index = parse_option(&parser, index);
    }
    options->script = index < argument_count ? index : 0;
    if (parser.outcome == OPTIONS_RUN && options->sandbox && requires_module(options)) {
        fprintf(stderr, "%s: '-l' cannot be used with '--sandbox', which has no 'require'\n", options->program);
        return OPTIONS_INVALID;
    }
    return parser.outcome;
}

void options_free(Options *options) {
    free(options->actions);
    options->actions = NULL;
}
