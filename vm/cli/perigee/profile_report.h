// The two forms of a dispatch profile.
#ifndef PERIGEE_CLI_PROFILE_REPORT_H
#define PERIGEE_CLI_PROFILE_REPORT_H

#include <stdio.h>

#include "perigee.h"

// More than there are events.
enum { REPORT_MOST_EVENTS = 32 };

// Both lists have the busiest first. A total is a site that has only its event and its three counts.
typedef struct {
    perigee_Site *sites;
    size_t site_count;
    perigee_Site totals[REPORT_MOST_EVENTS];
    size_t total_count;
    uint64_t unrecorded;
} Report;

static inline uint64_t site_count_of(const perigee_Site *site) {
    return site->fast + site->absent + site->lookups;
}

void report_write_text(const Report *report, FILE *stream);
void report_write_json(const Report *report, FILE *stream);

#endif
