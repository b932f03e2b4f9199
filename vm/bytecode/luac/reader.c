// The layout of a Lua 5.4 binary chunk, in either byte order.
#include <inttypes.h>

#include "vm/bytecode/luac/luac.h"
#include "vm/heap/memory.h"
#include "vm/object/string.h"

enum { LUAC_VERSION = 0x54, WORD_SIZE = 4, NUMBER_SIZE = 8 };

// The fewest bytes that each thing takes in a file.
enum { LEAST_UPVALUE = 3, LEAST_LOCAL = 3, LEAST_ABSOLUTE_LINE = 2, LEAST_FUNCTION = 14 };

typedef enum {
    LUAC_NIL = 0,
    LUAC_FALSE = 1,
    LUAC_INTEGER = 3,
    LUAC_SHORT_STRING = 4,
    LUAC_TRUE = 17,
    LUAC_FLOAT = 19,
    LUAC_LONG_STRING = 20
} LuacTag;

typedef struct Reader {
    Cursor cursor;
    bool big_endian;
    Scratch scratches[LUAC_SCRATCH_COUNT];
    Proto *main;
} Reader;

static uint64_t decode_fixed(const Reader *reader, const uint8_t *bytes, size_t size) {
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value = value << 8 | bytes[reader->big_endian ? i : size - 1 - i];
    }
    return value;
}

static uint64_t read_number_bits(Reader *reader) {
    return decode_fixed(reader, cursor_take(&reader->cursor, NUMBER_SIZE), NUMBER_SIZE);
}

// Seven bits to a byte, most significant first, with the high bit set in the last byte.
static uint64_t read_size(Reader *reader) {
    uint64_t value = 0;
    for (;;) {
        const uint8_t byte = cursor_byte(&reader->cursor);
        if (value > UINT64_MAX >> 7) {
            refuse(reader->cursor.loading, "a number has more than 64 bits");
        }
        value = value << 7 | (byte & 0x7fU);
        if (byte >= 0x80) {
            return value;
        }
    }
}

static int32_t read_int(Reader *reader) {
    const uint64_t value = read_size(reader);
    if (value > INT32_MAX) {
        refuse(reader->cursor.loading, "a line or position is out of range: %" PRIu64, value);
    }
    return (int32_t)value;
}

static uint32_t read_count(Reader *reader, size_t least_size, uint32_t limit, const char *what) {
    const uint64_t count = read_size(reader);
    return cursor_check_count(&reader->cursor, count, least_size, limit, what);
}

static String *read_optional_string(lua_State *L, Reader *reader) {
    const uint64_t size = read_size(reader);
    if (size == 0) {
        return NULL;
    }
    const uint8_t *bytes = cursor_take(&reader->cursor, size - 1);
    loading_spend(reader->cursor.loading, (size - 1) / sizeof(uint64_t));
    return string_new(L, (const char *)bytes, size - 1);
}

static String *read_string(lua_State *L, Reader *reader, const Proto *proto) {
    String *string = read_optional_string(L, reader);
    if (string == NULL) {
        refuse_function(reader->cursor.loading, proto, "a string is missing");
    }
    return string;
}

static void read_constants(lua_State *L, Reader *reader, Proto *proto) {
    const uint32_t count = read_count(reader, 1, PROTO_MAX_COUNT / 2, "constants");
    proto->constants = memory_allocate(L, count, sizeof(Value));
    proto->constant_count = count;
    for (uint32_t i = 0; i < count; i++) {
        Value *constant = &proto->constants[i];
        const uint8_t tag = cursor_byte(&reader->cursor);
        switch (tag) {
        case LUAC_NIL:
            set_value(constant, (Payload){0}, TAG_NIL);
            break;
        case LUAC_FALSE:
        case LUAC_TRUE:
            set_value(constant, (Payload){0}, tag == LUAC_TRUE ? TAG_TRUE : TAG_FALSE);
            break;
        case LUAC_INTEGER:
        case LUAC_FLOAT:
            set_value(constant, (Payload){.bits = read_number_bits(reader)},
                      tag == LUAC_FLOAT ? TAG_FLOAT : TAG_INTEGER);
            break;
        case LUAC_SHORT_STRING:
        case LUAC_LONG_STRING:
            set_object(constant, read_string(L, reader, proto));
            break;
        default:
            refuse_function(reader->cursor.loading, proto, "constant %" PRIu32 " has unknown type %u", i,
                            (unsigned)tag);
        }
    }
}

static void read_upvalues(lua_State *L, Reader *reader, Proto *proto) {
    const uint32_t count = read_count(reader, LEAST_UPVALUE, PROTO_MAX_UPVALUES, "upvalues");
    proto->upvalues = memory_allocate(L, count, sizeof(UpvalueInfo));
    proto->upvalue_count = (uint8_t)count;
    for (uint32_t i = 0; i < count; i++) {
        // The third byte is the variable's attribute, which matters only to a compiler.
        const uint8_t *fields = cursor_take(&reader->cursor, LEAST_UPVALUE);
        proto->upvalues[i] = (UpvalueInfo){NULL, fields[0] != 0, fields[1]};
    }
}

// Each instruction has a signed byte: the change of line, or a mark that its line is the next of a second table.
static const int32_t *read_lines(lua_State *L, Reader *reader, const Proto *proto, uint32_t word_count) {
    enum { ABSOLUTE_MARK = 0x80 };
    const Loading *loading = reader->cursor.loading;
    const uint32_t count = read_count(reader, 1, PROTO_MAX_COUNT, "lines");
    const uint8_t *changes = cursor_take(&reader->cursor, count);
    uint32_t absolutes = read_count(reader, LEAST_ABSOLUTE_LINE, PROTO_MAX_COUNT, "lines");
    int32_t *lines = scratch_reserve(L, &reader->scratches[LUAC_SCRATCH_LINES], count, sizeof *lines);
    int64_t line = proto->first_line;
    bool valid = count == 0 || count == word_count;
    for (uint32_t i = 0; i < count && valid; i++) {
        if (changes[i] != ABSOLUTE_MARK) {
            line += changes[i] < ABSOLUTE_MARK ? changes[i] : changes[i] - 0x100;
            valid = line >= 0 && line <= INT32_MAX;
        } else if (absolutes > 0 && (uint32_t)read_int(reader) == i) {
            absolutes--;
            line = read_int(reader);
        } else {
            valid = false;
        }
        lines[i] = valid ? (int32_t)line : 0;
    }
    if (!valid || absolutes != 0) {
        refuse_function(loading, proto, "its lines do not match its code");
    }
    return count == 0 ? NULL : lines;
}

static void read_names(lua_State *L, Reader *reader, Proto *proto, uint32_t word_count) {
    const Loading *loading = reader->cursor.loading;
    const uint32_t count = read_count(reader, LEAST_LOCAL, PROTO_MAX_COUNT, "locals");
    proto->locals = memory_allocate(L, count, sizeof(LocalInfo));
    proto->local_count = count;
    for (uint32_t i = 0; i < count; i++) {
        LocalInfo *local = &proto->locals[i];
        local->name = read_string(L, reader, proto);
        local->start = (uint32_t)read_int(reader);
        local->end = (uint32_t)read_int(reader);
        if (local->start > local->end || local->end > word_count) {
            refuse_function(loading, proto, "the range of local %" PRIu32 " is not within the code", i);
        }
    }
    const uint32_t names = read_count(reader, 1, PROTO_MAX_UPVALUES, "upvalues");
    if (names != 0 && names != proto->upvalue_count) {
        refuse_function(loading, proto, "its upvalue names do not match its upvalues");
    }
    for (uint32_t i = 0; i < names; i++) {
        proto->upvalues[i].name = read_optional_string(L, reader);
    }
}

// Not inlined, to keep the draft out of the recursion's frames.
static NO_INLINE void finish_function(lua_State *L, Reader *reader, Proto *proto, const uint8_t *code, uint32_t count) {
    uint32_t *words = scratch_reserve(L, &reader->scratches[LUAC_SCRATCH_WORDS], count, sizeof *words);
    for (size_t i = 0; i < count; i++) {
        words[i] = (uint32_t)decode_fixed(reader, code + i * WORD_SIZE, WORD_SIZE);
    }
    Draft draft = {.loading = reader->cursor.loading, .proto = proto, .scratches = reader->scratches, .words = words};
    draft.slot_count = count;
    draft.lines = read_lines(L, reader, proto, count);
    read_names(L, reader, proto, count);
    luac_translate(&draft);
}

static Proto *read_function(lua_State *L, Reader *reader, String *enclosing_source, unsigned depth) {
    if (depth > PROTO_MAX_NESTING) {
        refuse(reader->cursor.loading, "functions are nested more than %d deep", PROTO_MAX_NESTING);
    }
    Proto *proto = proto_new(L);
    String *source = read_optional_string(L, reader);
    proto->source = source != NULL ? source : enclosing_source;
    proto->first_line = read_int(reader);
    proto->last_line = read_int(reader);
    proto->parameter_count = cursor_byte(&reader->cursor);
    proto->is_vararg = cursor_byte(&reader->cursor) != 0;
    proto->register_count = cursor_byte(&reader->cursor);
    // An instruction becomes at most two of ours, and adds at most one constant.
    const uint32_t word_count = read_count(reader, WORD_SIZE, PROTO_MAX_COUNT / 2, "instructions");
    const uint8_t *code = cursor_take(&reader->cursor, (uint64_t)word_count * WORD_SIZE);
    read_constants(L, reader, proto);
    read_upvalues(L, reader, proto);
    loading_spend(reader->cursor.loading, (size_t)(reader->cursor.at - code));

    const uint32_t count = read_count(reader, LEAST_FUNCTION, PROTO_MAX_COUNT, "functions");
    proto->children = memory_allocate(L, count, sizeof(Proto *));
    proto->child_count = count;
    // The bytes that later functions need are set aside, so that no two levels of nesting can claim the same ones.
    reader->cursor.end -= (size_t)count * LEAST_FUNCTION;
    for (uint32_t i = 0; i < count; i++) {
        reader->cursor.end += LEAST_FUNCTION;
        proto->children[i] = read_function(L, reader, proto->source, depth + 1);
    }
    finish_function(L, reader, proto, code, word_count);
    return proto;
}

static void read_header(Reader *reader) {
    Cursor *cursor = &reader->cursor;
    cursor_take(cursor, sizeof LUAC_SIGNATURE - 1);
    const unsigned version = cursor_byte(cursor);
    if (version != LUAC_VERSION) {
        refuse(cursor->loading, "this is Lua %u.%u bytecode; recompile it from source", version >> 4, version & 0xf);
    }
    if (cursor_byte(cursor) != 0) {
        refuse(cursor->loading, "this is bytecode of a modified Lua 5.4; recompile it from source");
    }
    cursor_expect_guard(cursor, "\x19\x93\r\n\x1a\n");
    const uint8_t *sizes = cursor_take(cursor, 3);
    if (sizes[0] != WORD_SIZE || sizes[1] != NUMBER_SIZE || sizes[2] != NUMBER_SIZE) {
        refuse(cursor->loading, "this is bytecode of a Lua 5.4 with other sizes of numbers; recompile it from source");
    }
    // Two sample numbers show the byte order.
    const uint8_t *integer = cursor_take(cursor, NUMBER_SIZE);
    reader->big_endian = integer[0] == 0;
    const Payload number = {.bits = read_number_bits(reader)};
    if (decode_fixed(reader, integer, NUMBER_SIZE) != 0x5678 || number.number != 370.5) {
        refuse(cursor->loading, "damaged header");
    }
}

static void read_chunk(lua_State *L, void *data) {
    Reader *reader = data;
    read_header(reader);
    const uint8_t upvalue_count = cursor_byte(&reader->cursor);
    reader->main = read_function(L, reader, NULL, 0);
    if (reader->main->upvalue_count != upvalue_count) {
        refuse_function(reader->cursor.loading, reader->main, "the header gives another number of upvalues");
    }
}

Proto *luac_read(Cursor file) {
    Reader reader = {.cursor = file};
    scratch_run(file.loading->L, read_chunk, &reader, reader.scratches, LUAC_SCRATCH_COUNT);
    return reader.main;
}
