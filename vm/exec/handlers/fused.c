// Fused handlers run two or three steps for one dispatch. The ops after the first keep their own handlers, so a jump
// may land among them, and a step that misses leaves the rest to them. Every step still stores its result, but the next
// may take it from a machine register, with its type known. Without tail calls there is nothing to gain.
#include "vm/exec/handlers/sequences.h"
#include "vm/exec/lower.h"
#include "vm/exec/steps/arithmetic.h"
#include "vm/exec/steps/branch.h"
#include "vm/exec/steps/builtin.h"
#include "vm/exec/steps/loop.h"

static const Handler plain_handlers[KIND_COUNT] = {
#define X(name, ...) handler_##name,
    ALL_KINDS(X)
#undef X
};

Handler plain_handler(Kind kind) {
    return plain_handlers[kind];
}

#ifdef PERIGEE_TAIL_CALLS

// A step that misses goes straight to its second tier. Not every step is part of a sequence.
#define X(name, on_miss)                                                                                               \
    __attribute__((unused)) static ALWAYS_INLINE Handler on_miss_of_##name(void) {                                     \
        return handler_##on_miss;                                                                                      \
    }
STEP_KINDS(X)
#undef X

// Goes on to the next op only if the step has simply been done.
#define RUN_ON(name, next_carries)                                                                                     \
    do {                                                                                                               \
        const Step result = step_##name(L, &at);                                                                       \
        if (UNLIKELY(result == STEP_MISSED)) {                                                                         \
            TRANSFER(on_miss_of_##name(), at.ip, at.base);                                                             \
        }                                                                                                              \
        if (result != STEP_DONE) {                                                                                     \
            FOLLOW(result, at);                                                                                        \
        }                                                                                                              \
        at.ip++;                                                                                                       \
        at.carries = at.has_result ? CARRIES_##next_carries : CARRIES_none;                                            \
        at.has_result = false;                                                                                         \
    } while (false)

#define RUN_LAST(name)                                                                                                 \
    do {                                                                                                               \
        FOLLOW(step_##name(L, &at), at);                                                                               \
        TRANSFER(on_miss_of_##name(), at.ip, at.base);                                                                 \
    } while (false)

#define PAIR_HANDLER(first, carried, second)                                                                           \
    static HANDLER(first##__##carried##__##second) {                                                                   \
        Cursor at = cursor_at(ip, base);                                                                               \
        RUN_ON(first, carried);                                                                                        \
        RUN_LAST(second);                                                                                              \
    }

#define TRIPLE_HANDLER(first, to_second, second, to_third, third)                                                      \
    static HANDLER(first##__##to_second##__##second##__##to_third##__##third) {                                        \
        Cursor at = cursor_at(ip, base);                                                                               \
        RUN_ON(first, to_second);                                                                                      \
        RUN_ON(second, to_third);                                                                                      \
        RUN_LAST(third);                                                                                               \
    }

PAIRS(PAIR_HANDLER)
TRIPLES(TRIPLE_HANDLER)

#define EXTEND_KEY(key, carries, kind) (((key) << 2 | (unsigned)(carries)) << 8 | (unsigned)(kind))
#define PAIR_KEY(first, carried, second) EXTEND_KEY((unsigned)KIND_##first, CARRIES_##carried, KIND_##second)

// These are switches, as a table of so many addresses would have to be relocated at every start.
static Handler pair_handler(unsigned key) {
    switch (key) {
#define X(first, carried, second)                                                                                      \
    case PAIR_KEY(first, carried, second):                                                                             \
        return handler_##first##__##carried##__##second;
        PAIRS(X)
#undef X
    default:
        return NULL;
    }
}

static Handler triple_handler(unsigned key) {
    switch (key) {
#define X(first, to_second, second, to_third, third)                                                                   \
    case EXTEND_KEY(PAIR_KEY(first, to_second, second), CARRIES_##to_third, KIND_##third):                             \
        return handler_##first##__##to_second##__##second##__##to_third##__##third;
        TRIPLES(X)
#undef X
    default:
        return NULL;
    }
}

// Lists the operands that an op could take from the one before it, and last of all none. An operand that is no register
// may match too, but no sequence carries one.
static size_t list_carries(const Op *ip, Carries list[static 4]) {
    const uint16_t operands[] = {[CARRIES_a] = ip->a, [CARRIES_b] = ip->b, [CARRIES_c] = ip->c};
    size_t count = 0;
    for (int operand = CARRIES_a; operand <= CARRIES_c; operand++) {
        if (operands[operand] == ip[-1].a) {
            list[count++] = (Carries)operand;
        }
    }
    list[count] = CARRIES_none;
    return count + 1;
}

Handler fused_handler(const Op *ip, size_t count) {
    Carries to_second[4];
    Carries to_third[4];
    const size_t second_count = count >= 2 ? list_carries(ip + 1, to_second) : 0;
    const size_t third_count = count >= 3 ? list_carries(ip + 2, to_third) : 0;
    Handler pair = NULL;
    for (size_t second = 0; second < second_count; second++) {
        const unsigned key = EXTEND_KEY((unsigned)ip[0].kind, to_second[second], ip[1].kind);
        for (size_t third = 0; third < third_count; third++) {
            const Handler triple = triple_handler(EXTEND_KEY(key, to_third[third], ip[2].kind));
            if (triple != NULL) {
                return triple;
            }
        }
        pair = pair != NULL ? pair : pair_handler(key);
    }
    return pair != NULL ? pair : plain_handlers[ip->kind];
}

#else

Handler fused_handler(const Op *ip, size_t count) {
    (void)count;
    return plain_handler((Kind)ip->kind);
}

#endif
