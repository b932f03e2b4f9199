#include "vm/cli/perigee/editor.h"

#ifdef PERIGEE_HAVE_LIBEDIT

#include <dlfcn.h>
#include <errno.h>
#include <histedit.h>
#include <langinfo.h>
#include <locale.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vm/cli/perigee/completion.h"

enum { HISTORY_ENTRIES = 1000, DEFAULT_COLUMNS = 80, MAX_LISTED_NAMES = 400 };

#define LIBEDIT_FUNCTIONS(X)                                                                                           \
    X(EditLine *, el_init, (const char *, FILE *, FILE *, FILE *))                                                     \
    X(void, el_end, (EditLine *))                                                                                      \
    X(int, el_set, (EditLine *, int, ...))                                                                             \
    X(int, el_wset, (EditLine *, int, ...))                                                                            \
    X(int, el_get, (EditLine *, int, ...))                                                                             \
    X(int, el_source, (EditLine *, const char *))                                                                      \
    X(const char *, el_gets, (EditLine *, int *))                                                                      \
    X(const LineInfo *, el_line, (EditLine *))                                                                         \
    X(int, el_insertstr, (EditLine *, const char *))                                                                   \
    X(History *, history_init, (void))                                                                                 \
    X(void, history_end, (History *))                                                                                  \
    X(int, history, (History *, HistEvent *, int, ...))

// NOLINTNEXTLINE(bugprone-macro-parentheses): the arguments are parts of a declaration.
#define DECLARE_POINTER(result, name, parameters) result(*name) parameters;

struct Editor {
    LIBEDIT_FUNCTIONS(DECLARE_POINTER)
    lua_State *L;
    EditLine *line;
    History *entries;
    const char *prompt;
    // libedit drops what the locale cannot decode. It gets the user's, while scripts keep the one they chose.
    locale_t locale;
};

// libedit's callbacks can only reach their client's data through `el_get`, whose address is in that data.
static Editor the_editor;

// ISO C has no cast from what `dlsym` returns to a function pointer.
static bool find_function(void *library, const char *name, void *pointer) {
    void *address = dlsym(library, name);
    memcpy(pointer, &address, sizeof address);
    return address != NULL;
}

#define FIND_FUNCTION(result, name, parameters) found = found && find_function(library, #name, (void *)&editor->name);

// The library stays loaded, since the terminal database under it keeps memory for the life of the process.
static bool load_library(Editor *editor) {
    static const char *const names[] = {"libedit.so.2", "libedit.so.0", "libedit.so", "libedit.3.dylib"};
    void *library = NULL;
    for (size_t index = 0; library == NULL && index < sizeof names / sizeof *names; index++) {
        library = dlopen(names[index], RTLD_NOW | RTLD_LOCAL);
    }
    bool found = library != NULL;
    LIBEDIT_FUNCTIONS(FIND_FUNCTION)
    return found;
}

// Where the environment names no character set beyond ASCII, UTF-8 is the best guess.
static locale_t open_locale(void) {
    locale_t chosen = newlocale(LC_CTYPE_MASK, "", (locale_t)0);
    const char *codeset = chosen != (locale_t)0 ? nl_langinfo_l(CODESET, chosen) : "ASCII";
    if (strstr(codeset, "ASCII") == NULL && strcmp(codeset, "ANSI_X3.4-1968") != 0) {
        return chosen;
    }
    locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", chosen);
    return unicode != (locale_t)0 ? unicode : chosen;
}

static const char *current_prompt(EditLine *line) {
    (void)line;
    return the_editor.prompt;
}

static void list_names(const Editor *editor, const Completions *completions) {
    int columns = 0;
    if (editor->el_get(editor->line, EL_GETTC, "co", &columns, NULL) != 0 || columns <= 0) {
        columns = DEFAULT_COLUMNS;
    }
    const size_t count = completions->count < MAX_LISTED_NAMES ? completions->count : MAX_LISTED_NAMES;
    size_t width = 0;
    for (size_t index = 0; index < count; index++) {
        const size_t length = strlen(completions->names[index]);
        width = length > width ? length : width;
    }
    width = width + 2 < (size_t)columns ? width + 2 : (size_t)columns;
    const size_t per_row = (size_t)columns / width;
    putchar('\n');
    for (size_t index = 0; index < count; index++) {
        const bool ends_row = (index + 1) % per_row == 0 || index + 1 == count;
        printf("%-*s%s", ends_row ? 0 : (int)width, completions->names[index], ends_row ? "\n" : "");
    }
    if (count < completions->count) {
        printf("(and %zu more)\n", completions->count - count);
    }
    fflush(stdout);
}

static unsigned char complete(EditLine *line, int key) {
    (void)key;
    const Editor *editor = &the_editor;
    const LineInfo *text = editor->el_line(line);
    // After a space or at the start of a line, Tab is indentation, as it is in pasted code.
    if (text->cursor == text->buffer || text->cursor[-1] == ' ' || text->cursor[-1] == '\t') {
        return editor->el_insertstr(line, "\t") == 0 ? CC_REFRESH : CC_ERROR;
    }
    Completions completions = completions_find(editor->L, text->buffer, (size_t)(text->cursor - text->buffer));
    unsigned char outcome = completions.count == 1 ? CC_NORM : CC_ERROR;
    if (completions.count > 0 && completions.common_length > completions.typed_length) {
        char *shared = completions.names[0];
        shared[completions.common_length] = '\0';
        outcome = editor->el_insertstr(line, shared + completions.typed_length) == 0 ? CC_REFRESH : CC_ERROR;
    } else if (completions.count > 1) {
        list_names(editor, &completions);
        outcome = CC_REDISPLAY;
    }
    completions_free(&completions);
    return outcome;
}

static void configure(Editor *editor) {
    HistEvent event;
    editor->history(editor->entries, &event, H_SETSIZE, HISTORY_ENTRIES);
    editor->history(editor->entries, &event, H_SETUNIQUE, 1);
    editor->el_set(editor->line, EL_HIST, editor->history, editor->entries);
    editor->el_set(editor->line, EL_EDITOR, "emacs");
    editor->el_set(editor->line, EL_PROMPT, current_prompt);
    // A signal that ends the process must not leave the terminal raw.
    editor->el_set(editor->line, EL_SIGNAL, 1);
    // The narrow form of this call leaks its copies of both strings.
    editor->el_wset(editor->line, EL_ADDFN, L"lua-complete", L"Complete a global or a field", complete);
    editor->el_set(editor->line, EL_BIND, "^I", "lua-complete", NULL);
    editor->el_set(editor->line, EL_BIND, "^R", "em-inc-search-prev", NULL);
    editor->el_set(editor->line, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    editor->el_set(editor->line, EL_BIND, "\\e[3~", "ed-delete-next-char", NULL);
    editor->el_source(editor->line, NULL);
}

Editor *editor_open(lua_State *L) {
    Editor *editor = &the_editor;
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO) || !load_library(editor)) {
        return NULL;
    }
    editor->L = L;
    editor->prompt = "";
    editor->locale = open_locale();
    locale_t previous = uselocale(editor->locale);
    editor->entries = editor->history_init();
    editor->line = editor->el_init("perigee", stdin, stdout, stderr);
    const bool ready = editor->entries != NULL && editor->line != NULL;
    if (ready) {
        configure(editor);
    }
    uselocale(previous);
    if (!ready) {
        editor_close(editor);
    }
    return ready ? editor : NULL;
}

void editor_close(Editor *editor) {
    if (editor->line != NULL) {
        editor->el_end(editor->line);
    }
    if (editor->entries != NULL) {
        editor->history_end(editor->entries);
    }
    if (editor->locale != (locale_t)0) {
        freelocale(editor->locale);
    }
    *editor = (Editor){.L = NULL};
}

const char *editor_read(Editor *editor, const char *prompt, size_t *length) {
    editor->prompt = prompt;
    fflush(stdout);
    locale_t previous = uselocale(editor->locale);
    const char *line;
    int count;
    do {
        errno = 0;
        // Left to itself, libedit makes the terminal raw only after the prompt, and keys typed between are misread.
        editor->el_set(editor->line, EL_PREP_TERM, 1);
        line = editor->el_gets(editor->line, &count);
    } while (line == NULL && count < 0 && errno == EINTR);
    uselocale(previous);
    editor->prompt = "";
    *length = line != NULL ? strlen(line) : 0;
    return line;
}

void editor_remember(Editor *editor, const char *statement) {
    HistEvent event;
    editor->history(editor->entries, &event, H_ENTER, statement);
}

#else

// No editor is ever open, so only the first of these is called.

Editor *editor_open(lua_State *L) {
    (void)L;
    return NULL;
}

void editor_close(Editor *editor) {
    (void)editor;
}

const char *editor_read(Editor *editor, const char *prompt, size_t *length) {
    (void)editor;
    (void)prompt;
    *length = 0;
    return NULL;
}

void editor_remember(Editor *editor, const char *statement) {
    (void)editor;
    (void)statement;
}

#endif
