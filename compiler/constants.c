// The constant pools. One hash table serves every open function: its chains run from newer constants to older, so a
// search ends where the present function's constants do. Positions count from 1.
#include "compiler/builder.h"

#include "vm/object/hash.h"

static uint32_t *chain_of(const Compiler *compiler, const Value *constant) {
    Global *g = compiler->L->global;
    const uint32_t hash = is_string(constant) ? string_hash(g, constant->as.string) : hash_bits(g, constant->as.bits);
    return &compiler->constant_chains.items[hash & (compiler->constant_chains.capacity - 1)];
}

// Floats compare by their bits, as 0.0 and -0.0 are different constants.
static bool same_constant(const Value *left, const Value *right) {
    return left->tag == right->tag &&
           (left->as.bits == right->as.bits ||
            (left->tag == TAG_LONG_STRING && string_equal(left->as.string, right->as.string)));
}

static void link_constant(Compiler *compiler, size_t index) {
    Value *constant = &compiler->constants.items[index];
    uint32_t *chain = chain_of(compiler, constant);
    constant->link = *chain;
    *chain = (uint32_t)index + 1;
}

static void grow_chains(Compiler *compiler) {
    VECTOR_RESERVE(compiler->L, compiler->constant_chains, compiler->constant_chains.capacity + 1);
    memset(compiler->constant_chains.items, 0, compiler->constant_chains.capacity * sizeof(uint32_t));
    for (size_t index = 0; index < compiler->constants.count; index++) {
        link_constant(compiler, index);
    }
}

int32_t constant_index(Compiler *compiler, const Value *constant) {
    const Value wanted = {.as.bits = constant->tag <= TAG_TRUE ? 0 : constant->as.bits, .tag = constant->tag};
    const size_t first = compiler->function->first_constant;
    if (compiler->constants.count >= compiler->constant_chains.capacity) {
        grow_chains(compiler);
    }
    for (size_t at = *chain_of(compiler, &wanted); at > first; at = compiler->constants.items[at - 1].link) {
        if (same_constant(&compiler->constants.items[at - 1], &wanted)) {
            return (int32_t)(at - 1 - first);
        }
    }
    const size_t index = compiler->constants.count;
    if (index == PROTO_MAX_COUNT) {
        function_fail_limit(compiler, compiler->function, "constants", PROTO_MAX_COUNT);
    }
    *VECTOR_PUSH(compiler->L, compiler->constants) = wanted;
    link_constant(compiler, index);
    return (int32_t)(index - first);
}

void constants_pop(Compiler *compiler) {
    while (compiler->constants.count > compiler->function->first_constant) {
        const Value *constant = &compiler->constants.items[--compiler->constants.count];
        *chain_of(compiler, constant) = constant->link;
    }
}
