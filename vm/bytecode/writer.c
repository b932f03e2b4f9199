// Writes bytecode files. The header holds a checksum of everything, so a chunk is built whole before any of it goes
// out. Strings are numbered in order of first use, which makes the bytes independent of addresses and hash seeds.
#include "vm/bytecode/chunk.h"
#include "vm/bytecode/format.h"
#include "vm/bytecode/scratch.h"
#include "vm/object/state.h"
#include "vm/object/string.h"

enum { SCRATCH_OUTPUT, SCRATCH_STRINGS, SCRATCH_PLACES, SCRATCH_COUNT };

typedef struct Writer {
    lua_State *L;
    const Proto *main;
    bool strip;
    lua_Writer emit;
    void *data;
    int status;

    Scratch scratches[SCRATCH_COUNT];
    size_t size; // of the output so far
    String **strings;
    size_t string_count;
    uint32_t *places; // a hash set, at most half full, of indices into `strings` plus one
    size_t place_count;
} Writer;

// Returns room for `size` more bytes, which the caller then counts.
static uint8_t *reserve(Writer *writer, size_t size) {
    // The sum cannot wrap, as both are the sizes of things in memory.
    uint8_t *output = scratch_reserve(writer->L, &writer->scratches[SCRATCH_OUTPUT], writer->size + size, 1);
    return output + writer->size;
}

static void write_varint(Writer *writer, uint64_t value) {
    uint8_t *bytes = reserve(writer, FORMAT_MAX_VARINT_SIZE);
    size_t size = 0;
    for (; value >= 0x80; value >>= 7) {
        bytes[size++] = (uint8_t)(value | 0x80);
    }
    bytes[size++] = (uint8_t)value;
    writer->size += size;
}

// The string's place in the set, or the free one where it belongs.
static uint32_t *find_place(const Writer *writer, String *string) {
    const size_t mask = writer->place_count - 1;
    size_t index = string_hash(writer->L->global, string) & mask;
    while (writer->places[index] != 0 && !string_equal(writer->strings[writer->places[index] - 1], string)) {
        index = (index + 1) & mask;
    }
    return &writer->places[index];
}

static void grow_string_table(Writer *writer) {
    lua_State *L = writer->L;
    const size_t count = larger_size(writer->place_count * 2, 64);
    if (count > UINT32_MAX) {
        raise_memory_error(L);
    }
    writer->strings = scratch_reserve(L, &writer->scratches[SCRATCH_STRINGS], count / 2, sizeof(String *));
    writer->places = scratch_reserve(L, &writer->scratches[SCRATCH_PLACES], count, sizeof(uint32_t));
    writer->place_count = count;
    memset(writer->places, 0, count * sizeof(uint32_t));
    for (uint32_t i = 0; i < writer->string_count; i++) {
        *find_place(writer, writer->strings[i]) = i + 1;
    }
}

static void add_string(Writer *writer, String *string) {
    if (string == NULL) {
        return;
    }
    if (writer->string_count == writer->place_count / 2) {
        grow_string_table(writer);
    }
    uint32_t *place = find_place(writer, string);
    if (*place == 0) {
        writer->strings[writer->string_count++] = string;
        *place = (uint32_t)writer->string_count;
    }
}

static void collect_strings(Writer *writer, const Proto *proto) {
    if (!writer->strip) {
        add_string(writer, proto->source);
        for (unsigned i = 0; i < proto->upvalue_count; i++) {
            add_string(writer, proto->upvalues[i].name);
        }
    }
    for (uint32_t i = 0; i < proto->constant_count; i++) {
        if (is_string(&proto->constants[i])) {
            add_string(writer, proto->constants[i].as.string);
        }
    }
    for (uint32_t i = 0; !writer->strip && i < proto->local_count; i++) {
        add_string(writer, proto->locals[i].name);
    }
    for (uint32_t i = 0; i < proto->child_count; i++) {
        collect_strings(writer, proto->children[i]);
    }
}

static uint64_t string_index(const Writer *writer, String *string) {
    return *find_place(writer, string) - 1;
}

static void write_strings(Writer *writer) {
    write_varint(writer, writer->string_count);
    for (size_t i = 0; i < writer->string_count; i++) {
        const String *string = writer->strings[i];
        write_varint(writer, string->length);
        memcpy(reserve(writer, string->length), string->bytes, string->length);
        writer->size += string->length;
    }
}

static void write_debug_name(Writer *writer, String *name) {
    write_varint(writer, writer->strip || name == NULL ? 0 : string_index(writer, name) + 1);
}

static void write_constant(Writer *writer, const Value *constant) {
    if (is_string(constant)) {
        write_varint(writer, FORMAT_FIRST_STRING + string_index(writer, constant->as.string));
    } else if (is_integer(constant)) {
        write_varint(writer, FORMAT_INTEGER);
        write_varint(writer, zigzag_encode(constant->as.integer));
    } else if (is_float(constant)) {
        write_varint(writer, FORMAT_FLOAT);
        format_store(reserve(writer, FORMAT_WORD_SIZE), constant->as.bits, FORMAT_WORD_SIZE);
        writer->size += FORMAT_WORD_SIZE;
    } else {
        write_varint(writer, is_nil(constant) ? FORMAT_NIL : is_falsy(constant) ? FORMAT_FALSE : FORMAT_TRUE);
    }
}

static void write_operand(Writer *writer, uint8_t kind, int32_t operand) {
    if (kind != OPERAND_NONE) {
        write_varint(writer, operand_is_signed(kind) ? zigzag_encode(operand) : (uint32_t)operand);
    }
}

static void write_code(Writer *writer, const Proto *proto) {
    write_varint(writer, proto->code_count);
    for (uint32_t i = 0; i < proto->code_count; i++) {
        const Instruction instruction = proto->code[i];
        const OpcodeInfo *info = &opcode_info[instruction.opcode];
        write_varint(writer, instruction.opcode);
        write_operand(writer, info->a, instruction.a);
        write_operand(writer, info->b, instruction.b);
        write_operand(writer, info->c, instruction.c);
    }
}

static void write_lines(Writer *writer, const Proto *proto) {
    int64_t previous = proto->first_line;
    for (uint32_t i = 0; i < proto->code_count; i++) {
        write_varint(writer, zigzag_encode(proto->lines[i] - previous));
        previous = proto->lines[i];
    }
}

static void write_locals(Writer *writer, const Proto *proto) {
    const uint32_t count = writer->strip ? 0 : proto->local_count;
    write_varint(writer, count);
    for (uint32_t i = 0; i < count; i++) {
        const LocalInfo *local = &proto->locals[i];
        write_varint(writer, string_index(writer, local->name));
        write_varint(writer, local->start);
        write_varint(writer, local->end - local->start);
    }
}

static void write_function(Writer *writer, const Proto *proto) {
    const bool has_lines = !writer->strip && proto->lines != NULL;
    write_debug_name(writer, proto->source);
    write_varint(writer, (uint32_t)proto->first_line);
    write_varint(writer, (uint32_t)proto->last_line);
    write_varint(writer, (proto->is_vararg ? FORMAT_FLAG_VARARG : 0U) | (has_lines ? FORMAT_FLAG_LINES : 0U));
    write_varint(writer, proto->parameter_count);
    write_varint(writer, proto->register_count);
    write_varint(writer, proto->upvalue_count);
    for (unsigned i = 0; i < proto->upvalue_count; i++) {
        const UpvalueInfo *upvalue = &proto->upvalues[i];
        write_varint(writer, upvalue->index * 2U + upvalue->in_register);
        write_debug_name(writer, upvalue->name);
    }
    write_varint(writer, proto->constant_count);
    for (uint32_t i = 0; i < proto->constant_count; i++) {
        write_constant(writer, &proto->constants[i]);
    }
    write_code(writer, proto);
    if (has_lines) {
        write_lines(writer, proto);
    }
    write_locals(writer, proto);
    write_varint(writer, proto->child_count);
    for (uint32_t i = 0; i < proto->child_count; i++) {
        write_function(writer, proto->children[i]);
    }
}

static void write_chunk(lua_State *L, void *data) {
    Writer *writer = data;
    collect_strings(writer, writer->main);
    writer->size = FORMAT_HEADER_SIZE;
    write_strings(writer);
    write_function(writer, writer->main);
    uint8_t *chunk = writer->scratches[SCRATCH_OUTPUT].bytes;
    format_seal(chunk, writer->size);
    writer->status = writer->emit(L, chunk, writer->size, writer->data);
}

int chunk_write(lua_State *L, const Proto *proto, bool strip, lua_Writer writer, void *data) {
    Writer state = {.L = L, .main = proto, .strip = strip, .emit = writer, .data = data};
    scratch_run(L, write_chunk, &state, state.scratches, SCRATCH_COUNT);
    return state.status;
}
