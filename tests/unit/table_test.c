// Tables against a model: an array with one cell for each key of a fixed set, where 0 stands for nil.
#include "tests/unit/support/fixture.h"

// Key number n is the integer n + 1 while n is below SEQUENCE_KEYS. Names come next, then keys of every other type.
enum { SEQUENCE_KEYS = 300, NAME_KEYS = 60, OTHER_KEYS = 62, KEY_COUNT = SEQUENCE_KEYS + NAME_KEYS + OTHER_KEYS };

static const char make_keys[] =
    "local keys = {} "
    "local function add(key) keys[#keys + 1] = key end "
    "for i = 1, 300 do add(i) end "
    "for i = 1, 60 do add('name' .. i) end "
    "for i = 1, 10 do add(1 - i) add(i << 40) add(i + 0.5) add({}) add(function() return i end) "
    "add(('long'):rep(11) .. i) end "
    "add(true) add(false) "
    "return keys";

typedef struct Trial {
    lua_State *L;
    Table *table;
    Value keys[KEY_COUNT];
    int64_t model[KEY_COUNT];
} Trial;

static void begin_trial(Trial *trial, lua_State *L, int items, int fields) {
    lua_settop(L, 0);
    run_code(L, make_keys);
    assert_int_equal(lua_rawlen(L, 1), KEY_COUNT);
    *trial = (Trial){.L = L};
    for (int number = 0; number < KEY_COUNT; number++) {
        copy_value(&trial->keys[number], table_get_integer(L->global, stack_slot(L, -1)->as.table, number + 1));
    }
    lua_createtable(L, items, fields);
    trial->table = stack_slot(L, -1)->as.table;
}

static void store(Trial *trial, size_t number, int64_t content) {
    const Value value = content != 0 ? integer_value(content) : absent_value;
    table_set(trial->L, trial->table, &trial->keys[number], &value, KEY_COMPUTED);
    trial->model[number] = content;
}

static void check_key(const Trial *trial, size_t number) {
    const Value *found = table_get(trial->L->global, trial->table, &trial->keys[number]);
    assert_int_equal(is_nil(found) ? 0 : found->as.integer, trial->model[number]);
}

static void check_border(const Trial *trial) {
    const uint64_t border = table_length(trial->L->global, trial->table);
    assert_in_range(border, 0, SEQUENCE_KEYS);
    assert_true(border == 0 || trial->model[border - 1] != 0);
    assert_true(border == SEQUENCE_KEYS || trial->model[border] == 0);
}

static size_t number_of(const Trial *trial, const Value *key) {
    size_t number = 0;
    while (number < KEY_COUNT - 1 && !value_raw_equal(&trial->keys[number], key)) {
        number++;
    }
    assert_true(value_raw_equal(&trial->keys[number], key));
    return number;
}

// With `random`, it clears fields on the way, both behind and ahead, and collects.
static void check_traversal(Trial *trial, Random *random) {
    lua_State *L = trial->L;
    bool seen[KEY_COUNT] = {false};
    lua_pushnil(L);
    while (lua_next(L, 2)) {
        const size_t number = number_of(trial, stack_slot(L, -2));
        assert_false(seen[number]);
        assert_int_equal(lua_tointeger(L, -1), trial->model[number]);
        seen[number] = true;
        lua_pop(L, 1);
        if (random != NULL) {
            store(trial, random_below(random, 2) ? number : random_below(random, KEY_COUNT), 0);
            lua_gc(L, LUA_GCSTEP, 0);
        }
    }
    for (size_t number = 0; number < KEY_COUNT; number++) {
        assert_true(seen[number] || trial->model[number] == 0);
        check_key(trial, number);
    }
}

// Each phase favours one range of keys, and either filling or emptying, so that the table changes its layout.
static void random_stores_agree_with_the_model(void **state) {
    static const size_t ranges[][2] = {
        {0, 8}, {0, SEQUENCE_KEYS}, {250, 50}, {SEQUENCE_KEYS, 12}, {SEQUENCE_KEYS, NAME_KEYS}, {0, KEY_COUNT},
    };
    Trial trial;
    size_t dictionaries = 0;
    size_t shaped = 0;
    for (uint64_t seed = 1; seed <= 4 + ROUNDS(100); seed++) {
        Random random = {seed};
        begin_trial(&trial, *state, (int)random_below(&random, 3) * 20, (int)random_below(&random, 3) * 3);
        for (int phase = 0; phase < 12; phase++) {
            const size_t *range = ranges[seed == 1 && phase == 0 ? 3 : random_below(&random, 6)];
            const size_t removals = random_below(&random, 3) * 45;
            for (int64_t step = 1; step <= 400; step++) {
                const size_t number = range[0] + random_below(&random, range[1]);
                store(&trial, number, random_below(&random, 100) < removals ? 0 : step);
                check_key(&trial, number);
                check_key(&trial, random_below(&random, KEY_COUNT));
                check_border(&trial);
            }
            dictionaries += table_is_dictionary(trial.table);
            shaped += !table_is_dictionary(trial.table);
            check_traversal(&trial, phase % 4 == 3 ? &random : NULL);
        }
    }
    assert_true(dictionaries > 0 && shaped > 0);
}

static void a_sequence_has_one_border_however_it_was_filled(void **state) {
    Trial trial;
    for (size_t stride = 1; stride < SEQUENCE_KEYS; stride += 30) {
        begin_trial(&trial, *state, 0, 0);
        // Each stride is coprime to the number of keys.
        for (size_t step = 0; step < SEQUENCE_KEYS; step++) {
            store(&trial, (SEQUENCE_KEYS - 1 + step * (SEQUENCE_KEYS - stride)) % SEQUENCE_KEYS, 1);
        }
        for (size_t length = SEQUENCE_KEYS; length > 0; length--) {
            assert_int_equal(table_length(trial.L->global, trial.table), length);
            store(&trial, length - 1, 0);
        }
        assert_int_equal(table_length(trial.L->global, trial.table), 0);
    }
}

static void the_search_for_a_border_does_not_overflow(void **state) {
    run_code(*state, "local t = {} for bit = 62, 0, -1 do t[1 << bit] = true end t[math.maxinteger] = true "
                     "local border = #t assert(t[border] and (border == math.maxinteger or not t[border + 1]))");
}

static void equal_keys_of_different_forms_are_one_key(void **state) {
    run_code(*state, "local t = {[1.0] = 'one', [-0.0] = 'zero', [2^53] = 'large', [('x'):rep(50)] = 'long'} "
                     "assert(t[1] == 'one' and t[0] == 'zero' and t[1 << 53] == 'large') "
                     "assert(t[('xx'):rep(25)] == 'long') "
                     "for key in pairs(t) do assert(math.type(key) ~= 'float') end");
}

static void fields_are_traversed_in_the_order_they_came(void **state) {
    Trial trial;
    lua_State *L = *state;
    begin_trial(&trial, L, 0, 0);
    for (size_t number = SEQUENCE_KEYS; number < KEY_COUNT; number++) {
        store(&trial, number, 1);
    }
    size_t expected = SEQUENCE_KEYS;
    for (lua_pushnil(L); lua_next(L, 2); lua_pop(L, 1)) {
        assert_int_equal(number_of(&trial, stack_slot(L, -2)), expected++);
    }
    assert_int_equal(expected, KEY_COUNT);
}

static void keys_that_come_and_go_do_not_grow_a_dictionary(void **state) {
    lua_State *L = *state;
    run_code(L, "queue = {} for i = 1, 20000 do queue[-i] = i queue[10 - i] = nil end");
    assert_in_range(table_dictionary(global_table(L, "queue"))->capacity, 10, 64);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(random_stores_agree_with_the_model),
        STATE_TEST(a_sequence_has_one_border_however_it_was_filled),
        STATE_TEST(the_search_for_a_border_does_not_overflow),
        STATE_TEST(equal_keys_of_different_forms_are_one_key),
        STATE_TEST(fields_are_traversed_in_the_order_they_came),
        STATE_TEST(keys_that_come_and_go_do_not_grow_a_dictionary),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
