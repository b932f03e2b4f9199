// Makes a state with the usual services: the C library's allocator, and panics and warnings on standard error.
#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for madvise

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/object/state.h"

enum { HUGE_PAGE = 2 << 20 };

// Most of the time that a huge array or string takes is page faults, and huge pages spare nearly all of them.
static void prefer_huge_pages(void *block, size_t size) {
#ifdef MADV_HUGEPAGE
    if (block != NULL) {
        const size_t into_page = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)block - into_page, size + into_page, MADV_HUGEPAGE); // it is only advice
    }
#else
    (void)block, (void)size;
#endif
}

// Linux aligns a mapping for huge pages, also when it moves, only if its length is a whole number of them. `malloc`
// adds a header and rounds up to a small page.
static void *allocate_huge(void *block, size_t size) {
    enum { ROOM_FOR_HEADER = 64 };
    size = (size + ROOM_FOR_HEADER + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE - ROOM_FOR_HEADER;
    block = realloc(block, size);
    prefer_huge_pages(block, size);
    return block;
}

static void *allocate(void *data, void *block, size_t old_size, size_t new_size) {
    (void)data;
    (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    if (new_size >= 2 * (size_t)HUGE_PAGE && new_size <= SIZE_MAX / 2) {
        return allocate_huge(block, new_size);
    }
    return block == NULL ? malloc(new_size) : realloc(block, new_size);
}

static int report_panic(lua_State *L) {
    // Converting a number could raise another error, with nowhere for it to go.
    const char *message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "error object is not a string";
    lua_writestringerror("PANIC: unprotected error in call to Lua API (%s)\n", message);
    return 0;
}

// Warnings are on or off, and at the start of a message or inside one. There is nowhere to keep that but in which
// of these four functions is installed. Their data is the main thread.
static void start_shown(void *data, const char *piece, int continued);
static void start_hidden(void *data, const char *piece, int continued);

static void continue_shown(void *data, const char *piece, int continued) {
    lua_writestringerror(continued ? "%s" : "%s\n", piece);
    lua_setwarnf(data, continued ? continue_shown : start_shown, data);
}

static void continue_hidden(void *data, const char *piece, int continued) {
    (void)piece;
    lua_setwarnf(data, continued ? continue_hidden : start_hidden, data);
}

// Obeys the first piece of a message if it is a whole control message, and tells whether it was one.
static bool obey_control(lua_State *L, const char *piece, int continued) {
    if (continued || piece[0] != '@')
        return false;
    if (strcmp(piece, "@on") == 0)
        lua_setwarnf(L, start_shown, L);
    if (strcmp(piece, "@off") == 0)
        lua_setwarnf(L, start_hidden, L);
    return true;
}

static void start_shown(void *data, const char *piece, int continued) {
    if (!obey_control(data, piece, continued)) {
        fputs("Lua warning: ", stderr);
        continue_shown(data, piece, continued);
    }
}

static void start_hidden(void *data, const char *piece, int continued) {
    if (!obey_control(data, piece, continued))
        continue_hidden(data, piece, continued);
}

lua_State *luaL_newstate(void) {
    lua_State *L = lua_newstate(allocate, NULL);
    if (L == NULL)
        return NULL;
    L->global->heap.may_map = true;
    lua_atpanic(L, report_panic);
    lua_setwarnf(L, start_hidden, L);
    return L;
}
