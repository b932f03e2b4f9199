// Numbers are written as integers only, so a script's `os.setlocale` cannot change them.
#include "vm/cli/perigee/profile_report.h"

#include <inttypes.h>
#include <stdbool.h>
#include <string.h>

// The text has the busiest sites, and after them the busiest of the others that are slow.
enum { BUSIEST_SITES = 20, FURTHER_SLOW_SITES = 10, LONGEST_KEY_SHOWN = 40, COUNT_WIDTH = 15 };

// Returns the length of the well-formed UTF-8 sequence that starts the bytes, or 0.
static size_t sequence_length(const unsigned char *bytes, size_t available) {
    static const uint32_t smallest[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    if (bytes[0] < 0x80) {
        return 1;
    }
    const size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8 || length > available) {
        return 0;
    }
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t index = 1; index < length; index++) {
        if ((bytes[index] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[index] & 0x3fU);
    }
    return code < smallest[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

// Writes text that cannot act on a terminal, or only measures it if `stream` is NULL. Returns its columns.
static int put_plain(FILE *stream, const char *text, size_t length) {
    const unsigned char *bytes = (const unsigned char *)text;
    int columns = 0;
    for (size_t at = 0; at < length;) {
        const size_t sequence = sequence_length(bytes + at, length - at);
        const bool escaped =
            sequence == 0 || bytes[at] < ' ' || bytes[at] == 0x7f || (bytes[at] == 0xc2 && bytes[at + 1] < 0xa0);
        if (stream != NULL && escaped) {
            fprintf(stream, "\\x%02x", bytes[at]);
        } else if (stream != NULL) {
            fwrite(bytes + at, 1, sequence, stream);
        }
        at += escaped ? 1 : sequence;
        columns += escaped ? 4 : 1;
    }
    return columns;
}

static int put_string(FILE *stream, const char *text) {
    return put_plain(stream, text, strlen(text));
}

// A stripped function has no lines, so its sites are named as `perigeec -l` lists them.
static int put_place(FILE *stream, const perigee_Site *site) {
    char suffix[sizeof ":<-2147483648>#-2147483648"];
    if (site->line >= 0) {
        snprintf(suffix, sizeof suffix, ":%d", site->line);
    } else {
        snprintf(suffix, sizeof suffix, ":<%d>#%d", site->function_line, site->instruction);
    }
    const int columns = put_string(stream, site->source);
    return columns + put_string(stream, suffix);
}

static int put_operation(FILE *stream, const perigee_Site *site) {
    int columns = put_string(stream, site->event);
    if (site->key != NULL) {
        const bool is_cut = site->key_length > LONGEST_KEY_SHOWN;
        columns += put_string(stream, " ");
        columns += put_plain(stream, site->key, is_cut ? LONGEST_KEY_SHOWN : site->key_length);
        columns += put_string(stream, is_cut ? "..." : "");
    }
    return columns;
}

static void pad(FILE *stream, int used, int width) {
    fprintf(stream, "%*s", width - used, "");
}

static void put_grouped(FILE *stream, uint64_t count, int width) {
    if (count < 1000) {
        fprintf(stream, "%*" PRIu64, width > 0 ? width : 0, count);
    } else {
        put_grouped(stream, count / 1000, width - 4);
        fprintf(stream, ",%03" PRIu64, count % 1000);
    }
}

static void put_shares(FILE *stream, const perigee_Site *site) {
    const uint64_t count = site_count_of(site);
    const uint64_t parts[] = {site->fast, site->absent, site->lookups};
    put_grouped(stream, count, COUNT_WIDTH);
    for (size_t index = 0; index < sizeof parts / sizeof *parts; index++) {
        const unsigned thousandths = (unsigned)((double)parts[index] * 1000 / (double)count + 0.5);
        fprintf(stream, "  %3u.%u%%", thousandths / 10, thousandths % 10);
    }
}

static void put_share_headings(FILE *stream) {
    fprintf(stream, "%*s  %6s  %6s  %6s", COUNT_WIDTH, "count", "fast", "absent", "lookup");
}

static int wider(int width, int other) {
    return width > other ? width : other;
}

void report_write_text(const Report *report, FILE *stream) {
    const perigee_Site *shown[BUSIEST_SITES + FURTHER_SLOW_SITES];
    size_t shown_count = 0;
    int place_width = (int)strlen("site");
    int operation_width = (int)strlen("__newindex");
    for (size_t index = 0; index < report->site_count && shown_count < BUSIEST_SITES + FURTHER_SLOW_SITES; index++) {
        const perigee_Site *site = &report->sites[index];
        if (index < BUSIEST_SITES || site->reason != NULL) {
            shown[shown_count++] = site;
            place_width = wider(place_width, put_place(NULL, site));
            operation_width = wider(operation_width, put_operation(NULL, site));
        }
    }

    fprintf(stream, "dispatch profile: %zu of %zu sites\n", shown_count, report->site_count);
    fprintf(stream, "%-*s  %-*s", place_width, "site", operation_width, "event, key");
    put_share_headings(stream);
    fputs("  shapes  why slow\n", stream);
    for (size_t index = 0; index < shown_count; index++) {
        const perigee_Site *site = shown[index];
        pad(stream, put_place(stream, site), place_width + 2);
        pad(stream, put_operation(stream, site), operation_width);
        put_shares(stream, site);
        fprintf(stream, "  %6" PRIu32 "%s%s\n", site->shapes, site->reason != NULL ? "  " : "",
                site->reason != NULL ? site->reason : "");
    }

    const int event_width = place_width + 2 + operation_width;
    fprintf(stream, "\n%-*s", event_width, "event");
    put_share_headings(stream);
    fputc('\n', stream);
    for (size_t index = 0; index < report->total_count; index++) {
        fprintf(stream, "%-*s", event_width, report->totals[index].event);
        put_shares(stream, &report->totals[index]);
        fputc('\n', stream);
    }
    if (report->unrecorded > 0) {
        fputs("\nnot recorded, for lack of memory: ", stream);
        put_grouped(stream, report->unrecorded, 0);
        fputc('\n', stream);
    }
}

// A byte that is not part of well-formed UTF-8 is written as the Latin-1 character of that number.
static void put_json_string(FILE *stream, const char *text, size_t length) {
    if (text == NULL) {
        fputs("null", stream);
        return;
    }
    const unsigned char *bytes = (const unsigned char *)text;
    fputc('"', stream);
    for (size_t at = 0; at < length;) {
        const size_t sequence = sequence_length(bytes + at, length - at);
        if (sequence == 0 || bytes[at] < ' ' || bytes[at] == 0x7f) {
            fprintf(stream, "\\u%04x", bytes[at]);
        } else if (bytes[at] == '"' || bytes[at] == '\\') {
            fprintf(stream, "\\%c", bytes[at]);
        } else {
            fwrite(bytes + at, 1, sequence, stream);
        }
        at += sequence > 0 ? sequence : 1;
    }
    fputc('"', stream);
}

static void put_json_counts(FILE *stream, const perigee_Site *site) {
    fprintf(stream,
            "\"event\": \"%s\", \"count\": %" PRIu64 ", \"fast\": %" PRIu64 ", \"absent\": %" PRIu64
            ", \"lookups\": %" PRIu64,
            site->event, site_count_of(site), site->fast, site->absent, site->lookups);
}

static void put_json_site(FILE *stream, const perigee_Site *site) {
    fputs("\"source\": ", stream);
    put_json_string(stream, site->source, strlen(site->source));
    if (site->line >= 0) {
        fprintf(stream, ", \"line\": %d", site->line);
    } else {
        fputs(", \"line\": null", stream);
    }
    fprintf(stream, ", \"function_line\": %d, \"instruction\": %d, \"key\": ", site->function_line, site->instruction);
    put_json_string(stream, site->key, site->key_length);
    fputs(", ", stream);
    put_json_counts(stream, site);
    fprintf(stream, ", \"shapes\": %" PRIu32 ", \"metatables\": %" PRIu32 ", \"chain_changes\": %" PRIu64, site->shapes,
            site->metatables, site->chain_changes);
    fputs(", \"reason\": ", stream);
    put_json_string(stream, site->reason, site->reason != NULL ? strlen(site->reason) : 0);
}

static void put_json_list(FILE *stream, const char *name, const perigee_Site *sites, size_t count,
                          void (*put_members)(FILE *stream, const perigee_Site *site)) {
    fprintf(stream, "  \"%s\": [", name);
    for (size_t index = 0; index < count; index++) {
        fputs(index > 0 ? ",\n    {" : "\n    {", stream);
        put_members(stream, &sites[index]);
        fputc('}', stream);
    }
    fputs("\n  ],\n", stream);
}

void report_write_json(const Report *report, FILE *stream) {
    fputs("{\n", stream);
    put_json_list(stream, "sites", report->sites, report->site_count, put_json_site);
    put_json_list(stream, "events", report->totals, report->total_count, put_json_counts);
    fprintf(stream, "  \"unrecorded\": %" PRIu64 "\n}\n", report->unrecorded);
}
