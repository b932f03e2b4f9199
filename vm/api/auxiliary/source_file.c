#include "vm/api/auxiliary/source_file.h"

#include <errno.h>
#include <string.h>

#include "perigee.h"

enum {
    HIGH_SURROGATES = 0xD800,
    LOW_SURROGATES = 0xDC00,
    SURROGATE_MASK = 0xFC00,
    FIRST_PAIRED_CHARACTER = 0x10000,
    // How many bytes the guess at an encoding without a mark looks at.
    SAMPLE_SIZE = 64,
};

// Only the last block is short, so a unit of UTF-16 is never split between two.
static size_t read_block(SourceFile *source) {
    if (source->failed || source->malformed || feof(source->file))
        return 0;
    const size_t size = fread(source->block, 1, sizeof source->block, source->file);
    if (size < sizeof source->block && ferror(source->file)) {
        source->failed = true;
        source->error_code = errno;
    }
    return size;
}

static unsigned char *put_utf8(unsigned char *output, uint32_t character) {
    static const uint8_t lead_marks[] = {0x00, 0xC0, 0xE0, 0xF0};
    int following = (character >= 0x80) + (character >= 0x800) + (character >= FIRST_PAIRED_CHARACTER);
    *output++ = (unsigned char)(lead_marks[following] | (character >> (6 * following)));
    while (following-- > 0)
        *output++ = (unsigned char)(0x80 | ((character >> (6 * following)) & 0x3F));
    return output;
}

static size_t decode_utf16(SourceFile *source, const unsigned char *bytes, size_t size) {
    const size_t high_byte = source->encoding == SOURCE_UTF16_LITTLE ? 1 : 0;
    unsigned char *output = source->decoded;
    for (size_t position = 0; position + 1 < size; position += 2) {
        const uint32_t unit = (uint32_t)bytes[position + high_byte] << 8 | bytes[position + 1 - high_byte];
        const uint32_t high = source->high_surrogate;
        if (((unit & SURROGATE_MASK) == LOW_SURROGATES) != (high != 0)) {
            source->malformed = true;
            break;
        }
        source->high_surrogate = (unit & SURROGATE_MASK) == HIGH_SURROGATES ? unit : 0;
        if (high != 0)
            output =
                put_utf8(output, FIRST_PAIRED_CHARACTER + ((high - HIGH_SURROGATES) << 10) + unit - LOW_SURROGATES);
        else if (source->high_surrogate == 0)
            output = put_utf8(output, unit);
    }
    if (size % 2 != 0 || (source->high_surrogate != 0 && feof(source->file)))
        source->malformed = true;
    return (size_t)(output - source->decoded);
}

static void offer(SourceFile *source, const unsigned char *bytes, size_t size) {
    const bool as_is = source->encoding == SOURCE_BYTES;
    source->available = as_is ? size : decode_utf16(source, bytes, size);
    source->next = as_is ? bytes : source->decoded;
}

// Returns the next byte without taking it, or EOF.
static int peek(SourceFile *source) {
    if (source->available == 0)
        offer(source, source->block, read_block(source));
    return source->available == 0 ? EOF : *source->next;
}

static void skip_byte(SourceFile *source) {
    source->next++;
    source->available--;
}

// Lua code is mostly ASCII, which in UTF-16 has a zero in every other byte.
static bool looks_like_utf16(const unsigned char *bytes, size_t size) {
    const size_t units = (size < SAMPLE_SIZE ? size : SAMPLE_SIZE) / 2;
    size_t zeros[2] = {0, 0};
    for (size_t position = 0; position < units * 2; position++)
        zeros[position % 2] += bytes[position] == 0;
    const size_t most = zeros[0] > zeros[1] ? zeros[0] : zeros[1], least = zeros[0] + zeros[1] - most;
    return most > 0 && most * 4 >= units && least * 4 <= most;
}

static bool starts_with(const SourceFile *source, size_t size, const char *mark, size_t mark_size) {
    return size >= mark_size && memcmp(source->block, mark, mark_size) == 0;
}

void source_file_start(SourceFile *source, FILE *file) {
    // The buffers are left as they are: clearing them would cost more than loading a small file.
    source->file = file;
    source->encoding = SOURCE_BYTES;
    source->started = source->failed = source->malformed = false;
    source->error_code = 0;
    source->suspicion = NULL;
    source->high_surrogate = 0;

    const size_t size = read_block(source);
    size_t mark_size = 0;
    if (starts_with(source, size, "\xEF\xBB\xBF", 3)) {
        mark_size = 3;
    } else if (starts_with(source, size, "\xFF\xFE\0\0", 4) || starts_with(source, size, "\0\0\xFE\xFF", 4)) {
        source->suspicion = "the file looks like UTF-32";
    } else if (starts_with(source, size, "\xFF\xFE", 2) || starts_with(source, size, "\xFE\xFF", 2)) {
        source->encoding = source->block[0] == 0xFF ? SOURCE_UTF16_LITTLE : SOURCE_UTF16_BIG;
        mark_size = 2;
    } else if (looks_like_utf16(source->block, size)) {
        source->suspicion = "the file looks like UTF-16 without a byte-order mark";
    }
    offer(source, source->block + mark_size, size - mark_size);
}

// Skips a first line that starts with '#', and returns its line end as it was written, or "" if there is none.
static const char *skip_first_line(lua_State *L, SourceFile *source) {
    if (peek(source) != '#')
        return "";
    for (int byte = peek(source); byte != EOF; byte = peek(source)) {
        skip_byte(source);
        if (byte == '\n')
            return "\n";
        if (byte == '\r') {
            if (peek(source) != '\n')
                return "\r";
            skip_byte(source);
            return "\r\n";
        }
        if (source->available == 0)
            perigee_spend(L, SOURCE_FILE_BLOCK / 16);
    }
    return "";
}

const char *source_file_read(lua_State *L, void *data, size_t *size) {
    SourceFile *source = data;
    if (!source->started) {
        source->started = true;
        const char *line_end = skip_first_line(L, source);
        if (peek(source) == LUA_SIGNATURE[0]) {
            source->suspicion = NULL;
        } else if (line_end[0] != '\0') {
            // Text needs the line end to keep its line numbers; a binary chunk must start with its signature.
            *size = strlen(line_end);
            return line_end;
        }
    }
    const bool ended = peek(source) == EOF;
    *size = source->available;
    source->available = 0;
    return ended ? NULL : (const char *)source->next;
}
