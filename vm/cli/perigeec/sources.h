// The source lines that a listing shows. They come only from files named on the command line: a bytecode file may
// claim any path as its source, and what is there now need not be what was compiled.
#ifndef PERIGEE_CLI_PERIGEEC_SOURCES_H
#define PERIGEE_CLI_PERIGEEC_SOURCES_H

#include <stddef.h>

typedef struct Sources {
    const char *const *paths;
    int path_count;

    // The file that was last asked for. It has no lines if it is not text or could not be read.
    const char *current;
    char *text;
    size_t *starts; // of each line, and then the end of the text
    size_t line_count;
} Sources;

// A perigee_LineReader whose data is a Sources.
const char *sources_line(void *data, const char *source, int line, size_t *length);

void sources_release(Sources *sources);

#endif
