// Compiles patterns. The text is read twice: first to size the one userdata that holds the result, then to fill it.
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "lauxlib.h"
#include "lua.h"
#include "perigee.h"
#include "vm/api/api.h"
#include "vm/lib/string/pattern.h"
#include "vm/object/table.h"
#include "vm/object/userdata.h"

enum {
    // With this bound the matcher can charge every item alike.
    MAX_LITERAL_LENGTH = METER_BYTES_PER_STEP,
    // Compiling is charged for each this many elements of the text.
    ELEMENTS_PER_BATCH = 64,
};

typedef struct {
    lua_State *L;
    const unsigned char *next;
    const unsigned char *end;
    // While sizing these three are NULL, and writes go to the scratch fields.
    Item *items;
    ByteSet *sets;
    char *bytes;
    size_t item_count;
    size_t set_count;
    size_t byte_count;
    size_t element_count;
    Item *last_item;
    Item scratch_item;
    ByteSet scratch_set;
    int capture_count;
    uint32_t open_captures;
    uint32_t position_captures;
    bool has_reference;
} Compiler;

static void count_element(Compiler *compiler) {
    if (++compiler->element_count % ELEMENTS_PER_BATCH == 0) {
        perigee_spend(compiler->L, ELEMENTS_PER_BATCH);
    }
}

static Item *add_item(Compiler *compiler, ItemKind kind) {
    Item *item = compiler->items != NULL ? &compiler->items[compiler->item_count] : &compiler->scratch_item;
    compiler->item_count++;
    *item = (Item){.kind = (uint8_t)kind};
    compiler->last_item = item;
    return item;
}

static ByteSet *add_set(Compiler *compiler) {
    ByteSet *set = compiler->sets != NULL ? &compiler->sets[compiler->set_count] : &compiler->scratch_set;
    compiler->set_count++;
    *set = (ByteSet){.complemented = false};
    return set;
}

// No match gets past the error, so the rest of the text is dropped.
static Item *add_error(Compiler *compiler, const char *message) {
    Item *item = add_item(compiler, ITEM_ERROR);
    item->message = message;
    compiler->next = compiler->end;
    return item;
}

static bool accept_byte(Compiler *compiler, unsigned char byte) {
    if (compiler->next == compiler->end || *compiler->next != byte) {
        return false;
    }
    compiler->next++;
    return true;
}

static bool at_repeat(const Compiler *compiler) {
    if (compiler->next == compiler->end) {
        return false;
    }
    const unsigned char byte = *compiler->next;
    return byte == '*' || byte == '+' || byte == '-' || byte == '?';
}

static void compile_set_use(Compiler *compiler, const ByteSet *set) {
    const unsigned char repeat = at_repeat(compiler) ? *compiler->next++ : '\0';
    const ItemKind kind = repeat == '\0'  ? ITEM_ONE
                          : repeat == '?' ? ITEM_OPTIONAL
                          : repeat == '-' ? ITEM_LAZY
                                          : ITEM_GREEDY;
    Item *item = add_item(compiler, kind);
    item->set = set;
    item->length = repeat == '+';
}

static void compile_byte(Compiler *compiler, unsigned char byte) {
    if (at_repeat(compiler)) {
        ByteSet *set = add_set(compiler);
        pattern_set_add_range(set, byte, byte);
        compile_set_use(compiler, set);
        return;
    }
    Item *item = compiler->last_item;
    if (item == NULL || item->kind != ITEM_LITERAL || item->length == MAX_LITERAL_LENGTH) {
        item = add_item(compiler, ITEM_LITERAL);
        item->byte = byte;
        item->bytes = compiler->bytes != NULL ? compiler->bytes + compiler->byte_count : NULL;
    }
    if (compiler->bytes != NULL) {
        compiler->bytes[compiler->byte_count] = (char)byte;
    }
    compiler->byte_count++;
    item->length++;
}

// Returns the bracket that ends the set whose first member is next, or NULL.
static const unsigned char *find_closing_bracket(Compiler *compiler) {
    const size_t length = (size_t)(compiler->end - compiler->next);
    for (size_t offset = 0; offset < length; offset++) {
        count_element(compiler);
        if (compiler->next[offset] == '%') {
            offset++;
        } else if (compiler->next[offset] == ']' && offset > 0) {
            return compiler->next + offset;
        }
    }
    return NULL;
}

// Reads a set whose opening bracket is behind. Returns NULL, having added an error, if it does not end.
static const ByteSet *read_bracketed_set(Compiler *compiler) {
    const bool complemented = accept_byte(compiler, '^');
    const unsigned char *close = find_closing_bracket(compiler);
    if (close == NULL) {
        add_error(compiler, "malformed pattern (missing ']')");
        return NULL;
    }
    ByteSet *set = add_set(compiler);
    for (const unsigned char *member = compiler->next; member < close;) {
        count_element(compiler);
        if (member[0] == '%') {
            const ByteSet *class = pattern_set_of_class(member[1]);
            if (class != NULL) {
                pattern_set_add_class(set, class);
            } else {
                pattern_set_add_range(set, member[1], member[1]);
            }
            member += 2;
        } else if (close - member > 2 && member[1] == '-') {
            pattern_set_add_range(set, member[0], member[2]);
            member += 3;
        } else {
            pattern_set_add_range(set, member[0], member[0]);
            member++;
        }
    }
    if (complemented) {
        pattern_set_complement(set);
    }
    compiler->next = close + 1;
    return set;
}

static void compile_open(Compiler *compiler) {
    if (compiler->capture_count == PATTERN_MAX_CAPTURES) {
        add_error(compiler, "too many captures");
        return;
    }
    const int index = compiler->capture_count++;
    add_item(compiler, ITEM_OPEN)->index = (uint8_t)index;
    if (accept_byte(compiler, ')')) {
        compiler->position_captures |= UINT32_C(1) << index;
    } else {
        compiler->open_captures |= UINT32_C(1) << index;
    }
}

static void compile_close(Compiler *compiler) {
    for (int index = compiler->capture_count - 1; index >= 0; index--) {
        if ((compiler->open_captures >> index & 1) != 0) {
            compiler->open_captures &= ~(UINT32_C(1) << index);
            add_item(compiler, ITEM_CLOSE)->index = (uint8_t)index;
            return;
        }
    }
    add_error(compiler, "invalid pattern capture");
}

static void compile_reference(Compiler *compiler, int number) {
    if (number == 0 || number > compiler->capture_count || (compiler->open_captures >> (number - 1) & 1) != 0) {
        add_error(compiler, "invalid capture index %%%d")->index = (uint8_t)number;
    } else if ((compiler->position_captures >> (number - 1) & 1) != 0) {
        // A position is not text, so nothing matches it: one byte of the empty set says so.
        const ByteSet *empty = add_set(compiler);
        add_item(compiler, ITEM_ONE)->set = empty;
    } else {
        add_item(compiler, ITEM_REFERENCE)->index = (uint8_t)(number - 1);
        compiler->has_reference = true;
    }
}

static void compile_balance(Compiler *compiler) {
    if (compiler->end - compiler->next < 2) {
        add_error(compiler, "malformed pattern (missing arguments to '%%b')");
        return;
    }
    Item *item = add_item(compiler, ITEM_BALANCE);
    item->byte = *compiler->next++;
    item->closer = *compiler->next++;
}

static void compile_frontier(Compiler *compiler) {
    if (!accept_byte(compiler, '[')) {
        add_error(compiler, "missing '[' after '%%f' in pattern");
        return;
    }
    const ByteSet *set = read_bracketed_set(compiler);
    if (set != NULL) {
        add_item(compiler, ITEM_FRONTIER)->set = set;
    }
}

static void compile_escape(Compiler *compiler) {
    if (compiler->next == compiler->end) {
        add_error(compiler, "malformed pattern (ends with '%%')");
        return;
    }
    const unsigned char letter = *compiler->next++;
    const ByteSet *class = pattern_set_of_class(letter);
    if (class != NULL) {
        compile_set_use(compiler, class);
    } else if (letter == 'b') {
        compile_balance(compiler);
    } else if (letter == 'f') {
        compile_frontier(compiler);
    } else if (letter >= '0' && letter <= '9') {
        compile_reference(compiler, letter - '0');
    } else {
        compile_byte(compiler, letter);
    }
}

static void compile_items(Compiler *compiler) {
    while (compiler->next < compiler->end) {
        count_element(compiler);
        const unsigned char byte = *compiler->next++;
        if (byte == '(') {
            compile_open(compiler);
        } else if (byte == ')') {
            compile_close(compiler);
        } else if (byte == '%') {
            compile_escape(compiler);
        } else if (byte == '.') {
            compile_set_use(compiler, pattern_set_of_all());
        } else if (byte == '[') {
            const ByteSet *set = read_bracketed_set(compiler);
            if (set != NULL) {
                compile_set_use(compiler, set);
            }
        } else if (byte == '$' && compiler->next == compiler->end) {
            add_item(compiler, ITEM_END);
        } else {
            compile_byte(compiler, byte);
        }
    }
    add_item(compiler, ITEM_ACCEPT);
}

static const Item *skip_captures(const Item *item) {
    while (item->kind == ITEM_OPEN || item->kind == ITEM_CLOSE) {
        item++;
    }
    return item;
}

static bool is_greedy(const Item *item) {
    return item->kind == ITEM_GREEDY || item->kind == ITEM_POSSESSIVE;
}

static bool must_take_byte(const Item *item) {
    return item->kind == ITEM_LITERAL || item->kind == ITEM_ONE || item->kind == ITEM_BALANCE ||
           (is_greedy(item) && item->length > 0);
}

// Tells whether `next` can only succeed, or always succeeds, at the end of the longest run of `set`.
static bool needs_longest_run(const ByteSet *set, const Item *next) {
    if (next->kind == ITEM_ACCEPT || next->kind == ITEM_END) {
        return true;
    }
    if (next->kind == ITEM_LITERAL || next->kind == ITEM_BALANCE) {
        return !pattern_set_always_has(set, next->byte) && !pattern_set_depends_on_locale(set, next->byte);
    }
    return must_take_byte(next) && pattern_sets_are_disjoint(set, next->set);
}

static void tune_repeat(Item *item) {
    const Item *next = skip_captures(item + 1);
    item->follower = must_take_byte(next) ? next : NULL;
    if (item->kind == ITEM_OPTIONAL) {
        return;
    }
    const int outsider = pattern_set_sole_outsider(item->set);
    if (item->set == pattern_set_of_all()) {
        item->run = RUN_TO_END;
    } else if (outsider >= 0) {
        item->run = RUN_TO_BYTE;
        item->byte = (uint8_t)outsider;
    }
    const bool may_stop_early = item->kind == ITEM_LAZY && next->kind == ITEM_ACCEPT;
    if (!may_stop_early && needs_longest_run(item->set, next)) {
        item->kind = ITEM_POSSESSIVE;
    }
}

static void tune(Pattern *pattern, Compiler *compiler) {
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it takes the sizing pass's null items for these.
    for (Item *item = pattern->items; item->kind != ITEM_ACCEPT; item++) {
        count_element(compiler);
        if (item->kind == ITEM_OPTIONAL || item->kind == ITEM_GREEDY || item->kind == ITEM_LAZY) {
            tune_repeat(item);
        }
    }
    const Item *first = skip_captures(pattern->items);
    pattern->leader = must_take_byte(first) ? first : NULL;
    // A later start in the same run tries the rest at some of the same places. Only a reference can tell them apart.
    const bool repeats = is_greedy(first) || first->kind == ITEM_LAZY;
    pattern->leading_run = repeats && !compiler->has_reference ? first : NULL;
}

const Pattern *pattern_push_compiled(lua_State *L, const char *text, size_t length, bool allow_anchor) {
    // No byte of the text adds more than an item, a set and itself.
    if (length >= (SIZE_MAX - sizeof(Pattern)) / (sizeof(Item) + sizeof(ByteSet) + 1)) {
        luaL_error(L, "pattern too complex");
    }
    const bool anchored = allow_anchor && length > 0 && text[0] == '^';
    const unsigned char *start = (const unsigned char *)text + anchored;
    const unsigned char *end = (const unsigned char *)text + length;
    Compiler sizes = {.L = L, .next = start, .end = end};
    compile_items(&sizes);

    const size_t size =
        sizeof(Pattern) + sizes.item_count * sizeof(Item) + sizes.set_count * sizeof(ByteSet) + sizes.byte_count;
    Pattern *pattern = lua_newuserdatauv(L, size + _Alignof(ByteSet), 0);
    char *after_items = (char *)(pattern->items + sizes.item_count);
    ByteSet *sets = (ByteSet *)(void *)(after_items + (0 - (uintptr_t)after_items) % _Alignof(ByteSet));
    Compiler compiler = {
        .L = L,
        .next = start,
        .end = end,
        .items = pattern->items,
        .sets = sets,
        .bytes = (char *)(sets + sizes.set_count),
        .element_count = sizes.element_count,
    };
    compile_items(&compiler);
    tune(pattern, &compiler);
    pattern->compile_steps = compiler.element_count - compiler.element_count % ELEMENTS_PER_BATCH;
    pattern->position_captures = compiler.position_captures;
    pattern->unfinished_captures = compiler.open_captures;
    pattern->capture_count = compiler.capture_count;
    pattern->anchored = anchored;
    return pattern;
}

// The values are weak, so patterns that a program builds as it goes do not pile up.
void pattern_push_cache(lua_State *L) {
    lua_newtable(L);
    lua_createtable(L, 0, 1);
    lua_pushliteral(L, "v");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
}

const Pattern *pattern_push_cached(lua_State *L, int cache, int index) {
    const Value *known = table_get(L->global, TABLE_AT(cache), SLOT(index));
    if (is_userdata(known)) {
        copy_value(PUSH(), known);
        const Pattern *pattern = userdata_bytes(known->as.userdata);
        // A hit costs the steps of a miss, so that a script's count does not depend on when the collector ran.
        if (pattern->compile_steps > 0) {
            perigee_spend(L, pattern->compile_steps);
        }
        return pattern;
    }
    size_t length;
    const char *text = lua_tolstring(L, index, &length);
    const Pattern *pattern = pattern_push_compiled(L, text, length, true);
    lua_pushvalue(L, index);
    lua_pushvalue(L, -2);
    lua_rawset(L, cache);
    return pattern;
}
