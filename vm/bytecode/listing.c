// Listings of bytecode. They hold no addresses, so the same function always lists the same.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "vm/bytecode/effect.h"
#include "vm/bytecode/refusal.h"
#include "vm/object/string.h"

// Where the parts of an instruction's line start, and how much of a string is shown there.
enum { OPERANDS_COLUMN = 28, NOTES_COLUMN = 44, NOTE_STRING_LIMIT = 40 };

typedef struct Listing {
    lua_State *L;
    ChunkLineReader lines;
    lua_Writer writer;
    void *data;
    bool full;
    int status;
    size_t column, size;
    char buffer[1024];
} Listing;

// The locals that are live at one position, each in the register of its index.
typedef struct LiveLocals {
    const LocalInfo *locals[PROTO_MAX_REGISTERS];
    uint32_t count;
    uint32_t next; // the first local of the prototype that has not started
} LiveLocals;

static void flush(Listing *listing) {
    if (listing->status == 0 && listing->size != 0) {
        listing->status = listing->writer(listing->L, listing->buffer, listing->size, listing->data);
    }
    listing->size = 0;
}

static void put_byte(Listing *listing, char byte) {
    if (listing->size == sizeof listing->buffer) {
        flush(listing);
    }
    listing->buffer[listing->size++] = byte;
    listing->column = byte == '\n' ? 0 : listing->column + 1;
}

// For numbers and fixed words only: the result must be short.
static FORMAT_CHECKED(2) void put(Listing *listing, const char *format, ...) {
    char text[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (const char *at = text; *at != '\0'; at++) {
        put_byte(listing, *at);
    }
}

static void pad_to(Listing *listing, size_t column) {
    do {
        put_byte(listing, ' ');
    } while (listing->column < column);
}

// Control characters are always escaped, so that a crafted file cannot send commands to the terminal.
static void put_text(Listing *listing, const char *bytes, size_t length, bool quoted) {
    for (size_t i = 0; i < length; i++) {
        const unsigned char byte = (unsigned char)bytes[i];
        if (quoted && (byte == '"' || byte == '\\' || byte == '\n' || byte == '\r' || byte == '\t')) {
            put(listing, "\\%c", byte == '\n' ? 'n' : byte == '\r' ? 'r' : byte == '\t' ? 't' : byte);
        } else if ((byte < ' ' && byte != '\t') || byte == 0x7f || (quoted && byte > 0x7f)) {
            put(listing, "\\%03u", (unsigned)byte);
        } else {
            put_byte(listing, (char)byte);
        }
    }
}

static void put_name(Listing *listing, const String *name) {
    if (name == NULL) {
        put_byte(listing, '-');
    } else {
        put_text(listing, name->bytes, name->length, false);
    }
}

static void put_float(Listing *listing, double number) {
    char text[40];
    snprintf(text, sizeof text, "%.14g", number);
    if (strtod(text, NULL) != number) {
        snprintf(text, sizeof text, "%.17g", number);
    }
    put(listing, "%s%s", text, text[strspn(text, "-0123456789")] == '\0' ? ".0" : "");
}

static void put_constant(Listing *listing, const Value *constant, size_t limit) {
    if (is_string(constant)) {
        const String *string = constant->as.string;
        put_byte(listing, '"');
        put_text(listing, string->bytes, smaller_size(string->length, limit), true);
        put(listing, "\"%s", string->length > limit ? "..." : "");
    } else if (is_integer(constant)) {
        put(listing, "%" PRId64, constant->as.integer);
    } else if (is_float(constant)) {
        put_float(listing, constant->as.number);
    } else {
        put(listing, "%s", is_nil(constant) ? "nil" : is_falsy(constant) ? "false" : "true");
    }
}

static void advance_locals(LiveLocals *live, const Proto *proto, uint32_t position) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < live->count; i++) {
        if (live->locals[i]->end > position) {
            live->locals[kept++] = live->locals[i];
        }
    }
    for (; live->next < proto->local_count && proto->locals[live->next].start <= position; live->next++) {
        if (proto->locals[live->next].end > position && kept < PROTO_MAX_REGISTERS) {
            live->locals[kept++] = &proto->locals[live->next];
        }
    }
    live->count = kept;
}

typedef struct Operand {
    uint8_t kind;
    int32_t value;
    const String *local; // the name of its register, or null
} Operand;

static const String *local_name(const LiveLocals *live, uint8_t kind, int32_t value) {
    const bool is_register = kind == OPERAND_IN || kind == OPERAND_OUT || kind == OPERAND_RANGE;
    return is_register && (uint32_t)value < live->count ? live->locals[value]->name : NULL;
}

static const char *operand_prefix(uint8_t kind) {
    switch (kind) {
    case OPERAND_IN:
    case OPERAND_OUT:
    case OPERAND_RANGE:
        return "r";
    case OPERAND_CONSTANT:
    case OPERAND_NUMBER:
    case OPERAND_NAME:
        return "k";
    case OPERAND_UPVALUE:
        return "u";
    case OPERAND_FUNCTION:
        return "f";
    default:
        return "";
    }
}

static void start_note(Listing *listing, bool *started) {
    if (*started) {
        put(listing, ", ");
    } else {
        pad_to(listing, NOTES_COLUMN);
        put(listing, "; ");
    }
    *started = true;
}

static void put_notes(Listing *listing, const Proto *proto, uint32_t position, const Operand operands[static 3]) {
    bool started = false;
    for (size_t i = 0; i < 3; i++) {
        const Operand *operand = &operands[i];
        const char prefix = operand_prefix(operand->kind)[0];
        const String *name = prefix == 'u' ? proto->upvalues[operand->value].name : operand->local;
        if (name != NULL) {
            start_note(listing, &started);
            put_name(listing, name);
        } else if (prefix == 'k') {
            start_note(listing, &started);
            put_constant(listing, &proto->constants[operand->value], NOTE_STRING_LIMIT);
        } else if (prefix == 'f') {
            start_note(listing, &started);
            put(listing, "function at line %" PRId32, proto->children[operand->value]->first_line);
        } else if (operand->kind == OPERAND_JUMP) {
            start_note(listing, &started);
            put(listing, "to %" PRId64, (int64_t)position + 2 + operand->value);
        } else if (operand->kind == OPERAND_LIST) {
            const char *direction = i == 1 && proto->code[position].opcode != OP_RETURN ? "in" : "out";
            start_note(listing, &started);
            if (operand->value == LIST_OPEN) {
                put(listing, "all %s", direction);
            } else {
                put(listing, "%" PRId32 " %s", operand->value - 1, direction);
            }
        }
    }
}

// `live` moves on from `position` to the next.
static void put_instruction(Listing *listing, const Proto *proto, uint32_t position, LiveLocals *live) {
    const Instruction *instruction = &proto->code[position];
    const OpcodeInfo *info = &opcode_info[instruction->opcode];
    const Effect effect = instruction_effect(instruction, instruction->opcode);
    Operand operands[] = {
        {info->a, instruction->a, NULL}, {info->b, instruction->b, NULL}, {info->c, instruction->c, NULL}};
    for (size_t i = 0; i < 3; i++) {
        operands[i].local = local_name(live, operands[i].kind, operands[i].value);
    }
    advance_locals(live, proto, position + 1);
    if (instruction->opcode == OP_RETURN && instruction->b == 1) {
        operands[0].local = NULL;
    } else if (operands[0].local == NULL && run_contains(effect.writes, instruction->a)) {
        // A local starts after the instruction that gives it its value.
        operands[0].local = local_name(live, info->a, instruction->a);
    }

    put(listing, "%7" PRIu32 "  ", position + 1);
    if (proto->lines != NULL) {
        put(listing, "[%" PRId32 "]", proto->lines[position]);
    } else {
        put(listing, "[-]");
    }
    pad_to(listing, OPERANDS_COLUMN - sizeof "JLOADFALSE");
    put(listing, "%s", info->name);
    for (size_t i = 0; i < 3; i++) {
        if (operands[i].kind != OPERAND_NONE) {
            pad_to(listing, OPERANDS_COLUMN);
            put(listing, "%s%" PRId32, operand_prefix(operands[i].kind), operands[i].value);
        }
    }
    put_notes(listing, proto, position, operands);
    put_byte(listing, '\n');
}

static void put_source_line(Listing *listing, const Proto *proto, int32_t line) {
    // A generated file may be one enormous line, with a function for every few bytes.
    enum { LINE_LIMIT = 200 };
    size_t length = 0;
    const char *text = listing->lines(listing->data, proto->source->bytes, line, &length);
    if (text == NULL) {
        return;
    }
    for (; length > 0 && (*text == ' ' || *text == '\t'); length--) {
        text++;
    }
    // The writer may do what it likes with the reader's memory.
    char copy[LINE_LIMIT];
    memcpy(copy, text, smaller_size(length, LINE_LIMIT));
    put(listing, "  -- %" PRId32 ":%s", line, length > 0 ? " " : "");
    put_text(listing, copy, smaller_size(length, LINE_LIMIT), false);
    put(listing, "%s\n", length > LINE_LIMIT ? " ..." : "");
}

static NO_INLINE void put_code(Listing *listing, const Proto *proto) {
    const bool has_source = listing->lines != NULL && proto->lines != NULL && proto->source != NULL;
    LiveLocals live = {.count = 0};
    advance_locals(&live, proto, 0);
    for (uint32_t position = 0; position < proto->code_count && listing->status == 0; position++) {
        if (has_source && (position == 0 || proto->lines[position] != proto->lines[position - 1])) {
            put_source_line(listing, proto, proto->lines[position]);
        }
        put_instruction(listing, proto, position, &live);
    }
}

static void put_count(Listing *listing, uint32_t count, const char *noun, const char *after) {
    put(listing, "%" PRIu32 " %s%s%s", count, noun, count == 1 ? "" : "s", after);
}

static void put_heading(Listing *listing, const Proto *proto) {
    char source[LUA_IDSIZE] = "?";
    if (proto->source != NULL) {
        proto_short_source(source, proto->source->bytes, proto->source->length);
    }
    put(listing, "%s <", proto->first_line == 0 ? "main" : "function");
    put_text(listing, source, strlen(source), false);
    put(listing, ":%" PRId32 ",%" PRId32 "> (", proto->first_line, proto->last_line);
    put_count(listing, proto->code_count, "instruction", ")\n");
    put_count(listing, proto->parameter_count, "parameter", proto->is_vararg ? " and varargs, " : ", ");
    put_count(listing, proto->register_count, "register", ", ");
    put_count(listing, proto->upvalue_count, "upvalue", ", ");
    put_count(listing, proto->local_count, "local", ", ");
    put_count(listing, proto->constant_count, "constant", ", ");
    put_count(listing, proto->child_count, "function", "\n");
}

static void put_tables(Listing *listing, const Proto *proto) {
    enum { NAME_COLUMN = 9, DETAIL_COLUMN = 28 };
    put(listing, "constants (%" PRIu32 ")\n", proto->constant_count);
    for (uint32_t i = 0; i < proto->constant_count; i++) {
        put(listing, "  k%" PRIu32, i);
        pad_to(listing, NAME_COLUMN);
        put_constant(listing, &proto->constants[i], SIZE_MAX);
        put_byte(listing, '\n');
    }
    put(listing, "locals (%" PRIu32 ")\n", proto->local_count);
    for (uint32_t i = 0; i < proto->local_count; i++) {
        put(listing, "  %" PRIu32, i);
        pad_to(listing, NAME_COLUMN);
        put_name(listing, proto->locals[i].name);
        pad_to(listing, DETAIL_COLUMN);
        put(listing, "from %" PRIu32 " until %" PRIu32 "\n", proto->locals[i].start + 1, proto->locals[i].end + 1);
    }
    put(listing, "upvalues (%u)\n", (unsigned)proto->upvalue_count);
    for (unsigned i = 0; i < proto->upvalue_count; i++) {
        put(listing, "  u%u", i);
        pad_to(listing, NAME_COLUMN);
        put_name(listing, proto->upvalues[i].name);
        pad_to(listing, DETAIL_COLUMN);
        put(listing, "enclosing %c%u\n", proto->upvalues[i].in_register ? 'r' : 'u',
            (unsigned)proto->upvalues[i].index);
    }
}

static void put_function(Listing *listing, const Proto *proto) {
    put_heading(listing, proto);
    put_code(listing, proto);
    if (listing->full) {
        put_tables(listing, proto);
    }
    for (uint32_t i = 0; i < proto->child_count && listing->status == 0; i++) {
        put_byte(listing, '\n');
        put_function(listing, proto->children[i]);
    }
}

int chunk_list(lua_State *L, const Proto *proto, bool full, ChunkLineReader lines, lua_Writer writer, void *data) {
    Listing listing = {.L = L, .lines = lines, .writer = writer, .data = data, .full = full};
    put_function(&listing, proto);
    flush(&listing);
    return listing.status;
}
