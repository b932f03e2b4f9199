#include "vm/cli/perigee/runner.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lauxlib.h"
#include "perigee.h"

// Signal and exit handlers take no argument, so these two are global.
static Runner the_runner;
static _Atomic(lua_State *) interruptible_state;

static void interrupt_state(int signal_number) {
    (void)signal_number;
    // NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c): the call is made for signal handlers.
    perigee_interrupt(atomic_load(&interruptible_state));
}

static void handle_interrupts_with(void (*handler)(int)) {
    // The handler acts once, so a second Ctrl-C kills. Without SA_RESTART, the first also ends a blocking read.
    struct sigaction action = {.sa_flags = (int)SA_RESETHAND};
    action.sa_handler = handler;
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
}

void runner_report(const Runner *runner, const char *message) {
    // What the script printed comes first when both streams go to one place.
    fflush(stdout);
    if (runner->error_prefix != NULL) {
        fprintf(stderr, "%s: %s\n", runner->error_prefix, message);
    } else {
        fprintf(stderr, "%s\n", message);
    }
    fflush(stderr);
}

// Returns whether the state is stopped. Each stop is reported once.
static bool report_stop(Runner *runner) {
    static const char *const messages[] = {
        [PERIGEE_STOP_STEPS] = "step limit exceeded",
        [PERIGEE_STOP_TIME] = "time limit exceeded",
        [PERIGEE_STOP_INTERRUPT] = "interrupted!",
    };
    const perigee_Stop stop = perigee_getstop(runner->L);
    if (stop != PERIGEE_STOP_NONE && !runner->stop_reported) {
        runner->stop_reported = true;
        const char *trace = perigee_getstoptrace(runner->L);
        runner_report(runner, trace != NULL ? trace : messages[stop]);
    }
    return stop != PERIGEE_STOP_NONE;
}

// A stop in a finalizer is seen here first. If the state is closing there is no later chance, and no later moment at
// which to let go of it. If it is not, `runner_run` takes over and clears the flag.
static bool notice_stop_in_finalizer(Runner *runner) {
    if (!report_stop(runner)) {
        return false;
    }
    handle_interrupts_with(SIG_DFL);
    runner->stopped_while_closing = true;
    return true;
}

// The warning function of `luaL_newstate` cannot be wrapped, so this one does its job as well.
static void show_warning(void *data, const char *piece, int continues) {
    Runner *runner = data;
    const bool is_first = !runner->inside_warning;
    runner->inside_warning = continues != 0;
    if (notice_stop_in_finalizer(runner)) {
        return;
    }
    if (is_first && !continues && piece[0] == '@') {
        if (strcmp(piece, "@on") == 0) {
            runner->warnings = WARNINGS_ON;
        } else if (strcmp(piece, "@off") == 0) {
            runner->warnings = WARNINGS_OFF;
        }
    } else if (runner->warnings == WARNINGS_ON) {
        fprintf(stderr, "%s%s%s", is_first ? "Lua warning: " : "", piece, continues ? "" : "\n");
        fflush(stderr);
    }
}

// `os.exit(code, true)` closes the state and exits without coming back here.
static void fail_exit_after_stop(void) {
    if (the_runner.stopped_while_closing) {
        fflush(NULL);
        _Exit(EXIT_FAILURE);
    }
}

static int finalize_sentinel(lua_State *L) {
    (void)L;
    handle_interrupts_with(SIG_DFL);
    notice_stop_in_finalizer(&the_runner);
    return 0;
}

// The first object to get a finalizer is the last to be finalized. After it, Ctrl-C must not touch the state.
static int add_sentinel(lua_State *L) {
    lua_newuserdatauv(L, 0, 0);
    lua_createtable(L, 0, 1);
    lua_pushcfunction(L, finalize_sentinel);
    lua_setfield(L, -2, "__gc");
    lua_setmetatable(L, -2);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &the_runner);
    return 0;
}

static int describe_error(lua_State *L) {
    if (!lua_isstring(L, 1)) {
        if (luaL_callmeta(L, 1, "__tostring") && lua_type(L, -1) == LUA_TSTRING) {
            return 1;
        }
        lua_pushfstring(L, "(error object is a %s value)", luaL_typename(L, 1));
        lua_replace(L, 1);
    }
    luaL_traceback(L, L, lua_tostring(L, 1), 1);
    return 1;
}

bool runner_run(Runner *runner, Task task, void *data) {
    lua_State *L = runner->L;
    lua_pushcfunction(L, describe_error);
    const int handler = lua_gettop(L);
    lua_pushcfunction(L, task);
    lua_pushlightuserdata(L, data);
    handle_interrupts_with(interrupt_state);
    const int status = lua_pcall(L, 1, 1, handler);
    handle_interrupts_with(SIG_DFL);
    runner->stopped_while_closing = false;

    const bool stopped = report_stop(runner);
    const bool failed = status != LUA_OK || !lua_isnil(L, -1);
    if (failed && !stopped) {
        // No message handler runs for a memory error, but under a cap the state has kept its traceback.
        const char *trace = status == LUA_ERRMEM ? perigee_getstoptrace(L) : NULL;
        const char *message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "(error object is not a string)";
        runner_report(runner, trace != NULL ? trace : message);
    }
    lua_settop(L, handler - 1);
    return !failed && !stopped;
}

static void set_limits(Runner *runner, uint64_t steps, double seconds) {
    perigee_setsteplimit(runner->L, steps);
    perigee_settimelimit(runner->L, seconds);
    perigee_clearstop(runner->L);
    runner->stop_reported = false;
}

void runner_renew_limits(Runner *runner) {
    perigee_setmemorylimit(runner->L, runner->options->max_bytes);
    set_limits(runner, runner->options->max_steps, runner->options->max_seconds);
}

void runner_lift_limits(Runner *runner) {
    set_limits(runner, 0, 0);
}

Runner *runner_open(const Options *options) {
    Runner *runner = &the_runner;
    *runner = (Runner){.L = luaL_newstate(), .options = options, .error_prefix = options->program};
    if (runner->L == NULL) {
        runner_report(runner, "cannot create state: not enough memory");
        return NULL;
    }
    if (options->max_bytes != 0) {
        footprint_watch(&runner->footprint, runner->L, options->max_bytes);
    }
    atomic_store(&interruptible_state, runner->L);
    lua_setwarnf(runner->L, show_warning, runner);
    perigee_setrules(runner->L, options->rules);
    if (atexit(fail_exit_after_stop) != 0) {
        runner_report(runner, "not enough memory");
    } else if (runner_run(runner, add_sentinel, NULL)) {
        return runner;
    }
    lua_close(runner->L);
    return NULL;
}

bool runner_close(Runner *runner) {
    // A stopped state runs no finalizers, so nothing would take the handler away in time.
    if (perigee_getstop(runner->L) == PERIGEE_STOP_NONE) {
        handle_interrupts_with(interrupt_state);
    }
    lua_close(runner->L);
    handle_interrupts_with(SIG_DFL);
    runner->L = NULL;
    const bool stopped = runner->stopped_while_closing;
    runner->stopped_while_closing = false;
    return !stopped;
}
