// What scripts cannot show about binary chunks: failed allocations, hostile writers, the cost of verifying, and faults
// in a prototype that no file can express.
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "lauxlib.h"
#include "lualib.h"
#include "perigee.h"

#include "vm/bytecode/chunk.h"
#include "vm/bytecode/opcodes.h"
#include "vm/object/function.h"

#define ASSEMBLER "dofile('../bytecode/fixtures/assembler.lua')"
#define LUAC_ASSEMBLER "dofile('../bytecode/fixtures/luac_assembler.lua')"

static const char program[] =
    "local text = ('x'):rep(3) for i = 1, 2 do text = text .. i end "
    "return function(a) return a or text, 1.5, 'a string that is too long to be interned' end";

typedef struct Host {
    size_t held;
    size_t allowed; // requests to grant before refusing every one
} Host;

static void *allocate(void *data, void *block, size_t old_size, size_t new_size) {
    Host *host = data;
    old_size = block != NULL ? old_size : 0;
    if (new_size == 0) {
        free(block);
        host->held -= old_size;
        return NULL;
    }
    if (new_size > old_size && host->allowed == 0) {
        return NULL;
    }
    host->allowed -= new_size > old_size;
    block = realloc(block, new_size);
    assert_non_null(block);
    host->held += new_size - old_size;
    return block;
}

static lua_State *open_state(Host *host) {
    *host = (Host){.allowed = SIZE_MAX};
    lua_State *L = lua_newstate(allocate, host);
    assert_non_null(L);
    luaL_openlibs(L);
    return L;
}

static void close_state(lua_State *L, const Host *host) {
    lua_close(L);
    assert_int_equal(host->held, 0);
}

static void push_result(lua_State *L, const char *source) {
    if (luaL_loadstring(L, source) != LUA_OK || lua_pcall(L, 0, 1, 0) != LUA_OK) {
        fail_msg("%s", lua_tostring(L, -1));
    }
}

static int load_argument(lua_State *L) {
    size_t size = 0;
    const char *chunk = lua_tolstring(L, 1, &size);
    return luaL_loadbufferx(L, chunk, size, "=chunk", "b") == LUA_OK ? 1 : lua_error(L);
}

static int accept_bytes(lua_State *L, const void *bytes, size_t size, void *data) {
    (void)L, (void)bytes, (void)size, (void)data;
    return 0;
}

static int dump_argument(lua_State *L) {
    assert_int_equal(lua_dump(L, accept_bytes, NULL, 0), 0);
    return 0;
}

static int link_argument(lua_State *L) {
    lua_pushvalue(L, 1);
    perigee_link(L, 2, (const char *const[]){"module", NULL});
    return 1;
}

// Calls `work` on the value on top of the stack, with memory running out at each request in turn.
static void fail_each_allocation(lua_State *L, Host *host, lua_CFunction work) {
    size_t failures = 0;
    for (;; failures++) {
        lua_pushcfunction(L, work);
        lua_pushvalue(L, -2);
        host->allowed = failures;
        const int status = lua_pcall(L, 1, 0, 0);
        host->allowed = SIZE_MAX;
        if (status == LUA_OK) {
            break;
        }
        assert_string_equal(lua_tostring(L, -1), "not enough memory");
        lua_pop(L, 1);
        lua_gc(L, LUA_GCCOLLECT);
    }
    assert_true(failures >= 3);
}

static void any_allocation_may_fail(void **state) {
    (void)state;
    Host host;
    lua_State *L = open_state(&host);
    assert_int_equal(luaL_loadstring(L, program), LUA_OK);
    fail_each_allocation(L, &host, dump_argument);
    fail_each_allocation(L, &host, link_argument);
    lua_setglobal(L, "program");
    push_result(L, "return string.dump(program)");
    fail_each_allocation(L, &host, load_argument);
    push_result(L,
                "return " LUAC_ASSEMBLER ".assemble({ code = 'LOADF; SETTABUP k=1; RETURN0', constants = { 'k' },"
                "    functions = { { code = 'RETURN0' } }, debug = '\\x83\\1\\1\\1\\x80\\x81\\x82x\\x81\\x83\\x80' })");
    fail_each_allocation(L, &host, load_argument);
    close_state(L, &host);
}

static int collect_and_raise(lua_State *L, const void *bytes, size_t size, void *data) {
    (void)data;
    lua_settop(L, 0);
    lua_gc(L, LUA_GCCOLLECT);
    lua_pushlstring(L, bytes, size);
    return lua_error(L);
}

static int dump_to_hostile_writer(lua_State *L) {
    return lua_dump(L, collect_and_raise, NULL, 0);
}

static int return_seven(lua_State *L, const void *bytes, size_t size, void *data) {
    (void)L, (void)bytes, (void)size;
    ++*(int *)data;
    return 7;
}

static void writer_may_fail_or_raise(void **state) {
    (void)state;
    Host host;
    lua_State *L = open_state(&host);
    lua_pushcfunction(L, dump_to_hostile_writer);
    assert_int_equal(luaL_loadstring(L, program), LUA_OK);
    assert_int_equal(lua_pcall(L, 1, 0, 0), LUA_ERRRUN);
    assert_int_equal(load_argument(L), 1);

    int calls = 0;
    assert_int_equal(lua_dump(L, return_seven, &calls, 0), 7);
    assert_int_equal(perigee_list(L, 1, NULL, return_seven, &calls), 7);
    assert_int_equal(calls, 2);
    close_state(L, &host);
}

// Each pass over the padding learns that one more register is captured, which is the verifier's worst case.
static void push_slow_chunk(lua_State *L, int padding) {
    push_result(
        L, lua_pushfstring(L,
                           "local padding, code, functions = %d, {}, {}\n"
                           "for i = 1, 20 do\n"
                           "    code[i] = ('JTRUE 0 2; CLOSURE 21 %%d; JUMP %%d;'):format(i - 1, -padding - 3 * i)\n"
                           "    functions[i] = { code = 'RETURN 0 1', upvalues = { { register = i } } }\n"
                           "end\n"
                           "return " ASSEMBLER ".assemble({ registers = 22, parameters = 21, functions = functions,\n"
                           "    code = ('JTRUE 0 0;'):rep(padding) .. table.concat(code) .. 'RETURN 0 1' })",
                           padding));
    lua_remove(L, -2);
}

static uint64_t steps_to_load(lua_State *L, int padding) {
    push_slow_chunk(L, padding);
    const uint64_t before = perigee_getsteps(L);
    assert_int_equal(load_argument(L), 1);
    lua_settop(L, 0);
    return perigee_getsteps(L) - before;
}

static void verifying_is_linear_and_metered(void **state) {
    (void)state;
    Host host;
    lua_State *L = open_state(&host);
    lua_gc(L, LUA_GCSTOP);
    const uint64_t small = steps_to_load(L, 500), large = steps_to_load(L, 2000);
    assert_in_range(large, 3 * small, 5 * small);

    push_slow_chunk(L, 2000);
    lua_pushcfunction(L, load_argument);
    lua_insert(L, 1);
    perigee_setsteplimit(L, large / 2);
    assert_int_equal(lua_pcall(L, 1, 0, 0), LUA_ERRRUN);
    assert_int_equal(perigee_getstop(L), PERIGEE_STOP_STEPS);
    close_state(L, &host);
}

static int verify_argument(lua_State *L) {
    chunk_verify(L, ((const LuaClosure *)lua_topointer(L, 1))->proto, "=chunk", NULL);
    return 0;
}

static void expect_refusal(Instruction first, const char *message) {
    Host host;
    lua_State *L = open_state(&host);
    lua_pushcfunction(L, verify_argument);
    assert_int_equal(luaL_loadstring(L, "local x = true"), LUA_OK);
    ((const LuaClosure *)lua_topointer(L, -1))->proto->code[0] = first;
    assert_int_equal(lua_pcall(L, 1, 0, 0), LUA_ERRSYNTAX);
    assert_string_equal(lua_tostring(L, -1), message);
    close_state(L, &host);
}

static void faults_of_a_compiler_are_refused(void **state) {
    (void)state;
    expect_refusal((Instruction){OP_LOADTRUE, 0, 0, 5},
                   "chunk: bad binary format (main function, instruction 1 LOADTRUE: an unused operand is 5)");
    expect_refusal((Instruction){200, 0, 0, 0},
                   "chunk: bad binary format (main function, instruction 1: unknown opcode 200)");
    expect_refusal((Instruction){OP_LOADK, 0, 0, -1},
                   "chunk: bad binary format (main function, instruction 1 LOADK: constant -1 is out of range)");
}

static void linked_closures_get_fresh_upvalues(void **state) {
    (void)state;
    Host host;
    lua_State *L = open_state(&host);
    push_result(L, "local a, b = 1, 2 return function() local globals = a b = (b or 10) + 1 return globals, b end");
    lua_pushvalue(L, 1);
    lua_pushvalue(L, 1);
    perigee_link(L, 2, (const char *const[]){NULL, NULL});
    lua_call(L, 0, 2);
    lua_pushglobaltable(L);
    assert_true(lua_rawequal(L, -1, -3));
    assert_int_equal(lua_tointeger(L, -2), 11);

    lua_settop(L, 1);
    lua_call(L, 0, 2);
    assert_int_equal(lua_tointeger(L, -1), 3);
    close_state(L, &host);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(writer_may_fail_or_raise),
        cmocka_unit_test(verifying_is_linear_and_metered),
        cmocka_unit_test(faults_of_a_compiler_are_refused),
        cmocka_unit_test(linked_closures_get_fresh_upvalues),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
