#include "tests/api/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef union {
    size_t size;
    max_align_t alignment;
} BlockHeader;

void *ledger_allocate(void *ledger, void *block, size_t old_size, size_t new_size) {
    Ledger *accounts = ledger;
    BlockHeader *header = block == NULL ? NULL : (BlockHeader *)block - 1;
    size_t held = header == NULL ? 0 : header->size;
    if (header != NULL && held != old_size) {
        // This may run on any thread, where a cmocka assertion cannot.
        fprintf(stderr, "a block of %zu bytes was said to have %zu\n", held, old_size);
        abort();
    }
    if (new_size == 0) {
        accounts->bytes -= held;
        free(header);
        return NULL;
    }
    if (new_size > held) {
        size_t request = ++accounts->requests;
        if (accounts->refuse_from != 0 && request >= accounts->refuse_from &&
            (accounts->refuse_to == 0 || request <= accounts->refuse_to)) {
            accounts->refused++;
            return NULL;
        }
    }
    header = new_size > SIZE_MAX - sizeof *header ? NULL : realloc(header, sizeof *header + new_size);
    if (header == NULL) {
        return NULL;
    }
    header->size = new_size;
    accounts->bytes = accounts->bytes - held + new_size;
    return header + 1;
}

static Ledger test_ledger;

int state_set_up(void **state) {
    test_ledger = (Ledger){0};
    lua_State *L = lua_newstate(ledger_allocate, &test_ledger);
    if (L == NULL) {
        return 1;
    }
    luaL_openlibs(L);
    *state = L;
    return 0;
}

int state_tear_down(void **state) {
    lua_close(*state);
    assert_int_equal(test_ledger.bytes, 0);
    return 0;
}

static int try_to_run(lua_State *L, const char *code) {
    int status = luaL_loadbuffer(L, code, strlen(code), "=test");
    return status != LUA_OK ? status : lua_pcall(L, 0, LUA_MULTRET, 0);
}

void run(lua_State *L, const char *code) {
    if (try_to_run(L, code) != LUA_OK) {
        fail_msg("%s", lua_tostring(L, -1));
    }
}

static char description[4096];

static void append(const char *text) {
    size_t used = strlen(description);
    snprintf(description + used, sizeof description - used, "%s", text);
}

static void append_value(lua_State *L, int index) {
    char number[64];
    switch (lua_type(L, index)) {
    case LUA_TBOOLEAN:
        append(lua_toboolean(L, index) ? "true" : "false");
        break;
    case LUA_TNUMBER:
        if (lua_isinteger(L, index)) {
            snprintf(number, sizeof number, "%lld", (long long)lua_tointeger(L, index));
            append(number);
        } else {
            snprintf(number, sizeof number, "%.14g", lua_tonumber(L, index));
            append(number);
            append(strpbrk(number, ".en") == NULL ? ".0" : "");
        }
        break;
    case LUA_TSTRING:
        append("'");
        append(lua_tostring(L, index));
        append("'");
        break;
    default:
        append(luaL_typename(L, index));
    }
}

static const char *describe_from(lua_State *L, int first) {
    description[0] = '\0';
    for (int index = first; index <= lua_gettop(L); index++) {
        append(index == first ? "" : " ");
        append_value(L, index);
    }
    return description;
}

const char *describe_stack(lua_State *L) {
    return describe_from(L, 1);
}

const char *describe_outcome(lua_State *L, const char *code) {
    int top = lua_gettop(L);
    if (try_to_run(L, code) == LUA_OK) {
        describe_from(L, top + 1);
    } else {
        const char *message = lua_isstring(L, -1) ? lua_tostring(L, -1) : luaL_typename(L, -1);
        snprintf(description, sizeof description, "error: %s", message);
    }
    lua_settop(L, top);
    return description;
}

const char *find_part(const char *text, const char *part) {
    if (text == NULL) {
        return "(no string)";
    }
    return strstr(text, part) != NULL ? part : text;
}
