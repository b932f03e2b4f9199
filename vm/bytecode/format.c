#include "vm/bytecode/format.h"

#include <string.h>

// Each step is a bijection of the sum and of the word, so a change within one word always changes the result.
static uint64_t add_word(uint64_t sum, uint64_t word) {
    const uint64_t product = (sum ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return product ^ (product >> 32);
}

uint64_t format_checksum(const uint8_t *body, size_t size) {
    uint64_t sum = size;
    size_t offset = 0;
    for (; size - offset >= FORMAT_WORD_SIZE; offset += FORMAT_WORD_SIZE) {
        sum = add_word(sum, format_load_word(body + offset));
    }
    if (offset < size) {
        uint8_t padded[FORMAT_WORD_SIZE] = {0};
        memcpy(padded, body + offset, size - offset);
        sum = add_word(sum, format_load_word(padded));
    }
    return sum;
}

void format_seal(uint8_t *chunk, size_t size) {
    const uint64_t checksum = format_checksum(chunk + FORMAT_HEADER_SIZE, size - FORMAT_HEADER_SIZE);
    format_store(chunk, format_load_word((const uint8_t *)FORMAT_MAGIC), FORMAT_MAGIC_SIZE);
    format_store(chunk + FORMAT_VERSION_OFFSET, FORMAT_VERSION, FORMAT_VERSION_SIZE);
    for (size_t i = 0; i < FORMAT_GUARD_SIZE; i++) {
        chunk[FORMAT_GUARD_OFFSET + i] = (uint8_t)FORMAT_GUARD[i];
    }
    format_store(chunk + FORMAT_LENGTH_OFFSET, size, FORMAT_WORD_SIZE);
    format_store(chunk + FORMAT_CHECKSUM_OFFSET, checksum, FORMAT_WORD_SIZE);
}
