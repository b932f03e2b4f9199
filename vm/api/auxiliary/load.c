// Loads chunks from memory and from files.
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/api/auxiliary/source_file.h"

typedef struct {
    const char *bytes;
    size_t size;
} Span;

static const char *read_span(lua_State *L, void *data, size_t *size) {
    (void)L;
    Span *span = data;
    *size = span->size;
    span->size = 0;
    return *size == 0 ? NULL : span->bytes;
}

int luaL_loadbufferx(lua_State *L, const char *bytes, size_t size, const char *name, const char *mode) {
    Span span = {bytes, size};
    return lua_load(L, read_span, &span, name, mode);
}

int luaL_loadstring(lua_State *L, const char *text) {
    return luaL_loadbufferx(L, text, strlen(text), text, NULL);
}

static void push_system_error(lua_State *L, const char *action, const char *shown_name, int code) {
    errno = code;
    luaL_fileresult(L, false, shown_name);
    lua_pop(L, 1);
    lua_pushfstring(L, "cannot %s %s", action, lua_tostring(L, -1));
}

// Leaves the chunk or a message on top, above values that the caller drops. Nothing may raise an error while the file
// is open, so messages are made after closing it.
static int load_file(lua_State *L, const char *file_name, const char *chunk_name, const char *mode) {
    const char *shown_name = chunk_name + 1;
    FILE *file = file_name == NULL ? stdin : fopen(file_name, "rb");
    if (file == NULL) {
        push_system_error(L, "open", shown_name, errno);
        return LUA_ERRFILE;
    }
    // A terminal has more to give after an end of file.
    clearerr(file);
    SourceFile source;
    source_file_start(&source, file);
    const int status = lua_load(L, source_file_read, &source, chunk_name, mode);
    if (file_name != NULL)
        fclose(file);

    if (source.failed) {
        lua_pop(L, 1);
        push_system_error(L, "read", shown_name, source.error_code);
        return LUA_ERRFILE;
    }
    if (source.malformed) {
        lua_pushfstring(L, "cannot read %s: malformed UTF-16", shown_name);
        return LUA_ERRFILE;
    }
    if (status == LUA_ERRSYNTAX && source.suspicion != NULL) {
        lua_pushfstring(L, " (%s; save it as UTF-8)", source.suspicion);
        lua_concat(L, 2);
    }
    return status;
}

int luaL_loadfilex(lua_State *L, const char *file_name, const char *mode) {
    const char *chunk_name = file_name == NULL ? lua_pushliteral(L, "=stdin") : lua_pushfstring(L, "@%s", file_name);
    const int result = lua_gettop(L);
    const int status = load_file(L, file_name, chunk_name, mode);
    lua_copy(L, -1, result);
    lua_settop(L, result);
    return status;
}
