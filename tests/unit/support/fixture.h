// What the unit tests share: a state on an allocator that keeps accounts and can refuse, and seeded random numbers.
#ifndef TESTS_UNIT_SUPPORT_FIXTURE_H
#define TESTS_UNIT_SUPPORT_FIXTURE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lauxlib.h"
#include "lualib.h"

#include "vm/object/table.h"

// The stress build collects at every allocation, so long runs are shortened there.
#ifdef PERIGEE_STRESS
#define ROUNDS(count) ((count) / 50)
#else
#define ROUNDS(count) (count)
#endif

typedef struct Host {
    size_t held;
    bool refusing; // every request for more
    size_t refused;
} Host;

Host *host_of(lua_State *L);

// A test declared with STATE_TEST finds in `*state` a fresh state with the libraries open. It fails if it leaves the
// heap broken, or if closing the state leaks.
int fixture_set_up(void **state);
int fixture_tear_down(void **state);
#define STATE_TEST(name) cmocka_unit_test_setup_teardown(name, fixture_set_up, fixture_tear_down)

// Runs `code` as the chunk "test", and leaves its results on the stack. An error fails the test.
void run_code(lua_State *L, const char *code);

// The slot at a negative index.
static inline Value *stack_slot(lua_State *L, int index) {
    return L->top + index;
}

// The table that a global holds.
Table *global_table(lua_State *L, const char *name);

void assert_heap_is_valid(lua_State *L);

typedef struct Random {
    uint64_t state;
} Random;

uint64_t random_bits(Random *random);

static inline size_t random_below(Random *random, size_t bound) {
    return (size_t)(random_bits(random) % bound);
}

#endif
