#include "vm/bytecode/refusal.h"

#include <inttypes.h>
#include <stdio.h>

#include "vm/object/raise.h"
#include "vm/object/string.h"

enum { CAUSE_SIZE = 256 };

static const char *shown_name(const char *name) {
    if (name == NULL) {
        return "?";
    }
    if (name[0] == '@' || name[0] == '=') {
        return name + 1;
    }
    // `load` names a chunk after its own text.
    return name[0] == CHUNK_MARK ? "binary string" : name;
}

void refuse(const Loading *loading, const char *format, ...) {
    char cause[2 * CAUSE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    lua_State *L = loading->L;
    raise_message(L, LUA_ERRSYNTAX, string_format(L, "%s: bad binary format (%s)", shown_name(loading->name), cause));
}

static _Noreturn void refuse_within(const Loading *loading, const Proto *proto, const char *place, const char *cause) {
    if (proto->first_line == 0) {
        refuse(loading, "main function%s: %s", place, cause);
    }
    refuse(loading, "function at line %" PRId32 "%s: %s", proto->first_line, place, cause);
}

void refuse_function(const Loading *loading, const Proto *proto, const char *format, ...) {
    char cause[CAUSE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    refuse_within(loading, proto, "", cause);
}

void refuse_instruction(const Loading *loading, const Proto *proto, uint32_t position, const char *opcode,
                        const char *format, ...) {
    char cause[CAUSE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);

    char place[64];
    snprintf(place, sizeof place, ", instruction %" PRIu32 "%s%s", position + 1, opcode != NULL ? " " : "",
             opcode != NULL ? opcode : "");
    refuse_within(loading, proto, place, cause);
}
