// Hash functions, keyed by each state's random seeds so that a script cannot choose keys that collide. Nothing that a
// program can observe depends on them.
#ifndef PERIGEE_OBJECT_HASH_H
#define PERIGEE_OBJECT_HASH_H

#include "vm/object/state.h"

// Multiplies, and folds the two halves of the product together.
static inline uint64_t hash_fold(uint64_t left, uint64_t right) {
    __extension__ const unsigned __int128 product = (unsigned __int128)left * right;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

// One fold leaves keys in arithmetic progression clustered under some seeds; the second multiplication evens them out.
// The low bits are only added, so that a run of integers fills neighbouring buckets and shares their cache lines.
static inline uint32_t hash_bits(const Global *g, uint64_t bits) {
    const uint64_t mixed = hash_fold((bits >> 4) ^ g->seeds[0], g->seeds[1]) * UINT64_C(0x9e3779b97f4a7c15);
    return (uint32_t)(mixed >> 32) + (uint32_t)(bits % 16);
}

static inline uint64_t hash_load_8(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline uint64_t hash_load_4(const char *bytes) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

// Never returns 0.
static inline uint32_t hash_bytes(const Global *g, const char *bytes, size_t length) {
    uint64_t state = g->seeds[1] + g->seeds[2] * length;
    uint64_t first = 0;
    uint64_t last = 0;
    if (length >= 8) {
        for (; length > 16; bytes += 16, length -= 16) {
            state += hash_fold(hash_load_8(bytes) ^ g->seeds[0], hash_load_8(bytes + 8) ^ state);
        }
        first = hash_load_8(length >= 8 ? bytes : bytes + length - 8);
        last = hash_load_8(bytes + length - 8);
    } else if (length >= 4) {
        first = hash_load_4(bytes);
        last = hash_load_4(bytes + length - 4);
    } else if (length > 0) {
        first =
            (uint64_t)(uint8_t)bytes[0] << 16 | (uint64_t)(uint8_t)bytes[length / 2] << 8 | (uint8_t)bytes[length - 1];
    }
    const uint64_t mixed = hash_fold(first ^ g->seeds[0], last ^ state) * UINT64_C(0x9e3779b97f4a7c15);
    return (uint32_t)(mixed >> 32) | UINT32_C(0x80000000);
}

#endif
