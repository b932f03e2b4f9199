// Writes tracebacks. A deep stack shows only its two ends, and the calls between them are never described.
#include <limits.h>
#include <stdbool.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/api/auxiliary/function_name.h"

enum { INNERMOST_SHOWN = 10, OUTERMOST_SHOWN = 11, LONGEST_NAME = 256 };

static bool has_level(lua_State *thread, int level) {
    lua_Debug call;
    return lua_getstack(thread, level, &call);
}

// Returns the number of calls on the stack. Finding one level may walk the stack, so this asks for few: it sets the
// bits of the deepest level one at a time, from the highest.
static int count_levels(lua_State *thread) {
    if (!has_level(thread, 0))
        return 0;
    int bit = 1;
    while (bit <= INT_MAX / 4 && has_level(thread, bit * 2))
        bit *= 2;
    int deepest = 0;
    for (; bit > 0; bit /= 2) {
        if (has_level(thread, deepest + bit))
            deepest += bit;
    }
    return deepest + 1;
}

// The traceback of a stop may pass the memory cap, so a script must not be able to fill it with one huge name.
static void push_name(lua_State *L, const char *kind, const char *name) {
    char shown[LONGEST_NAME + 1] = {0};
    const size_t length = strnlen(name, LONGEST_NAME);
    memcpy(shown, name, length);
    lua_pushfstring(L, "%s '%s%s'", kind, shown, name[length] == '\0' ? "" : "...");
}

static void push_description(lua_State *L, lua_State *thread, lua_Debug *call) {
    size_t visited = 0;
    if (function_name_push(L, thread, call, &visited)) {
        push_name(L, "function", lua_tostring(L, -1));
        lua_replace(L, -2);
    } else if (call->namewhat[0] != '\0') {
        push_name(L, call->namewhat, call->name);
    } else if (call->what[0] == 'C') {
        lua_pushliteral(L, "?");
    } else if (call->what[0] == 'm') {
        lua_pushliteral(L, "main chunk");
    } else {
        lua_pushfstring(L, "function <%s:%d>", call->short_src, call->linedefined);
    }
}

// Adds a line for each level from `first` up to but not including `end`.
static void add_levels(luaL_Buffer *text, lua_State *thread, int first, int end) {
    lua_State *L = text->L;
    lua_Debug call;
    for (int level = first; level < end && lua_getstack(thread, level, &call); level++) {
        lua_getinfo(thread, "Slnt", &call);
        lua_pushfstring(L, call.currentline > 0 ? "\n\t%s:%d: in " : "\n\t%s: in ", call.short_src, call.currentline);
        luaL_addvalue(text);
        push_description(L, thread, &call);
        luaL_addvalue(text);
        if (call.istailcall)
            luaL_addstring(text, "\n\t(...tail calls...)");
    }
}

void luaL_traceback(lua_State *L, lua_State *thread, const char *message, int level) {
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    if (message != NULL) {
        luaL_addstring(&text, message);
        luaL_addchar(&text, '\n');
    }
    luaL_addstring(&text, "stack traceback:");

    const int end = count_levels(thread);
    // The note takes the place of one level, and Lua 5.4 leaves that one out of the number it reports.
    const int skipped = level < 0 || level > end ? 0 : end - level - (INNERMOST_SHOWN + 1 + OUTERMOST_SHOWN);
    if (skipped > 0) {
        add_levels(&text, thread, level, level + INNERMOST_SHOWN);
        lua_pushfstring(L, "\n\t...\t(skipping %d levels)", skipped);
        luaL_addvalue(&text);
        level = end - OUTERMOST_SHOWN;
    }
    add_levels(&text, thread, level, end);
    luaL_pushresult(&text);
}
