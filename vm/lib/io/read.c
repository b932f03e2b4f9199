#include "vm/lib/io/read.h"

#include <ctype.h>
#include <errno.h>
#include <langinfo.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>

#include "perigee.h"
#include "vm/lib/io/handle.h"
#include "vm/lib/meter.h"

enum {
    // Most lines fit in the first piece, and skip the buffer.
    FIRST_LINE_PIECE = 256,
    LATER_LINE_PIECE = 768,
    // The most that is read between two checks of the script's limits.
    LARGEST_BLOCK = 1 << 20,
    LONGEST_NUMERAL = 200,
    // The formats are upvalues of the iterator, which can have 255.
    MOST_ITERATOR_FORMATS = 250,
};

// One call's reading. `error_code` is taken right after a read fails, before an allocation can change `errno`.
typedef struct {
    lua_State *L;
    const luaL_Stream *handle;
    bool failed;
    int error_code;
} Reader;

static FILE *file_of(const Reader *reader) {
    return handle_file(reader->L, reader->handle);
}

// Call this whenever a read gives less than was asked for.
static void note_short_read(Reader *reader) {
    const int code = errno;
    if (!reader->failed && ferror(file_of(reader))) {
        reader->failed = true;
        reader->error_code = code;
    }
}

// Lines

typedef enum { PIECE_ENDS_LINE, PIECE_ENDS_FILE, PIECE_FILLS_ROOM } PieceEnd;

// Reads part of a line, and stores its length with any newline. `fgets` scans the stream's buffer far faster than
// `getc` can, but does not say how much it read, and a line may hold zero bytes. So the room is first filled with
// newlines: the first one is then either the line's own, followed by the terminator, or follows the terminator.
static inline PieceEnd read_line_piece(Reader *reader, char *room, size_t size, size_t *length) {
    memset(room, '\n', size);
    *length = 0;
    if (fgets(room, (int)size, file_of(reader)) != NULL) {
        const char *newline = memchr(room, '\n', size);
        if (newline == NULL) {
            *length = size - 1;
            return PIECE_FILLS_ROOM;
        }
        const size_t position = (size_t)(newline - room);
        if (position + 1 < size && newline[1] == '\0') {
            *length = position + 1;
            return PIECE_ENDS_LINE;
        }
        *length = position - 1;
    }
    note_short_read(reader);
    return PIECE_ENDS_FILE;
}

static void read_long_line(Reader *reader, const char *start, size_t length, bool keep_newline) {
    luaL_Buffer line;
    luaL_buffinit(reader->L, &line);
    luaL_addlstring(&line, start, length);
    PieceEnd end;
    do {
        perigee_spend(reader->L, LATER_LINE_PIECE / METER_BYTES_PER_STEP);
        end = read_line_piece(reader, luaL_prepbuffsize(&line, LATER_LINE_PIECE), LATER_LINE_PIECE, &length);
        luaL_addsize(&line, length);
    } while (end == PIECE_FILLS_ROOM);
    if (end == PIECE_ENDS_LINE && !keep_newline)
        luaL_buffsub(&line, 1);
    luaL_pushresult(&line);
}

// Like every format, this pushes one value, and returns false if that should be replaced by fail.
static bool read_line(Reader *reader, bool keep_newline) {
    char start[FIRST_LINE_PIECE];
    size_t length;
    const PieceEnd end = read_line_piece(reader, start, sizeof start, &length);
    if (end == PIECE_FILLS_ROOM)
        read_long_line(reader, start, length, keep_newline);
    else
        lua_pushlstring(reader->L, start, length - (end == PIECE_ENDS_LINE && !keep_newline));
    return length > 0;
}

// Blocks

// Returns how many bytes of an ordinary file are left, or 0 if that is not known.
static uint64_t bytes_left(FILE *file) {
    struct stat status;
    const int descriptor = fileno(file);
    if (descriptor < 0 || fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    const off_t position = ftello(file);
    return position >= 0 && position < status.st_size ? (uint64_t)(status.st_size - position) : 0;
}

// Memory grows with what the file gives, not with `limit`, which may be far more than it holds.
static bool read_bytes(Reader *reader, size_t limit) {
    luaL_Buffer bytes;
    luaL_buffinit(reader->L, &bytes);
    for (size_t wanted = limit; wanted > 0; wanted = limit - bytes.n) {
        if (bytes.n == bytes.size) {
            // Asking for the size costs system calls, and only pays for a big read. The extra byte finds the end.
            const uint64_t expected = wanted > LARGEST_BLOCK ? bytes_left(file_of(reader)) + 1 : wanted;
            luaL_prepbuffsize(&bytes, expected < wanted ? (size_t)expected : wanted);
        }
        if (wanted > bytes.size - bytes.n)
            wanted = bytes.size - bytes.n;
        if (wanted > LARGEST_BLOCK)
            wanted = LARGEST_BLOCK;
        const size_t received = fread(bytes.b + bytes.n, 1, wanted, file_of(reader));
        luaL_addsize(&bytes, received);
        if (received < wanted)
            note_short_read(reader);
        if (received >= METER_BYTES_PER_STEP)
            perigee_spend(reader->L, received / METER_BYTES_PER_STEP);
        if (received < wanted)
            break;
    }
    const bool read_any = bytes.n > 0;
    luaL_pushresult(&bytes);
    return read_any;
}

static bool read_nothing(Reader *reader) {
    FILE *file = file_of(reader);
    const int byte = getc(file);
    if (byte == EOF)
        note_short_read(reader);
    else
        ungetc(byte, file);
    lua_pushliteral(reader->L, "");
    return byte != EOF;
}

// Numerals

// The longest prefix of a numeral so far, and the byte after it. The file is locked while one is being scanned.
typedef struct {
    FILE *file;
    int next;
    size_t length;
    bool too_long;
    char text[LONGEST_NUMERAL + 1];
} Numeral;

static bool take_if(Numeral *numeral, bool wanted) {
    if (!wanted)
        return false;
    if (numeral->length == LONGEST_NUMERAL) {
        numeral->too_long = true;
        return false;
    }
    numeral->text[numeral->length++] = (char)numeral->next;
    numeral->next = getc_unlocked(numeral->file);
    return true;
}

static bool take_either(Numeral *numeral, char one, char other) {
    return take_if(numeral, numeral->next == (unsigned char)one || numeral->next == (unsigned char)other);
}

// Tells whether there was at least one.
static bool take_digits(Numeral *numeral, bool hexadecimal) {
    const size_t start = numeral->length;
    while (take_if(numeral, hexadecimal ? isxdigit(numeral->next) : isdigit(numeral->next)))
        continue;
    return numeral->length > start;
}

static void scan_numeral(Numeral *numeral) {
    take_either(numeral, '-', '+');
    const bool leading_zero = take_either(numeral, '0', '0');
    const bool hexadecimal = leading_zero && take_either(numeral, 'x', 'X');
    bool has_digits = take_digits(numeral, hexadecimal) || (leading_zero && !hexadecimal);
    // `localeconv` would give the same, but is not safe among threads.
    if (take_either(numeral, '.', nl_langinfo(RADIXCHAR)[0]))
        has_digits |= take_digits(numeral, hexadecimal);
    if (has_digits && (hexadecimal ? take_either(numeral, 'p', 'P') : take_either(numeral, 'e', 'E'))) {
        take_either(numeral, '-', '+');
        take_digits(numeral, false);
    }
    numeral->text[numeral->too_long ? 0 : numeral->length] = '\0';
}

static bool read_number(Reader *reader) {
    Numeral numeral;
    for (size_t skipped = 1; isspace(numeral.next = getc(file_of(reader))); skipped++) {
        if (skipped % METER_BYTES_PER_STEP == 0)
            perigee_spend(reader->L, 1);
    }
    numeral.file = file_of(reader);
    numeral.length = 0;
    numeral.too_long = false;
    flockfile(numeral.file);
    scan_numeral(&numeral);
    funlockfile(numeral.file);
    if (numeral.next == EOF)
        note_short_read(reader);
    else
        ungetc(numeral.next, numeral.file);

    if (lua_stringtonumber(reader->L, numeral.text) != 0)
        return true;
    lua_pushnil(reader->L);
    return false;
}

// Formats

static bool read_by_format(Reader *reader, int argument) {
    lua_State *L = reader->L;
    if (lua_type(L, argument) == LUA_TNUMBER) {
        const lua_Integer count = luaL_checkinteger(L, argument);
        if (count < 0) {
            // Lua 5.4 takes it as an enormous size, and fails to allocate that.
            lua_pushliteral(L, "not enough memory");
            lua_error(L);
        }
        return count == 0 ? read_nothing(reader)
                          : read_bytes(reader, (uint64_t)count < SIZE_MAX ? (size_t)count : SIZE_MAX);
    }
    const char *format = luaL_checkstring(L, argument);
    // Formats began with '*' until Lua 5.3.
    const char letter = format[format[0] == '*'];
    if (letter == 'l' || letter == 'L')
        return read_line(reader, letter == 'L');
    if (letter == 'n')
        return read_number(reader);
    luaL_argcheck(L, letter == 'a', argument, "invalid format");
    read_bytes(reader, SIZE_MAX);
    return true;
}

int read_values(lua_State *L, const luaL_Stream *handle, int first, int count) {
    Reader reader = {L, handle, false, 0};
    // A file can grow, and a terminal can give more, after an end of file.
    clearerr(file_of(&reader));
    int results = 1;
    bool found;
    if (count == 0) {
        found = read_line(&reader, false);
    } else {
        if (count > 1)
            luaL_checkstack(L, count + LUA_MINSTACK, "too many arguments");
        while ((found = read_by_format(&reader, first + results - 1)) && results < count)
            results++;
    }
    if (luai_unlikely(reader.failed)) {
        errno = reader.error_code;
        return luaL_fileresult(L, false, NULL);
    }
    if (!found) {
        lua_pop(L, 1);
        luaL_pushfail(L);
    }
    return results;
}

// Iterators

enum { UPVALUE_HANDLE = 1, UPVALUE_FORMAT_COUNT, UPVALUE_OWNS_FILE, UPVALUE_FIRST_FORMAT };

static int iterate(lua_State *L) {
    const luaL_Stream *handle = lua_touserdata(L, lua_upvalueindex(UPVALUE_HANDLE));
    if (luai_unlikely(handle == NULL || handle->closef == NULL))
        return luaL_error(L, "file is already closed");
    const int count = (int)lua_tointeger(L, lua_upvalueindex(UPVALUE_FORMAT_COUNT));
    if (count > 0) {
        // The formats go where `file:read` has them, so that errors number them alike.
        lua_settop(L, 1);
        luaL_checkstack(L, count + LUA_MINSTACK, "too many arguments");
        for (int format = 0; format < count; format++)
            lua_pushvalue(L, lua_upvalueindex(UPVALUE_FIRST_FORMAT + format));
    }
    const int results = read_values(L, handle, 2, count);
    if (luai_likely(lua_toboolean(L, -results)))
        return results;
    // A loop would drop the message that follows a fail.
    if (results > 1)
        return luaL_error(L, "%s", lua_tostring(L, 1 - results));
    if (lua_toboolean(L, lua_upvalueindex(UPVALUE_OWNS_FILE)) && handle->closef != NULL) {
        lua_settop(L, 0);
        lua_pushvalue(L, lua_upvalueindex(UPVALUE_HANDLE));
        handle_close(L);
    }
    return 0;
}

void read_push_iterator(lua_State *L, bool owns_file) {
    const int count = lua_gettop(L) - 1;
    luaL_argcheck(L, count <= MOST_ITERATOR_FORMATS, MOST_ITERATOR_FORMATS + 2, "too many arguments");
    const int fixed_upvalues = UPVALUE_FIRST_FORMAT - 1;
    lua_pushvalue(L, 1);
    lua_pushinteger(L, count);
    lua_pushboolean(L, owns_file);
    lua_rotate(L, 2, fixed_upvalues);
    lua_pushcclosure(L, iterate, fixed_upvalues + count);
}
