// What the fuzz targets share. A broken expectation aborts, which libFuzzer reports as it does a crash.
#ifndef PERIGEE_TESTS_FUZZ_SUPPORT_H
#define PERIGEE_TESTS_FUZZ_SUPPORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lauxlib.h"
#include "perigee.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// Shows the value on top of the stack if it is a string, as that is where an error's message is.
_Noreturn void fuzz_fail(lua_State *L, const char *expectation);

static inline void fuzz_expect(lua_State *L, bool holds, const char *expectation) {
    if (!holds) {
        fuzz_fail(L, expectation);
    }
}

// Returns a state with no libraries.
lua_State *fuzz_new_state(void);

// Opens the sandbox's libraries, and sets a step limit and a memory cap.
void fuzz_confine(lua_State *L);

// Replaces the function on top of the stack with its dump, and returns that.
const char *fuzz_dump(lua_State *L, bool strip, size_t *size);

// Checks that the function on top of the stack can be listed, and that its dumps load and dump to the same bytes.
void fuzz_check_round_trip(lua_State *L);

// Loads a chunk as `lua_load` does. If it is accepted, checks the round trip and runs it, confined.
void fuzz_load_and_run(const uint8_t *chunk, size_t size, const char *mode);

#endif
