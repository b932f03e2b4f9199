// Line editing, history and Tab completion at a terminal, through libedit.
// The library is loaded only when a session starts, so that scripts pay nothing for it and run without it.
#ifndef PERIGEE_CLI_EDITOR_H
#define PERIGEE_CLI_EDITOR_H

#include <stddef.h>

#include "lua.h"

typedef struct Editor Editor;

// Completes names from the globals of `L`. Returns NULL if there is no terminal or no libedit.
Editor *editor_open(lua_State *L);
void editor_close(Editor *editor);

// Returns a line that is valid until the next call, or NULL at the end of the input.
const char *editor_read(Editor *editor, const char *prompt, size_t *length);
void editor_remember(Editor *editor, const char *statement);

#endif
