// The profiler says what the VM really does. The linker routes the ways into the slow path through this file, and each
// operation's count of them is compared with its profile. A new fast path fails here until the profiler knows of it.
#include "tests/unit/support/fixture.h"

#include "vm/exec/general.h"
#include "vm/exec/metamethod.h"

enum { RUNS = 60, OPERATION_LINE = 2 };

static uint64_t slow_entries;

static void note_slow_entry(const lua_State *L, const Op *ip) {
    const Proto *proto = running_proto(L->frame->base);
    slow_entries += proto_line(proto, op_position(proto, ip)) == OPERATION_LINE;
}

Op *__real_general_execute(lua_State *L, Op *ip, Value *base);
Op *__wrap_general_execute(lua_State *L, Op *ip, Value *base);
Value *__real_resolve_callable(lua_State *L, Value *callee);
Value *__wrap_resolve_callable(lua_State *L, Value *callee);

Op *__wrap_general_execute(lua_State *L, Op *ip, Value *base) {
    const Opcode opcode = (Opcode)op_instruction(base, ip).opcode;
    // These two only finish what a counted instruction began.
    if (opcode != OP_RETURN && opcode != OP_CLOSE) {
        note_slow_entry(L, ip);
    }
    return __real_general_execute(L, ip, base);
}

Value *__wrap_resolve_callable(lua_State *L, Value *callee) {
    note_slow_entry(L, L->frame->ip);
    return __real_resolve_callable(L, callee);
}

static int new_userdata(lua_State *L) {
    lua_newuserdatauv(L, 0, 0);
    lua_insert(L, 1);
    lua_setmetatable(L, 1);
    return 1;
}

static void add_site(void *data, const perigee_Site *site) {
    perigee_Site *total = data;
    if (site->line == OPERATION_LINE) {
        total->fast += site->fast;
        total->absent += site->absent;
        total->lookups += site->lookups;
    }
}

static perigee_Site total_so_far(lua_State *L) {
    perigee_Site total = {0};
    perigee_visitprofile(L, add_site, &total);
    return total;
}

// Everything but the operation is on line 1. Every run is compared, so learning is covered too.
static void check(lua_State *L, const char *event, const char *operation, const char *handler, const char *operands) {
    const char *code = lua_pushfstring(
        L,
        "local meta = {__%s = %s} local large = {[0.5] = true, __%s = meta.__%s} "
        "local a, b = %s local name, one, half, x = 'key', 1, 1.5 return function(a, b, name, one, half, x)\n%s\n"
        "end, a, b, name, one, half",
        event, handler, event, event, operands, operation);
    run_code(L, code);
    for (int run = 1; run <= RUNS; run++) {
        const perigee_Site before = total_so_far(L);
        slow_entries = 0;
        for (int index = 2; index <= 7; index++) {
            lua_pushvalue(L, index);
        }
        lua_pcall(L, 5, 0, 0);
        lua_settop(L, 7);
        const perigee_Site after = total_so_far(L);
        const uint64_t lookups = after.lookups - before.lookups;
        const uint64_t count = after.fast - before.fast + after.absent - before.absent + lookups;
        if (count != 1 || lookups != slow_entries) {
            fail_msg("run %d is counted %d times, %d as a lookup, and was slow %d times:\n%s", run, (int)count,
                     (int)lookups, (int)slow_entries, code);
        }
    }
    lua_settop(L, 0);
}

static const char *const operations[][2] = {
    {"index", "x = a.key"},
    {"index", "x = a[name]"},
    {"index", "x = a[one]"},
    {"index", "x = a[1]"},
    {"index", "x = a[half]"},
    {"index", "x = a[b]"},
    {"newindex", "a.key = x"},
    {"newindex", "a.key = 1"},
    {"newindex", "a[name] = x"},
    {"newindex", "a[one] = x"},
    {"newindex", "a[1] = 2"},
    {"newindex", "a[half] = x"},
    {"newindex", "a.__add = x"},
    {"add", "x = a + b"},
    {"mul", "x = a * 2"},
    {"sub", "x = 2 - a"},
    {"band", "x = one & a"},
    {"unm", "x = -a"},
    {"bnot", "x = ~a"},
    {"len", "x = #a"},
    {"concat", "x = a .. name"},
    {"concat", "x = name .. a"},
    {"eq", "x = a == b"},
    {"lt", "x = a < b"},
    {"le", "x = a >= b"},
    {"lt", "x = a < 1"},
    {"le", "x = one <= a"},
    {"lt", "x = a <= b"},
    {"call", "a(b)"},
    {"call", "return a(b)"},
    {"call", "for _ in a do break end"},
    {"add", "x = {} + b"},
    {"add", "x = name + b"},
    {"eq", "x = b == a"},
    {"lt", "x = name < b"},
    {"close", "local _ <close> = a"},
};

static const char *const handlers[] = {
    "function() end",
    "function(...) end",
    "rawequal",
};

static const char *const operands[] = {
    "setmetatable({}, meta), setmetatable({}, meta)",      "setmetatable({}, large), setmetatable({}, large)",
    "setmetatable({}, meta), setmetatable({}, large)",     "new_userdata(meta), new_userdata(meta)",
    "coroutine.running(), {} debug.setmetatable(a, meta)",
};

static void lookups_are_the_operations_that_take_the_slow_path(void **state) {
    for (size_t operation = 0; operation < sizeof operations / sizeof *operations; operation++) {
        for (size_t handler = 0; handler < sizeof handlers / sizeof *handlers; handler++) {
            for (size_t pair = 0; pair < sizeof operands / sizeof *operands; pair++) {
                // A thread and a table are unequal with no dispatch.
                if (pair == 4 && strcmp(operations[operation][0], "eq") == 0) {
                    continue;
                }
                assert_int_equal(fixture_set_up(state), 0);
                lua_State *L = *state;
                lua_register(L, "new_userdata", new_userdata);
                assert_true(perigee_startprofile(L, NULL, NULL));
                check(L, operations[operation][0], operations[operation][1], handlers[handler], operands[pair]);
                assert_int_equal(fixture_tear_down(state), 0);
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(lookups_are_the_operations_that_take_the_slow_path)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
