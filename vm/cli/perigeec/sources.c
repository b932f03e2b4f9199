#include "vm/cli/perigeec/sources.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lua.h"

void sources_release(Sources *sources) {
    free(sources->text);
    free(sources->starts);
    *sources = (Sources){.paths = sources->paths, .path_count = sources->path_count};
}

// Only a regular file can be read a second time.
static char *read_file(const char *path, size_t *size) {
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (file == NULL) {
        return NULL;
    }
    char *text = malloc((size_t)status.st_size + 1);
    if (text != NULL) {
        *size = fread(text, 1, (size_t)status.st_size, file);
        text[*size] = '\0';
    }
    fclose(file);
    return text;
}

static bool is_line_end(char byte) {
    return byte == '\n' || byte == '\r';
}

// Counts lines as the compiler does: CR, LF, CR LF and LF CR each end one. `starts` may be null.
static size_t find_lines(const char *text, size_t size, size_t *starts) {
    static const char mark[] = "\xef\xbb\xbf";
    size_t count = 0, at = strncmp(text, mark, sizeof mark - 1) == 0 ? sizeof mark - 1 : 0;
    for (; at < size; count++) {
        if (starts != NULL) {
            starts[count] = at;
        }
        while (at < size && !is_line_end(text[at])) {
            at++;
        }
        at += at + 1 < size && is_line_end(text[at + 1]) && text[at + 1] != text[at] ? 2 : 1;
    }
    return count;
}

// Bytecode and UTF-16 both have a zero byte near the start.
static bool is_text(const char *text, size_t size) {
    enum { SAMPLE_SIZE = 256 };
    return memchr(text, '\0', size < SAMPLE_SIZE ? size : SAMPLE_SIZE) == NULL && text[0] != LUA_SIGNATURE[0];
}

static void open_source(Sources *sources, const char *path) {
    sources_release(sources);
    sources->current = path;
    size_t size = 0;
    sources->text = read_file(path, &size);
    if (sources->text == NULL || !is_text(sources->text, size)) {
        return;
    }
    const size_t count = find_lines(sources->text, size, NULL);
    sources->starts = calloc(count + 1, sizeof(size_t));
    if (sources->starts != NULL) {
        sources->line_count = find_lines(sources->text, size, sources->starts);
        sources->starts[count] = size;
    }
}

static bool select_source(Sources *sources, const char *path) {
    if (sources->current != NULL && strcmp(sources->current, path) == 0) {
        return true;
    }
    for (int i = 0; i < sources->path_count; i++) {
        if (strcmp(sources->paths[i], path) == 0) {
            open_source(sources, sources->paths[i]);
            return true;
        }
    }
    return false;
}

const char *sources_line(void *data, const char *source, int line, size_t *length) {
    Sources *sources = data;
    if (source[0] != '@' || !select_source(sources, source + 1) || line < 1 || (size_t)line > sources->line_count) {
        return NULL;
    }
    const size_t start = sources->starts[line - 1];
    size_t end = sources->starts[line];
    while (end > start && is_line_end(sources->text[end - 1])) {
        end--;
    }
    *length = end - start;
    return sources->text + start;
}
