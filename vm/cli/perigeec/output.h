// Writing the compiled file so that no failure can harm what was there.
#ifndef PERIGEE_CLI_PERIGEEC_OUTPUT_H
#define PERIGEE_CLI_PERIGEEC_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>

// Tells whether writing to `output` would replace the file `input`, under any name. Either may be STANDARD_STREAM.
bool output_is_input(const char *output, const char *input);

// Replaces the file at `path`, whole or not at all. A device or pipe is written directly. Returns 0 or an errno value.
int output_write(const char *path, const char *bytes, size_t size);

#endif
