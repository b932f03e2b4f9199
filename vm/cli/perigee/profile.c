#include "vm/cli/perigee/profile.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "vm/cli/perigee/profile_report.h"

// An exit handler takes no argument, so this is global.
static struct {
    lua_State *L; // NULL once reported.
    const char *program;
    const char *path;
    FILE *file;
    bool failed;
} profiling;

static void count_site(void *data, const perigee_Site *site) {
    (void)site;
    ((Report *)data)->site_count++;
}

static void add_site(void *data, const perigee_Site *site) {
    Report *report = data;
    report->sites[report->site_count++] = *site;
    size_t index = 0;
    while (index < report->total_count && strcmp(report->totals[index].event, site->event) != 0) {
        index++;
    }
    if (index == report->total_count) {
        report->totals[report->total_count++] = (perigee_Site){.source = "", .event = site->event};
    }
    report->totals[index].fast += site->fast;
    report->totals[index].absent += site->absent;
    report->totals[index].lookups += site->lookups;
}

#define ORDER(left, right) (((left) > (right)) - ((left) < (right)))

static int busiest_first(const void *left_site, const void *right_site) {
    const perigee_Site *left = left_site;
    const perigee_Site *right = right_site;
    int order = ORDER(site_count_of(right), site_count_of(left));
    order = order != 0 ? order : ORDER(right->lookups, left->lookups);
    order = order != 0 ? order : strcmp(left->source, right->source);
    order = order != 0 ? order : ORDER(left->line, right->line);
    order = order != 0 ? order : ORDER(left->function_line, right->function_line);
    order = order != 0 ? order : ORDER(left->instruction, right->instruction);
    return order != 0 ? order : strcmp(left->event, right->event);
}

static bool gather(lua_State *L, Report *report) {
    perigee_visitprofile(L, count_site, report);
    report->sites = calloc(report->site_count + 1, sizeof *report->sites);
    if (report->sites == NULL) {
        return false;
    }
    report->site_count = 0;
    report->unrecorded = perigee_visitprofile(L, add_site, report);
    qsort(report->sites, report->site_count, sizeof *report->sites, busiest_first);
    qsort(report->totals, report->total_count, sizeof *report->totals, busiest_first);
    return true;
}

static void fail(int error) {
    fprintf(stderr, "%s: cannot write the profile to %s: %s\n", profiling.program,
            profiling.path != NULL ? profiling.path : "standard error", strerror(error));
    profiling.failed = true;
}

static void write_report(lua_State *L, void *data) {
    (void)data;
    profiling.L = NULL;
    // What the script printed comes first when both streams go to one place.
    fflush(stdout);
    Report report = {0};
    if (!gather(L, &report)) {
        fail(ENOMEM);
    } else if (profiling.file == NULL) {
        report_write_text(&report, stderr);
    } else {
        report_write_json(&report, profiling.file);
    }
    if (profiling.file != NULL) {
        const bool damaged = ferror(profiling.file) != 0;
        if (fclose(profiling.file) != 0 || damaged) {
            fail(errno);
        }
    }
    free(report.sites);
}

// `os.exit` does not come back to `main`, and need not close the state.
static void report_at_exit(void) {
    if (profiling.L != NULL) {
        write_report(profiling.L, NULL);
    }
    if (profiling.failed) {
        fflush(NULL);
        _Exit(EXIT_FAILURE);
    }
}

bool profile_begin(lua_State *L, const Options *options) {
    profiling.program = options->program;
    profiling.path = options->profile_path;
    // Opened first, so that a bad path does not waste the run. "e" keeps it from the script's child processes.
    if (profiling.path != NULL && (profiling.file = fopen(profiling.path, "we")) == NULL) {
        fail(errno);
        return false;
    }
    if (atexit(report_at_exit) != 0 || !perigee_startprofile(L, write_report, NULL)) {
        fail(ENOMEM);
        return false;
    }
    profiling.L = L;
    return true;
}
