#include "vm/cli/perigee/repl.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/cli/perigee/editor.h"

#define CHUNK_NAME "=stdin"

typedef struct {
    Runner *runner;
    Editor *editor; // NULL when reading with stdio.
    char *line;
    size_t line_capacity;
    char *prompt; // NULL for the default.
    // The lines of the statement so far, joined by newlines and ended by a zero byte.
    char *statement;
    size_t statement_length;
    size_t line_count;
    bool input_ended;
    bool incomplete;
} Repl;

static int fetch_prompt(lua_State *L) {
    Repl *repl = lua_touserdata(L, 1);
    // Raw, because a strict mode's `__index` would raise an error at every prompt.
    lua_pushglobaltable(L);
    lua_pushstring(L, repl->line_count == 0 ? "_PROMPT" : "_PROMPT2");
    if (lua_rawget(L, -2) != LUA_TNIL) {
        repl->prompt = strdup(luaL_tolstring(L, -1, NULL));
    }
    return 0;
}

static const char *choose_prompt(Repl *repl) {
    free(repl->prompt);
    repl->prompt = NULL;
    runner_renew_limits(repl->runner);
    runner_run(repl->runner, fetch_prompt, repl);
    return repl->prompt != NULL ? repl->prompt : repl->line_count == 0 ? "> " : ">> ";
}

static const char *read_with_stdio(Repl *repl, const char *prompt, size_t *length) {
    fputs(prompt, stdout);
    fflush(stdout);
    // A script's read that Ctrl-C cut short leaves the error flag set.
    clearerr(stdin);
    const ssize_t count = getline(&repl->line, &repl->line_capacity, stdin);
    if (count <= 0) {
        return NULL;
    }
    *length = (size_t)count;
    // With no terminal to echo the line, echoing it here makes the output read as a session, as `lua5.4`'s does.
    if (!isatty(STDIN_FILENO)) {
        fwrite(repl->line, 1, *length, stdout);
        fputs(repl->line[count - 1] == '\n' ? "" : "\n", stdout);
        fflush(stdout);
    }
    return repl->line;
}

// Returns the next line, less its newline, or NULL at the end of the input.
static const char *read_line(Repl *repl, size_t *length) {
    const char *prompt = choose_prompt(repl);
    runner_lift_limits(repl->runner);
    const char *line =
        repl->editor != NULL ? editor_read(repl->editor, prompt, length) : read_with_stdio(repl, prompt, length);
    if (line != NULL && *length > 0 && line[*length - 1] == '\n') {
        --*length;
    }
    return line;
}

static bool append_line(Repl *repl, const char *line, size_t length) {
    const size_t start = repl->line_count == 0 ? 0 : repl->statement_length + 1;
    char *statement = length < SIZE_MAX - start ? realloc(repl->statement, start + length + 1) : NULL;
    if (statement == NULL) {
        return false;
    }
    if (start > 0) {
        statement[start - 1] = '\n';
    }
    memcpy(statement + start, line, length);
    statement[start + length] = '\0';
    repl->statement = statement;
    repl->statement_length = start + length;
    repl->line_count++;
    return true;
}

// Pushes the chunk or an error message.
static int load_joined(lua_State *L, const char *before, const char *text, size_t length, const char *after) {
    lua_pushstring(L, before);
    lua_pushlstring(L, text, length);
    lua_pushstring(L, after);
    lua_concat(L, 3);
    size_t source_length;
    const char *source = lua_tolstring(L, -1, &source_length);
    const int status = luaL_loadbufferx(L, source, source_length, CHUNK_NAME, "t");
    lua_remove(L, -2);
    return status;
}

static int load_statement(lua_State *L, const Repl *repl) {
    // "=expression" is how older versions asked for a value.
    if (repl->statement[0] == '=') {
        return load_joined(L, "return ", repl->statement + 1, repl->statement_length - 1, "");
    }
    // The semicolon keeps a call that is written as a statement, "f();", from printing its results.
    if (load_joined(L, "return ", repl->statement, repl->statement_length, ";") == LUA_OK) {
        return LUA_OK;
    }
    lua_pop(L, 1);
    return load_joined(L, "", repl->statement, repl->statement_length, "");
}

static bool failed_at_end_of_text(lua_State *L) {
    static const char mark[] = "<eof>";
    size_t length;
    const char *message = lua_tolstring(L, -1, &length);
    return length >= sizeof mark - 1 && strcmp(message + length - (sizeof mark - 1), mark) == 0;
}

static int evaluate(lua_State *L) {
    Repl *repl = lua_touserdata(L, 1);
    lua_settop(L, 0);
    const int status = load_statement(L, repl);
    if (status != LUA_OK) {
        repl->incomplete = status == LUA_ERRSYNTAX && !repl->input_ended && failed_at_end_of_text(L);
        return repl->incomplete ? 0 : 1;
    }
    lua_call(L, 0, LUA_MULTRET);
    const int count = lua_gettop(L);
    if (count == 0) {
        return 0;
    }
    luaL_checkstack(L, LUA_MINSTACK, "too many results to print");
    lua_getglobal(L, "print");
    lua_insert(L, 1);
    if (lua_pcall(L, count, 0, 0) == LUA_OK) {
        return 0;
    }
    lua_pushfstring(L, "error calling 'print' (%s)",
                    lua_isstring(L, -1) ? lua_tostring(L, -1) : "error object is not a string");
    return 1;
}

// Returns false if there is no memory for the statement.
static bool read_and_evaluate(Repl *repl) {
    repl->line_count = 0;
    do {
        size_t length;
        const char *line = read_line(repl, &length);
        repl->input_ended = line == NULL;
        if (line != NULL && !append_line(repl, line, length)) {
            return false;
        }
        if (repl->line_count == 0) {
            return true;
        }
        repl->incomplete = false;
        runner_renew_limits(repl->runner);
        runner_run(repl->runner, evaluate, repl);
    } while (repl->incomplete);
    if (repl->editor != NULL && repl->statement_length > 0) {
        editor_remember(repl->editor, repl->statement);
    }
    return true;
}

bool repl_run(Runner *runner) {
    Repl repl = {.runner = runner, .editor = editor_open(runner->L)};
    const char *error_prefix = runner->error_prefix;
    runner->error_prefix = NULL;
    bool has_memory;
    // At a terminal, ending the input inside a statement abandons only that statement.
    do {
        has_memory = read_and_evaluate(&repl);
    } while (has_memory && (!repl.input_ended || (repl.line_count > 0 && isatty(STDIN_FILENO))));
    runner->error_prefix = error_prefix;
    puts("");
    fflush(stdout);
    if (!has_memory) {
        runner_report(runner, "not enough memory");
    }
    if (repl.editor != NULL) {
        editor_close(repl.editor);
    }
    free(repl.line);
    free(repl.prompt);
    free(repl.statement);
    // Finalizers run as the state closes, and they need limits too.
    runner_renew_limits(runner);
    return has_memory;
}
