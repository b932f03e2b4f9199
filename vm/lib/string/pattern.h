// A pattern is compiled once into a row of items, which the matcher walks.
// Patterns have no alternatives, so every match passes every item in order. Capture numbers are therefore known when
// compiling, and backtracking never has to undo a capture. A malformed part becomes an item too: as in the reference,
// it is an error only for a match that gets that far.
#ifndef PERIGEE_LIB_STRING_PATTERN_H
#define PERIGEE_LIB_STRING_PATTERN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lua.h"
#include "vm/lib/meter.h"
#include "vm/lib/string/byte_set.h"

enum { PATTERN_MAX_CAPTURES = 32 };

typedef enum {
    ITEM_ACCEPT,
    ITEM_LITERAL,    // The `length` bytes at `bytes`, of which `byte` is the first.
    ITEM_ONE,        // One byte of `set`.
    ITEM_OPTIONAL,   // `set?`
    ITEM_GREEDY,     // `set*`, or `set+` when `length` is 1.
    ITEM_POSSESSIVE, // The same, where giving bytes back cannot help what follows.
    ITEM_LAZY,       // `set-`
    ITEM_OPEN,       // The start of capture `index`, or a position capture.
    ITEM_CLOSE,      // The end of capture `index`.
    ITEM_REFERENCE,  // The text of capture `index` again.
    ITEM_BALANCE,    // From `byte` to the matching `closer`.
    ITEM_FRONTIER,   // The edge of `set`.
    ITEM_END,        // The end of the subject.
    ITEM_ERROR,      // Raises `message`, which may format `index`.
} ItemKind;

// How to find the end of a run of bytes from a set.
typedef enum { RUN_BY_TESTING, RUN_TO_END, RUN_TO_BYTE } RunKind;

typedef struct Item {
    uint8_t kind; // An ItemKind.
    uint8_t run;  // A RunKind. RUN_TO_BYTE stops at `byte`.
    uint8_t byte;
    uint8_t closer;
    uint8_t index;
    uint8_t length;
    union {
        const char *bytes;
        const ByteSet *set;
        const char *message;
    };
    // The later item that must take the first byte after this one, or NULL if there is no single such item.
    const struct Item *follower;
} Item;

typedef struct {
    const Item *leader;      // The item that must take the first byte of a match, or NULL.
    const Item *leading_run; // A repeat at the start, if a failure also rules out starting later in its run.
    size_t compile_steps;
    uint32_t position_captures; // One bit for each capture.
    uint32_t unfinished_captures;
    int capture_count;
    bool anchored;
    Item items[];
} Pattern;

typedef struct {
    const char *start;
    const char *end;
} Span;

typedef struct {
    Meter meter;
    const Pattern *pattern;
    Span subject;
    Span *captures; // Room for PATTERN_MAX_CAPTURES.
} Matcher;

// Pushes the table in which `pattern_push_cached` keeps what it has compiled.
void pattern_push_cache(lua_State *L);
// Pushes a userdata that owns the compiled form of the string at `index`. `cache` is an absolute index or an upvalue.
const Pattern *pattern_push_cached(lua_State *L, int cache, int index);
// The same without a cache. A leading caret is an ordinary byte unless `allow_anchor` is set.
const Pattern *pattern_push_compiled(lua_State *L, const char *text, size_t length, bool allow_anchor);

// Finds the first match that starts at or after `from` and does not end at `previous_end`, which may be NULL.
// The result's `start` is NULL if there is none.
Span pattern_search(Matcher *matcher, const char *from, const char *previous_end);

#endif
