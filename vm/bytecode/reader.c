// Reads bytecode files, and tells them from the binary chunks of other implementations. The reader checks what it must
// to build well-formed prototypes; whether they are safe to run is the verifier's question.
#include <inttypes.h>

#include "vm/bytecode/cursor.h"
#include "vm/bytecode/format.h"
#include "vm/bytecode/luac/luac.h"
#include "vm/bytecode/scratch.h"
#include "vm/heap/memory.h"
#include "vm/object/string.h"

// The fewest bytes that each thing takes in a file.
enum { LEAST_INSTRUCTION = 2, LEAST_UPVALUE = 2, LEAST_LOCAL = 3, LEAST_FUNCTION = 11 };

// The most bytes that `decode_short` looks at.
enum { SHORT_INSTRUCTION = 5 };
static_assert(OPCODE_COUNT <= 0x80, "an opcode's varint is one byte");

typedef struct Reader {
    Cursor cursor;
    Scratch scratch;
    String **strings;
    uint32_t string_count;
    Proto *main;
} Reader;

typedef struct Varint {
    uint64_t value;
    const uint8_t *end;
} Varint;

// The cursor is passed in parts so that the callers' loops can keep theirs in machine registers.
static NO_INLINE Varint decode_varint(const Reader *reader, const uint8_t *at) {
    const Cursor *cursor = &reader->cursor;
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
        if (at == cursor->end) {
            refuse(cursor->loading, "%s", cursor->overrun);
        }
        const uint8_t byte = *at++;
        if (shift == 63 && byte > 1) {
            refuse(cursor->loading, "a number has more than 64 bits");
        }
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80) {
            return (Varint){value, at};
        }
    }
}

static ALWAYS_INLINE uint64_t next_varint(const Reader *reader, const uint8_t **at) {
    if (LIKELY(*at != reader->cursor.end && **at < 0x80)) {
        return *(*at)++;
    }
    if (reader->cursor.end - *at >= 2 && (*at)[1] < 0x80) {
        *at += 2;
        return ((*at)[-2] & 0x7fU) | (uint64_t)(*at)[-1] << 7;
    }
    const Varint varint = decode_varint(reader, *at);
    *at = varint.end;
    return varint.value;
}

static ALWAYS_INLINE uint64_t read_varint(Reader *reader) {
    return next_varint(reader, &reader->cursor.at);
}

static ALWAYS_INLINE uint32_t read_at_most(Reader *reader, uint32_t limit, const char *what) {
    const uint64_t value = read_varint(reader);
    if (UNLIKELY(value > limit)) {
        refuse(reader->cursor.loading, "%s is out of range: %" PRIu64, what, value);
    }
    return (uint32_t)value;
}

static uint32_t read_count(Reader *reader, size_t least_size, uint32_t limit, const char *what) {
    const uint64_t count = read_varint(reader);
    return cursor_check_count(&reader->cursor, count, least_size, limit, what);
}

static ALWAYS_INLINE String *string_at(const Reader *reader, uint64_t index) {
    if (UNLIKELY(index >= reader->string_count)) {
        refuse(reader->cursor.loading, "string %" PRIu64 " is not in the string table", index);
    }
    return reader->strings[index];
}

static ALWAYS_INLINE String *read_optional_string(Reader *reader) {
    const uint64_t reference = read_varint(reader);
    return reference == 0 ? NULL : string_at(reader, reference - 1);
}

static void read_strings(lua_State *L, Reader *reader) {
    enum { SPEND_INTERVAL = 256 };
    const uint32_t count = read_count(reader, 1, UINT32_MAX, "strings");
    reader->strings = scratch_reserve(L, &reader->scratch, count, sizeof(String *));
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t length = read_varint(reader);
        reader->strings[i] = string_new(L, (const char *)cursor_take(&reader->cursor, length), length);
        if ((i + 1) % SPEND_INTERVAL == 0) {
            loading_spend(reader->cursor.loading, SPEND_INTERVAL * LOADING_ITEMS_PER_STEP);
        }
    }
    reader->string_count = count;
}

static void read_upvalues(lua_State *L, Reader *reader, Proto *proto) {
    const uint32_t count = read_count(reader, LEAST_UPVALUE, PROTO_MAX_UPVALUES, "upvalues");
    proto->upvalues = memory_allocate(L, count, sizeof(UpvalueInfo));
    proto->upvalue_count = (uint8_t)count;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t origin = read_at_most(reader, 2 * UINT8_MAX + 1, "the origin of an upvalue");
        proto->upvalues[i] = (UpvalueInfo){read_optional_string(reader), (origin & 1) != 0, (uint8_t)(origin >> 1)};
    }
}

static void read_constants(lua_State *L, Reader *reader, Proto *proto) {
    const uint32_t count = read_count(reader, 1, PROTO_MAX_COUNT, "constants");
    Value *constants = proto->constants = memory_allocate(L, count, sizeof(Value));
    proto->constant_count = count;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t tag = read_varint(reader);
        if (tag >= FORMAT_FIRST_STRING) {
            set_object(&constants[i], string_at(reader, tag - FORMAT_FIRST_STRING));
        } else if (tag == FORMAT_INTEGER) {
            set_integer(&constants[i], zigzag_decode(read_varint(reader)));
        } else if (tag == FORMAT_FLOAT) {
            const uint64_t bits = format_load_word(cursor_take(&reader->cursor, FORMAT_WORD_SIZE));
            set_value(&constants[i], (Payload){.bits = bits}, TAG_FLOAT);
        } else {
            set_value(&constants[i], (Payload){0},
                      tag == FORMAT_NIL    ? TAG_NIL
                      : tag == FORMAT_TRUE ? TAG_TRUE
                                           : TAG_FALSE);
        }
    }
}

static ALWAYS_INLINE uint32_t next_operand(const Reader *reader, const uint8_t **at, uint32_t limit, const Proto *proto,
                                           const Instruction *instruction) {
    const uint64_t operand = next_varint(reader, at);
    if (UNLIKELY(operand > limit)) {
        refuse_instruction(reader->cursor.loading, proto, (uint32_t)(instruction - proto->code),
                           opcode_info[instruction->opcode].name, "operand %" PRIu64 " is too large", operand);
    }
    return (uint32_t)operand;
}

// Decodes an instruction whose operands are one byte each, or two for c, or else returns null. It does not branch on
// the opcode, which a processor could not predict.
static ALWAYS_INLINE const uint8_t *decode_short(const uint8_t bytes[static SHORT_INSTRUCTION],
                                                 Instruction *instruction) {
    static const struct {
        _Alignas(8) uint8_t a_mask;
        uint8_t b_mask, c_mask, c_signed, b_offset, c_offset, size;
    } layouts[OPCODE_COUNT] = {
#define USED(kind) (OPERAND_##kind != OPERAND_NONE)
#define X(name, a, b, c, event, effect)                                                                                \
    {USED(a) * 0xff,                                                                                                   \
     USED(b) * 0xff,                                                                                                   \
     USED(c) * 0xff,                                                                                                   \
     OPERAND_##c == OPERAND_INTEGER || OPERAND_##c == OPERAND_JUMP,                                                    \
     1 + USED(a),                                                                                                      \
     1 + USED(a) + USED(b),                                                                                            \
     1 + USED(a) + USED(b) + USED(c)},
        OPCODES(X)
#undef X
#undef USED
    };
    const uint8_t opcode = bytes[0];
    if (UNLIKELY(opcode >= OPCODE_COUNT)) {
        return NULL;
    }
    const uint32_t a = bytes[1] & layouts[opcode].a_mask, b = bytes[layouts[opcode].b_offset] & layouts[opcode].b_mask;
    uint32_t c = bytes[layouts[opcode].c_offset] & layouts[opcode].c_mask;
    bytes += layouts[opcode].size;
    if (UNLIKELY((a | b | c) >= 0x80)) {
        if ((a | b | *bytes) >= 0x80) {
            return NULL;
        }
        c = (c & 0x7f) | (uint32_t)*bytes++ << 7;
    }
    const uint32_t is_signed = layouts[opcode].c_signed;
    *instruction =
        (Instruction){opcode, (uint8_t)a, (uint16_t)b, (int32_t)(c >> is_signed) ^ -(int32_t)(c & is_signed)};
    return bytes;
}

static NO_INLINE const uint8_t *decode_any(const Reader *reader, const uint8_t *at, const Proto *proto,
                                           uint32_t position) {
    const uint64_t opcode = next_varint(reader, &at);
    if (opcode >= OPCODE_COUNT) {
        refuse_instruction(reader->cursor.loading, proto, position, NULL, "unknown opcode %" PRIu64, opcode);
    }
    const OpcodeInfo *info = &opcode_info[opcode];
    Instruction *instruction = &proto->code[position];
    *instruction = (Instruction){.opcode = (uint8_t)opcode};
    if (info->a != OPERAND_NONE) {
        instruction->a = (uint8_t)next_operand(reader, &at, UINT8_MAX, proto, instruction);
    }
    if (info->b != OPERAND_NONE) {
        instruction->b = (uint16_t)next_operand(reader, &at, UINT16_MAX, proto, instruction);
    }
    if (operand_is_signed(info->c)) {
        instruction->c = (int32_t)zigzag_decode(next_operand(reader, &at, UINT32_MAX, proto, instruction));
    } else if (info->c != OPERAND_NONE) {
        instruction->c = (int32_t)next_operand(reader, &at, INT32_MAX, proto, instruction);
    }
    return at;
}

static void read_code(lua_State *L, Reader *reader, Proto *proto) {
    const uint32_t count = read_count(reader, LEAST_INSTRUCTION, PROTO_MAX_COUNT, "instructions");
    Instruction *code = proto->code = memory_allocate(L, count, sizeof(Instruction));
    proto->code_count = count;
    const uint8_t *at = reader->cursor.at, *const end = reader->cursor.end;
    for (uint32_t position = 0; position < count; position++) {
        const uint8_t *next = LIKELY(end - at >= SHORT_INSTRUCTION) ? decode_short(at, &code[position]) : NULL;
        at = LIKELY(next != NULL) ? next : decode_any(reader, at, proto, position);
    }
    reader->cursor.at = at;
}

static void read_lines(lua_State *L, Reader *reader, Proto *proto) {
    const uint32_t count = cursor_check_count(&reader->cursor, proto->code_count, 1, PROTO_MAX_COUNT, "lines");
    int32_t *lines = proto->lines = memory_allocate(L, count, sizeof(int32_t));
    const uint8_t *at = reader->cursor.at;
    uint64_t line = (uint64_t)proto->first_line;
    for (uint32_t position = 0; position < count; position++) {
        line += (uint64_t)zigzag_decode(next_varint(reader, &at));
        if (UNLIKELY(line > INT32_MAX)) {
            refuse_instruction(reader->cursor.loading, proto, position, NULL, "its line is out of range");
        }
        lines[position] = (int32_t)line;
    }
    reader->cursor.at = at;
}

static void read_locals(lua_State *L, Reader *reader, Proto *proto) {
    const uint32_t count = read_count(reader, LEAST_LOCAL, PROTO_MAX_COUNT, "locals");
    proto->locals = memory_allocate(L, count, sizeof(LocalInfo));
    proto->local_count = count;
    for (uint32_t i = 0; i < count; i++) {
        LocalInfo *local = &proto->locals[i];
        local->name = string_at(reader, read_varint(reader));
        local->start = read_at_most(reader, PROTO_MAX_COUNT, "the start of a local");
        local->end = local->start + read_at_most(reader, PROTO_MAX_COUNT, "the length of a local");
    }
}

static Proto *read_function(lua_State *L, Reader *reader, unsigned depth) {
    if (depth > PROTO_MAX_NESTING) {
        refuse(reader->cursor.loading, "functions are nested more than %d deep", PROTO_MAX_NESTING);
    }
    const uint8_t *start = reader->cursor.at;
    Proto *proto = proto_new(L);
    proto->source = read_optional_string(reader);
    proto->first_line = (int32_t)read_at_most(reader, INT32_MAX, "the first line of a function");
    proto->last_line = (int32_t)read_at_most(reader, INT32_MAX, "the last line of a function");
    const uint32_t flags = read_at_most(reader, FORMAT_ALL_FLAGS, "the flags field of a function");
    proto->is_vararg = (flags & FORMAT_FLAG_VARARG) != 0;
    proto->parameter_count = (uint8_t)read_at_most(reader, PROTO_MAX_REGISTERS, "the number of parameters");
    proto->register_count = (uint8_t)read_at_most(reader, PROTO_MAX_REGISTERS, "the number of registers");
    read_upvalues(L, reader, proto);
    read_constants(L, reader, proto);
    read_code(L, reader, proto);
    if ((flags & FORMAT_FLAG_LINES) != 0) {
        read_lines(L, reader, proto);
    }
    read_locals(L, reader, proto);
    loading_spend(reader->cursor.loading, (size_t)(reader->cursor.at - start));

    const uint32_t count = read_count(reader, LEAST_FUNCTION, PROTO_MAX_COUNT, "functions");
    proto->children = memory_allocate(L, count, sizeof(Proto *));
    proto->child_count = count;
    // The bytes that later functions need are set aside, so that no two levels of nesting can claim the same ones.
    reader->cursor.end -= (size_t)count * LEAST_FUNCTION;
    for (uint32_t i = 0; i < count; i++) {
        reader->cursor.end += LEAST_FUNCTION;
        proto->children[i] = read_function(L, reader, depth + 1);
    }
    return proto;
}

static void read_body(lua_State *L, void *data) {
    Reader *reader = data;
    read_strings(L, reader);
    reader->main = read_function(L, reader, 0);
    if (cursor_left(&reader->cursor) != 0) {
        refuse(reader->cursor.loading, "there are bytes after the main function");
    }
}

// Checks the header, and returns a cursor over the body. Bytes past the stated length are not part of the chunk.
static Cursor read_header(Cursor file) {
    const Loading *loading = file.loading;
    cursor_take(&file, FORMAT_MAGIC_SIZE);
    uint8_t word[FORMAT_WORD_SIZE] = {0};
    memcpy(word, cursor_take(&file, FORMAT_VERSION_SIZE), FORMAT_VERSION_SIZE);
    const uint64_t version = format_load_word(word);
    if (version > FORMAT_VERSION) {
        refuse(loading, "format version %" PRIu64 " needs a newer release of Perigee; this one reads up to version %d",
               version, FORMAT_VERSION);
    }
    if (version == 0) {
        refuse(loading, "damaged header");
    }
    cursor_expect_guard(&file, FORMAT_GUARD);
    const uint64_t length = format_load_word(cursor_take(&file, FORMAT_WORD_SIZE));
    const uint64_t checksum = format_load_word(cursor_take(&file, FORMAT_WORD_SIZE));
    if (length < FORMAT_HEADER_SIZE) {
        refuse(loading, "damaged header");
    }
    const size_t size = length - FORMAT_HEADER_SIZE;
    const uint8_t *body = cursor_take(&file, size);
    loading_spend(loading, size / FORMAT_WORD_SIZE);
    if (format_checksum(body, size) != checksum) {
        refuse(loading, "checksum mismatch; the file is damaged");
    }
    return (Cursor){body, body + size, loading, "the contents overrun the chunk"};
}

// Tells whether the bytes are `signature`, as far as they go.
static bool may_start_with(const uint8_t *bytes, size_t size, const char *signature) {
    return size == 0 || memcmp(bytes, signature, smaller_size(size, strlen(signature))) == 0;
}

size_t chunk_expected_size(const uint8_t *bytes, size_t size) {
    uint8_t header[FORMAT_HEADER_SIZE];
    format_seal(header, sizeof header);
    if (size < FORMAT_HEADER_SIZE || memcmp(bytes, header, FORMAT_LENGTH_OFFSET) != 0) {
        return SIZE_MAX;
    }
    return larger_size(format_load_word(bytes + FORMAT_LENGTH_OFFSET), FORMAT_HEADER_SIZE);
}

Proto *chunk_read(lua_State *L, const uint8_t *bytes, size_t size, const char *name, ChunkSpend spend) {
    const Loading loading = {L, name, spend};
    const Cursor file = {bytes, bytes + size, &loading, "truncated chunk"};
    Proto *proto = NULL;
    if (may_start_with(bytes, size, FORMAT_MAGIC)) {
        Reader reader = {.cursor = read_header(file)};
        scratch_run(L, read_body, &reader, &reader.scratch, 1);
        proto = reader.main;
    } else if (may_start_with(bytes, size, LUAC_SIGNATURE)) {
        proto = luac_read(file);
    } else if (may_start_with(bytes, size, "\x1bLJ")) {
        refuse(&loading, "this is LuaJIT bytecode; recompile it from source");
    } else {
        refuse(&loading, "not a binary chunk of Perigee or Lua");
    }
    chunk_verify(L, proto, name, spend);
    return proto;
}
