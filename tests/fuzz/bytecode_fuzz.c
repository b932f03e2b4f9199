// No bytecode file harms the reader or the verifier, nor the VM if it is accepted and run.
//
// The header is made good before loading, so that mutations get past the checksum. Few changes to bytes leave a file
// that verifies, so most mutations are made to its instructions. A seed may be Lua source, which is compiled first.
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/support.h"
#include "vm/bytecode/chunk.h"
#include "vm/bytecode/format.h"
#include "vm/object/function.h"

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed);

static bool is_binary(const uint8_t *data, size_t size) {
    return size > 0 && data[0] == CHUNK_MARK;
}

static uint32_t random_below(uint64_t *state, uint32_t limit) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*state >> 32) * limit >> 32);
}

// Mostly a value that is in range for its kind.
static int32_t random_operand(uint64_t *random, const Proto *proto, uint32_t position, uint8_t kind) {
    switch (kind) {
    case OPERAND_NONE:
        return 0;
    case OPERAND_IN:
    case OPERAND_OUT:
    case OPERAND_RANGE:
        return (int32_t)random_below(random,
                                     random_below(random, 2) ? proto->register_count : proto->code[position].a + 2U);
    case OPERAND_CONSTANT:
    case OPERAND_NUMBER:
    case OPERAND_NAME:
        return (int32_t)random_below(random, proto->constant_count);
    case OPERAND_UPVALUE:
        return (int32_t)random_below(random, proto->upvalue_count);
    case OPERAND_FUNCTION:
        return (int32_t)random_below(random, proto->child_count);
    case OPERAND_JUMP:
        return random_below(random, 2) ? (int32_t)random_below(random, proto->code_count) - (int32_t)position - 1
                                       : (int32_t)random_below(random, 12) - 6;
    default:
        return (int32_t)random_below(random, random_below(random, 8) ? 5 : 1U << random_below(random, 29));
    }
}

static void mutate_instruction(uint64_t *random, Proto *proto) {
    while (proto->child_count > 0 && random_below(random, 2)) {
        proto = proto->children[random_below(random, proto->child_count)];
    }
    // Early instructions are the likeliest to run.
    const uint32_t position = random_below(random, random_below(random, proto->code_count) + 1);
    Instruction *instruction = &proto->code[position];
    const OpcodeInfo *before = &opcode_info[instruction->opcode];
    const uint32_t choice = random_below(random, 6);
    if (choice == 3) {
        *instruction = proto->code[random_below(random, proto->code_count)];
        return;
    }
    if (choice > 3) {
        instruction->opcode = (uint8_t)random_below(random, OPCODE_COUNT);
    }
    const OpcodeInfo *info = &opcode_info[instruction->opcode];
    if (choice == 0 || choice == 5) {
        instruction->a = (uint8_t)random_operand(random, proto, position, info->a);
    }
    if (choice == 1 || info->b != before->b) {
        instruction->b = (uint16_t)random_operand(random, proto, position, info->b);
    }
    if (choice == 2 || info->c != before->c) {
        instruction->c = random_operand(random, proto, position, info->c);
    }
}

// Makes a few changes, and keeps those that verify. Returns the new size, or 0.
static size_t mutate_code(lua_State *L, uint8_t *data, size_t size, size_t capacity, uint64_t *random) {
    enum { ATTEMPTS = 6 };
    size_t result = 0;
    if (luaL_loadbuffer(L, (const char *)data, size, "=input") != LUA_OK) {
        return 0;
    }
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        mutate_instruction(random, ((const LuaClosure *)lua_topointer(L, -1))->proto);
        size_t mutant_size = 0;
        const char *mutant = fuzz_dump(L, false, &mutant_size);
        if (mutant_size <= capacity && luaL_loadbuffer(L, mutant, mutant_size, "=mutant") == LUA_OK) {
            memcpy(data, mutant, mutant_size);
            size = result = mutant_size;
            if (random_below(random, 2)) {
                break;
            }
        } else if (luaL_loadbuffer(L, (const char *)data, size, "=input") != LUA_OK) {
            break;
        }
    }
    return result;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed) {
    uint64_t random = seed;
    if (!is_binary(data, size) || random_below(&random, 3) != 0) {
        lua_State *L = fuzz_new_state();
        const size_t mutant_size = mutate_code(L, data, size, capacity, &random);
        lua_close(L);
        if (mutant_size != 0) {
            return mutant_size;
        }
    }
    size = LLVMFuzzerMutate(data, size, capacity);
    if (is_binary(data, size) && size >= FORMAT_HEADER_SIZE) {
        format_seal(data, size);
    }
    return size;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_load_and_run(data, size, NULL);
    if (is_binary(data, size) && size >= FORMAT_HEADER_SIZE) {
        uint8_t *sealed = malloc(size);
        fuzz_expect(NULL, sealed != NULL, "the input fits in memory");
        format_seal(memcpy(sealed, data, size), size);
        if (memcmp(sealed, data, FORMAT_HEADER_SIZE) != 0) {
            fuzz_load_and_run(sealed, size, "b");
        }
        free(sealed);
    }
    return 0;
}
