// The short values of one call are gathered and written together, because a call of `fwrite` costs more than copying.
#include "vm/lib/io/write.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "perigee.h"
#include "vm/lib/io/handle.h"
#include "vm/lib/meter.h"

enum { GATHERED_SIZE = 512, NUMBER_ROOM = 48 };

typedef struct {
    lua_State *L;
    const luaL_Stream *handle;
    bool failed;
    int error_code;
    size_t length;
    char gathered[GATHERED_SIZE];
} Writer;

static inline void send(Writer *writer, const char *bytes, size_t length) {
    if (length == 0 || writer->failed)
        return;
    FILE *file = handle_file(writer->L, writer->handle);
    if (length == 1 ? putc(bytes[0], file) == EOF : fwrite(bytes, 1, length, file) != length) {
        writer->failed = true;
        writer->error_code = errno;
    }
    if (length >= METER_BYTES_PER_STEP)
        perigee_spend(writer->L, length / METER_BYTES_PER_STEP);
}

static void send_gathered(Writer *writer) {
    send(writer, writer->gathered, writer->length);
    writer->length = 0;
}

static inline void gather(Writer *writer, const char *bytes, size_t length) {
    if (length > GATHERED_SIZE - writer->length) {
        send_gathered(writer);
        if (length > GATHERED_SIZE) {
            send(writer, bytes, length);
            return;
        }
    }
    memcpy(writer->gathered + writer->length, bytes, length);
    writer->length += length;
}

static void gather_integer(Writer *writer, lua_Integer value) {
    char text[NUMBER_ROOM];
    char *const end = text + sizeof text, *start = end;
    lua_Unsigned magnitude = value < 0 ? 0 - (lua_Unsigned)value : (lua_Unsigned)value;
    do {
        *--start = (char)('0' + magnitude % 10);
        magnitude /= 10;
    } while (magnitude != 0);
    if (value < 0)
        *--start = '-';
    gather(writer, start, (size_t)(end - start));
}

// Unlike `tostring`, Lua 5.4 writes a float by LUA_NUMBER_FMT alone, with no ".0" added.
static void gather_float(Writer *writer, lua_Number value) {
    // That format shows a whole number of up to 14 digits as an integer, but zero has a sign to keep.
    if (fabs(value) < 1e14 && value != 0 && value == (lua_Number)(lua_Integer)value) {
        gather_integer(writer, (lua_Integer)value);
        return;
    }
    char text[NUMBER_ROOM];
    const int length = lua_number2str(text, sizeof text, value);
    if (length > 0 && length < NUMBER_ROOM)
        gather(writer, text, (size_t)length);
}

bool write_values(lua_State *L, const luaL_Stream *handle, int first, int last) {
    Writer writer;
    writer.L = L;
    writer.handle = handle;
    writer.failed = false;
    writer.error_code = 0;
    writer.length = 0;
    for (int argument = first; argument <= last; argument++) {
        const int type = lua_type(L, argument);
        if (type == LUA_TSTRING) {
            size_t length;
            const char *bytes = lua_tolstring(L, argument, &length);
            if (first == last)
                send(&writer, bytes, length);
            else
                gather(&writer, bytes, length);
        } else if (type != LUA_TNUMBER) {
            send_gathered(&writer);
            luaL_typeerror(L, argument, "string");
        } else if (lua_isinteger(L, argument)) {
            gather_integer(&writer, lua_tointeger(L, argument));
        } else {
            gather_float(&writer, lua_tonumber(L, argument));
        }
    }
    send_gathered(&writer);
    if (writer.failed)
        errno = writer.error_code;
    return !writer.failed;
}
