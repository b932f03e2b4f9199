// Shapes: sharing, lookup, their bounds, and their collection.
#include "tests/unit/support/fixture.h"

static String *numbered_key(lua_State *L, int number) {
    return string_format(L, "key%d", number);
}

static void the_same_keys_in_the_same_order_share_a_shape(void **state) {
    lua_State *L = *state;
    run_code(L, "built = {x = 1, y = 2} grown = {} grown.x = 3 grown['y' .. ''] = 4 reversed = {y = 1, x = 2} "
                "listed = setmetatable({10, 20, x = 1, y = 2}, {})");
    const Shape *shape = global_table(L, "built")->shape;
    assert_int_equal(shape->count, 2);
    assert_ptr_equal(global_table(L, "grown")->shape, shape);
    assert_ptr_equal(global_table(L, "listed")->shape, shape);
    assert_ptr_not_equal(global_table(L, "reversed")->shape, shape);
    run_code(L, "grown.x = nil");
    assert_ptr_equal(global_table(L, "grown")->shape, shape);
}

// With half the buckets in use, many of these keys collide.
static void every_key_keeps_its_position_up_to_the_limit(void **state) {
    lua_State *L = *state;
    Global *g = L->global;
    lua_gc(L, LUA_GCSTOP);
    for (int first = 0; first < 2000; first += 100) {
        Shape *shape = g->shapes.empty;
        for (int count = 1; count <= SHAPE_MAX_KEYS; count++) {
            Shape *parent = shape;
            String *key = numbered_key(L, first + count);
            assert_null(shape_find_transition(g, parent, key));
            shape = shape_add(g, parent, key, KEY_CONSTANT);
            assert_non_null(shape);
            assert_ptr_equal(shape_add(g, parent, key, KEY_CONSTANT), shape);
            assert_int_equal(shape_find(parent, key), 0);
            for (int number = 1; number <= SHAPE_MAX_KEYS + 8; number++) {
                assert_int_equal(shape_find(shape, numbered_key(L, first + number)), number <= count ? number : 0);
            }
        }
        assert_null(shape_add(g, shape, numbered_key(L, -1), KEY_CONSTANT));
    }
}

static void a_table_past_the_limit_becomes_a_dictionary(void **state) {
    lua_State *L = *state;
    lua_newtable(L);
    const Table *table = stack_slot(L, -1)->as.table;
    for (int count = 1; count <= SHAPE_MAX_KEYS + 1; count++) {
        const char *key = lua_pushfstring(L, "key%d", count);
        lua_pushinteger(L, count);
        lua_setfield(L, 1, key);
        lua_pop(L, 1);
        assert_int_equal(table_is_dictionary(table), count > SHAPE_MAX_KEYS);
    }
    for (int count = 1; count <= SHAPE_MAX_KEYS + 1; count++) {
        assert_int_equal(table_get_name(table, numbered_key(L, count))->as.integer, count);
    }
}

static void events_are_found_wherever_their_keys_are(void **state) {
    lua_State *L = *state;
    run_code(L, "meta = {first = 1, __add = 2, third = 3, __index = 4}");
    const Table *metatable = global_table(L, "meta");
    assert_int_equal(metatable_look_up(L->global, metatable, EVENT_ADD)->as.integer, 2);
    assert_int_equal(metatable_look_up(L->global, metatable, EVENT_INDEX)->as.integer, 4);
    assert_true(is_nil(metatable_look_up(L->global, metatable, EVENT_SUB)));
}

static void computed_keys_make_few_shapes(void **state) {
    lua_State *L = *state;
    lua_gc(L, LUA_GCSTOP);
    const uint32_t before = L->global->shapes.count;
    run_code(L, "all = {} for i = 1, 5000 do all[i] = {['key' .. i] = i} end "
                "for i = 1, 5000 do assert(all[i]['key' .. i] == i) end");
    assert_in_range(L->global->shapes.count - before, 1, 1000);
}

static void shapes_die_with_their_last_table(void **state) {
    lua_State *L = *state;
    lua_gc(L, LUA_GCCOLLECT);
    const uint32_t before = L->global->shapes.count;
    run_code(L, "all = {} for i = 1, 100 do all[i] = load('return {key' .. i .. ' = 1}')() end");
    lua_gc(L, LUA_GCCOLLECT);
    assert_int_equal(L->global->shapes.count, before + 100);
    run_code(L, "all = nil");
    lua_gc(L, LUA_GCCOLLECT);
    assert_int_equal(L->global->shapes.count, before);
}

static void frozen_tables_share_a_shape_of_their_own(void **state) {
    lua_State *L = *state;
    run_code(L, "one, two, open = {x = 1}, {x = 2}, {x = 3}");
    table_freeze(L, global_table(L, "one"));
    table_freeze(L, global_table(L, "two"));
    assert_ptr_equal(global_table(L, "one")->shape, global_table(L, "two")->shape);
    assert_ptr_not_equal(global_table(L, "one")->shape, global_table(L, "open")->shape);
    run_code(L, "assert(two.x == 2) assert(not pcall(function() two.x = 0 end)) local later = {} later.x = 1 "
                "later.x = 2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(the_same_keys_in_the_same_order_share_a_shape),
        STATE_TEST(every_key_keeps_its_position_up_to_the_limit),
        STATE_TEST(a_table_past_the_limit_becomes_a_dictionary),
        STATE_TEST(events_are_found_wherever_their_keys_are),
        STATE_TEST(computed_keys_make_few_shapes),
        STATE_TEST(shapes_die_with_their_last_table),
        STATE_TEST(frozen_tables_share_a_shape_of_their_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
