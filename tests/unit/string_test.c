// Strings, and the set that interns the short ones.
#include "tests/unit/support/fixture.h"

#include <stdio.h>

static String *push_string(lua_State *L, const char *bytes, size_t length) {
    lua_pushlstring(L, bytes, length);
    return stack_slot(L, -1)->as.string;
}

static void only_short_strings_are_interned(void **state) {
    lua_State *L = *state;
    char bytes[STRING_MAX_SHORT * 2];
    Random random = {1};
    for (size_t length = 0; length < sizeof bytes; length++) {
        bytes[length] = (char)random_bits(&random);
        String *first = push_string(L, bytes, length);
        String *second = push_string(L, bytes, length);
        assert_int_equal(first == second, length <= STRING_MAX_SHORT);
        assert_int_equal(string_is_short(first), length <= STRING_MAX_SHORT);
        assert_true(string_equal(first, second));
        assert_int_equal(string_hash(L->global, first), string_hash(L->global, second));
        assert_int_equal(first->length, length);
        assert_int_equal(memcmp(first->bytes, bytes, length), 0);
        assert_int_equal(first->bytes[length], '\0');
        lua_pop(L, 2);
    }
}

// A hash that skipped a byte would let a script flood one chain. Chance makes about one run in a million collide once.
static void every_byte_counts_for_equality_and_for_the_hash(void **state) {
    lua_State *L = *state;
    char bytes[STRING_MAX_SHORT * 2] = {0};
    size_t collisions = 0;
    for (size_t length = 1; length <= sizeof bytes; length++) {
        String *zeros = push_string(L, bytes, length);
        for (size_t changed = 0; changed < length; changed++) {
            bytes[changed] = 1;
            String *other = push_string(L, bytes, length);
            bytes[changed] = 0;
            assert_false(string_equal(zeros, other));
            collisions += string_hash(L->global, zeros) == string_hash(L->global, other);
            lua_pop(L, 1);
        }
        lua_pop(L, 1);
    }
    assert_in_range(collisions, 0, 1);
}

// Strings die, are found again before they are swept, and leave gaps among their neighbours in the set.
static void survivors_are_found_while_others_die(void **state) {
    enum { NAMES = 3000 };
    lua_State *L = *state;
    Random random = {2};
    lua_createtable(L, NAMES, 0);
    for (int round = 0; round < ROUNDS(200000); round++) {
        const int number = 1 + (int)random_below(&random, NAMES);
        char text[16];
        const String *string = push_string(L, text, (size_t)snprintf(text, sizeof text, "name%d", number));
        assert_string_equal(string->bytes, text);
        assert_false(is_dead(L->global, string));
        if (lua_rawgeti(L, 1, number) != LUA_TNIL) {
            assert_ptr_equal(stack_slot(L, -1)->as.string, string);
        }
        lua_pushnil(L);
        lua_pushvalue(L, random_below(&random, 3) == 0 ? -3 : -1);
        lua_rawseti(L, 1, number);
        lua_settop(L, 1);
        collector_work(L, 8);
    }
    assert_true(L->global->collector.cycle > 2);
}

static void the_set_shrinks_when_its_strings_die(void **state) {
    lua_State *L = *state;
    const StringSet *set = &L->global->strings;
    lua_gc(L, LUA_GCSTOP);
    run_code(L, "all = {} for i = 1, 50000 do all[i] = 'name' .. i end");
    assert_true(set->count > 50000 && set->mask >= set->count);
    run_code(L, "all = nil collectgarbage() collectgarbage()");
    assert_true(set->count < 1000 && set->mask < 8192);
}

static void event_keys_are_marked_however_they_are_made(void **state) {
    lua_State *L = *state;
    for (Event event = 0; event < EVENT_COUNT; event++) {
        assert_int_equal(string_format(L, "__%s", event_name(event))->event, event);
        assert_int_equal(string_from_text(L, event_name(event))->event, EVENT_NONE);
    }
}

static void comparison_looks_past_zero_bytes(void **state) {
    static const struct {
        const char *bytes;
        size_t length;
    } ascending[] = {{"", 0},     {"\0", 1},   {"\0\0", 2}, {"a", 1},   {"a\0", 2},
                     {"a\0a", 3}, {"a\0b", 3}, {"ab", 2},   {"\xff", 1}};
    lua_State *L = *state;
    for (size_t left = 0; left < sizeof ascending / sizeof *ascending; left++) {
        for (size_t right = 0; right < sizeof ascending / sizeof *ascending; right++) {
            const String *first = push_string(L, ascending[left].bytes, ascending[left].length);
            const int order = string_compare(first, push_string(L, ascending[right].bytes, ascending[right].length));
            assert_int_equal(order < 0, left < right);
            assert_int_equal(order > 0, left > right);
            lua_pop(L, 2);
        }
    }
}

static void formatting_takes_every_directive(void **state) {
    const String *text = string_format(*state, "%s %d %I %f %f %c %U %%", "text", -7, (lua_Integer)INT64_MIN, 2.0, 0.1,
                                       'x', (long)0x20ac);
    assert_string_equal(text->bytes, "text -7 -9223372036854775808 2.0 0.1 x \xe2\x82\xac %");
}

static void code_points_take_the_fewest_bytes(void **state) {
    (void)state;
    static const uint32_t largest[UTF8_MAX_BYTES] = {0x7f, 0x7ff, 0xffff, 0x1fffff, 0x3ffffff, 0x7fffffff};
    char buffer[UTF8_MAX_BYTES];
    for (size_t length = 1; length < UTF8_MAX_BYTES; length++) {
        assert_int_equal(string_encode_utf8(buffer, largest[length - 1]), length);
        assert_int_equal(string_encode_utf8(buffer, largest[length - 1] + 1), length + 1);
    }
    assert_int_equal(string_encode_utf8(buffer, largest[UTF8_MAX_BYTES - 1]), UTF8_MAX_BYTES);
    assert_memory_equal(buffer, "\xfd\xbf\xbf\xbf\xbf\xbf", UTF8_MAX_BYTES);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(only_short_strings_are_interned),
        STATE_TEST(every_byte_counts_for_equality_and_for_the_hash),
        STATE_TEST(survivors_are_found_while_others_die),
        STATE_TEST(the_set_shrinks_when_its_strings_die),
        STATE_TEST(event_keys_are_marked_however_they_are_made),
        STATE_TEST(comparison_looks_past_zero_bytes),
        STATE_TEST(formatting_takes_every_directive),
        cmocka_unit_test(code_points_take_the_fewest_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
