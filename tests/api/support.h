// What the tests of the C API share: a state whose allocator keeps accounts, and assertions about its stack.
// They use only the public headers, as a host would.
#ifndef TESTS_API_SUPPORT_H
#define TESTS_API_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"

// The accounts of `ledger_allocate`, which also checks the old size that it is told for each block.
typedef struct {
    size_t bytes;
    size_t requests;    // Calls that asked for more memory, granted or not.
    size_t refuse_from; // Requests from this one on, counted from 1, are refused. 0 refuses none.
    size_t refuse_to;   // The last request refused; 0 for no end.
    size_t refused;
} Ledger;

void *ledger_allocate(void *ledger, void *block, size_t old_size, size_t new_size);

// A test declared with STATE_TEST finds in `*state` a fresh state with the libraries open, and fails if it leaks.
int state_set_up(void **state);
int state_tear_down(void **state);
#define STATE_TEST(name) cmocka_unit_test_setup_teardown(name, state_set_up, state_tear_down)

// Runs `code` as the chunk "test", and leaves its results on the stack. An error fails the test.
void run(lua_State *L, const char *code);

// Returns the stack as text, bottom first: `nil true 1 2.5 'text' table`. The text lasts until the next call.
const char *describe_stack(lua_State *L);
#define assert_stack(L, expected) assert_string_equal(describe_stack(L), expected)

// Runs `code`, and describes its results or, after "error: ", what it raised. The stack is left as it was.
const char *describe_outcome(lua_State *L, const char *code);
#define assert_outcome(L, code, expected) assert_string_equal(describe_outcome(L, code), expected)

// Returns `part` if `text` holds it, and otherwise `text`, so that a failed comparison shows both.
const char *find_part(const char *text, const char *part);
#define assert_contains(text, part) assert_string_equal(find_part(text, part), part)

#endif
