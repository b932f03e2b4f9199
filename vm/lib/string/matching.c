// `string.find`, `match`, `gmatch` and `gsub`. They share one upvalue, the cache of compiled patterns.
#include <stdbool.h>
#include <stddef.h>

#include "lauxlib.h"
#include "lua.h"
#include "vm/lib/buffer.h"
#include "vm/lib/meter.h"
#include "vm/lib/string/library.h"
#include "vm/lib/string/pattern.h"
#include "vm/lib/string/search.h"

#if defined(__GNUC__)
#define OWN_FRAME __attribute__((noinline))
#else
#define OWN_FRAME
#endif

#define CACHE_INDEX lua_upvalueindex(1)

enum {
    SUBJECT_ARGUMENT = 1,
    PATTERN_ARGUMENT = 2,
    REPLACEMENT_ARGUMENT = 3,
    // This many results fit the stack space that every C function starts with, beside what is here already.
    FEW_CAPTURES = LUA_MINSTACK / 2,
};

static inline size_t span_length(Span span) {
    return (size_t)(span.end - span.start);
}

static inline Span check_span(lua_State *L, int argument) {
    size_t length;
    const char *text = luaL_checklstring(L, argument, &length);
    return (Span){text, text + length};
}

static inline void push_span(Matcher *matcher, Span span) {
    meter_add_bytes(&matcher->meter, span_length(span));
    lua_pushlstring(matcher->meter.L, span.start, span_length(span));
}

static inline bool is_position_capture(const Matcher *matcher, int index) {
    return (matcher->pattern->position_captures >> index & 1) != 0;
}

static inline Span finished_capture(const Matcher *matcher, int index) {
    if ((matcher->pattern->unfinished_captures >> index & 1) != 0) {
        luaL_error(matcher->meter.L, "unfinished capture");
    }
    return matcher->captures[index];
}

static inline void push_capture(Matcher *matcher, int index) {
    if (is_position_capture(matcher, index)) {
        lua_pushinteger(matcher->meter.L, matcher->captures[index].start - matcher->subject.start + 1);
    } else {
        push_span(matcher, finished_capture(matcher, index));
    }
}

static inline int push_captures(Matcher *matcher) {
    const int count = matcher->pattern->capture_count;
    if (count > FEW_CAPTURES) {
        luaL_checkstack(matcher->meter.L, count, "too many captures");
    }
    for (int index = 0; index < count; index++) {
        push_capture(matcher, index);
    }
    return count;
}

static inline int push_captures_or_match(Matcher *matcher, Span match) {
    if (matcher->pattern->capture_count > 0) {
        return push_captures(matcher);
    }
    push_span(matcher, match);
    return 1;
}

static int push_failure(lua_State *L) {
    luaL_pushfail(L);
    return 1;
}

static void push_bounds(lua_State *L, Span subject, Span match) {
    lua_pushinteger(L, match.start - subject.start + 1);
    lua_pushinteger(L, match.end - subject.start);
}

// A closing bracket or parenthesis alone does not make `find` treat its argument as a pattern.
static bool has_magic(lua_State *L, Span text) {
    static const bool magic[256] = {['^'] = true, ['$'] = true, ['*'] = true, ['+'] = true, ['?'] = true,
                                    ['.'] = true, ['('] = true, ['['] = true, ['%'] = true, ['-'] = true};
    while (text.start < text.end) {
        const size_t count = meter_chunk(span_length(text));
        meter_spend_bytes(L, count);
        for (const char *stop = text.start + count; text.start < stop; text.start++) {
            if (magic[(unsigned char)*text.start]) {
                return true;
            }
        }
    }
    return false;
}

static int find_plain(lua_State *L, Span subject, const char *from, Span needle) {
    Meter meter = meter_start(L);
    const char *found = strlib_find_plain(&meter, from, subject.end, needle.start, span_length(needle));
    meter_finish(&meter);
    if (found == NULL) {
        return push_failure(L);
    }
    push_bounds(L, subject, (Span){found, found + span_length(needle)});
    return 2;
}

static inline int find_pattern(lua_State *L, Span subject, const char *from, bool with_bounds) {
    Span captures[PATTERN_MAX_CAPTURES];
    Matcher matcher = {meter_start(L), pattern_push_cached(L, CACHE_INDEX, PATTERN_ARGUMENT), subject, captures};
    const Span match = pattern_search(&matcher, from, NULL);
    int results;
    if (match.start == NULL) {
        results = push_failure(L);
    } else if (with_bounds) {
        push_bounds(L, subject, match);
        results = 2 + push_captures(&matcher);
    } else {
        results = push_captures_or_match(&matcher, match);
    }
    meter_finish(&matcher.meter);
    return results;
}

// Returns the place that the optional third argument names, or NULL if that is past the subject's end.
static inline const char *check_start(lua_State *L, Span subject) {
    const lua_Unsigned offset = strlib_start_offset(luaL_optinteger(L, 3, 1), span_length(subject));
    return offset <= span_length(subject) ? subject.start + offset : NULL;
}

static int strlib_find(lua_State *L) {
    const Span subject = check_span(L, SUBJECT_ARGUMENT);
    const Span pattern = check_span(L, PATTERN_ARGUMENT);
    const char *from = check_start(L, subject);
    if (from == NULL) {
        return push_failure(L);
    }
    if (lua_toboolean(L, 4) || !has_magic(L, pattern)) {
        return find_plain(L, subject, from, pattern);
    }
    return find_pattern(L, subject, from, true);
}

static int strlib_match(lua_State *L) {
    const Span subject = check_span(L, SUBJECT_ARGUMENT);
    check_span(L, PATTERN_ARGUMENT);
    const char *from = check_start(L, subject);
    return from != NULL ? find_pattern(L, subject, from, false) : push_failure(L);
}

// The iterator's upvalues are the subject, the compiled pattern and this.
typedef struct {
    const Pattern *pattern;
    Span subject;
    const char *next; // NULL when no match is left.
    const char *previous_end;
} Iteration;

static int strlib_gmatch_next(lua_State *L) {
    Iteration *iteration = lua_touserdata(L, lua_upvalueindex(3));
    if (iteration->next == NULL) {
        return 0;
    }
    Span captures[PATTERN_MAX_CAPTURES];
    Matcher matcher = {meter_start(L), iteration->pattern, iteration->subject, captures};
    const Span match = pattern_search(&matcher, iteration->next, iteration->previous_end);
    iteration->next = match.end;
    iteration->previous_end = match.end;
    const int results = match.start != NULL ? push_captures_or_match(&matcher, match) : 0;
    meter_finish(&matcher.meter);
    return results;
}

static int strlib_gmatch(lua_State *L) {
    const Span subject = check_span(L, SUBJECT_ARGUMENT);
    const Span text = check_span(L, PATTERN_ARGUMENT);
    const char *from = check_start(L, subject);
    lua_pushvalue(L, SUBJECT_ARGUMENT);
    // Here a leading caret is an ordinary byte, so the cached form of such a pattern would be wrong.
    const Pattern *pattern = *text.start == '^' ? pattern_push_compiled(L, text.start, span_length(text), false)
                                                : pattern_push_cached(L, CACHE_INDEX, PATTERN_ARGUMENT);
    Iteration *iteration = lua_newuserdatauv(L, sizeof *iteration, 0);
    *iteration = (Iteration){pattern, subject, from, NULL};
    lua_pushcclosure(L, strlib_gmatch_next, 3);
    return 1;
}

typedef struct {
    Matcher matcher;
    int replacement_type;
    Span template;            // The replacement, if it is a string.
    const char *first_escape; // In the template; its end if there is none.
    Span match;               // The latest; its end is NULL before the first.
    const char *copied;       // The subject is accounted for in the buffer up to here.
    luaL_Buffer buffer;
} Substitution;

static inline void add_span(Substitution *substitution, Span span) {
    meter_add_bytes(&substitution->matcher.meter, span_length(span));
    buffer_add(&substitution->buffer, span.start, span_length(span));
}

static void add_escape(Substitution *substitution, char escape) {
    Matcher *matcher = &substitution->matcher;
    lua_State *L = matcher->meter.L;
    const int count = matcher->pattern->capture_count;
    const int number = escape - '0';
    if (escape == '%') {
        luaL_addchar(&substitution->buffer, '%');
    } else if (number < 0 || number > 9) {
        luaL_error(L, "invalid use of '%%' in replacement string");
    } else if (number == 0 || (number == 1 && count == 0)) {
        add_span(substitution, substitution->match);
    } else if (number > count) {
        luaL_error(L, "invalid capture index %%%d", number);
    } else if (is_position_capture(matcher, number - 1)) {
        push_capture(matcher, number - 1);
        luaL_addvalue(&substitution->buffer);
    } else {
        add_span(substitution, finished_capture(matcher, number - 1));
    }
}

static inline void add_template(Substitution *substitution) {
    Meter *meter = &substitution->matcher.meter;
    Span rest = substitution->template;
    for (const char *escape = substitution->first_escape; escape < rest.end;) {
        add_span(substitution, (Span){rest.start, escape});
        // Lua strings end in a zero byte, which is refused here if the template ends in '%'.
        add_escape(substitution, escape[1]);
        meter_add_step(meter);
        rest.start = escape + 2;
        escape = *rest.start == '%' ? rest.start : strlib_find_byte(meter, rest.start, rest.end, '%');
    }
    add_span(substitution, rest);
}

// Finds the next match and does all that needs its captures: it expands a template, or pushes a key, or pushes a
// function and its arguments. Returns the number of captures pushed, or -1 if there is no match.
// The captures have a frame of their own, so that replacements that call `gsub` again use less of the C stack.
static OWN_FRAME int begin_replacement(Substitution *substitution) {
    Span captures[PATTERN_MAX_CAPTURES];
    Matcher *matcher = &substitution->matcher;
    matcher->captures = captures;
    const char *previous_end = substitution->match.end;
    const Span match =
        pattern_search(matcher, previous_end != NULL ? previous_end : matcher->subject.start, previous_end);
    int pushed = -1;
    if (match.start != NULL) {
        substitution->match = match;
        add_span(substitution, (Span){substitution->copied, match.start});
        substitution->copied = match.end;
        if (substitution->replacement_type == LUA_TFUNCTION) {
            lua_pushvalue(matcher->meter.L, REPLACEMENT_ARGUMENT);
            pushed = push_captures_or_match(matcher, match);
        } else if (substitution->replacement_type != LUA_TTABLE) {
            add_template(substitution);
            pushed = 0;
        } else if (matcher->pattern->capture_count > 0) {
            push_capture(matcher, 0);
            pushed = 1;
        } else {
            push_span(matcher, match);
            pushed = 1;
        }
    }
    matcher->captures = NULL;
    return pushed;
}

// Asks the function or table for the replacement. Returns false if it keeps the match as it is.
static inline bool finish_replacement(lua_State *L, Substitution *substitution, int capture_count) {
    meter_add_step(&substitution->matcher.meter);
    if (substitution->replacement_type == LUA_TFUNCTION) {
        lua_call(L, capture_count, 1);
    } else {
        lua_gettable(L, REPLACEMENT_ARGUMENT);
    }
    size_t length;
    const char *text = lua_tolstring(L, -1, &length);
    if (text != NULL) {
        meter_add_bytes(&substitution->matcher.meter, length);
        buffer_add_top(&substitution->buffer, text, length);
        return true;
    }
    if (lua_toboolean(L, -1)) {
        luaL_error(L, "invalid replacement value (a %s)", luaL_typename(L, -1));
    }
    lua_pop(L, 1);
    substitution->copied = substitution->match.start;
    return false;
}

static int strlib_gsub(lua_State *L) {
    const Span subject = check_span(L, SUBJECT_ARGUMENT);
    check_span(L, PATTERN_ARGUMENT);
    const int type = lua_type(L, REPLACEMENT_ARGUMENT);
    lua_Integer limit = luaL_optinteger(L, 4, LUA_MAXINTEGER);
    const bool has_template = type == LUA_TSTRING || type == LUA_TNUMBER;
    luaL_argexpected(L, has_template || type == LUA_TFUNCTION || type == LUA_TTABLE, REPLACEMENT_ARGUMENT,
                     "string/function/table");
    const Pattern *pattern = pattern_push_cached(L, CACHE_INDEX, PATTERN_ARGUMENT);
    if (pattern->anchored && limit > 1) {
        limit = 1;
    }

    Substitution substitution;
    substitution.matcher = (Matcher){meter_start(L), pattern, subject, NULL};
    substitution.replacement_type = type;
    substitution.template = has_template ? check_span(L, REPLACEMENT_ARGUMENT) : (Span){subject.end, subject.end};
    substitution.first_escape =
        strlib_find_byte(&substitution.matcher.meter, substitution.template.start, substitution.template.end, '%');
    substitution.match = (Span){NULL, NULL};
    substitution.copied = subject.start;
    luaL_buffinit(L, &substitution.buffer);

    lua_Integer count = 0;
    bool changed = false;
    for (; count < limit; count++) {
        const int capture_count = begin_replacement(&substitution);
        if (capture_count < 0) {
            break;
        }
        changed |= has_template || finish_replacement(L, &substitution, capture_count);
    }
    if (changed) {
        add_span(&substitution, (Span){substitution.copied, subject.end});
        luaL_pushresult(&substitution.buffer);
    } else {
        lua_pushvalue(L, SUBJECT_ARGUMENT);
    }
    meter_finish(&substitution.matcher.meter);
    lua_pushinteger(L, count);
    return 2;
}

void strlib_add_matching(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"find", strlib_find}, {"gmatch", strlib_gmatch}, {"gsub", strlib_gsub}, {"match", strlib_match}, {NULL, NULL},
    };
    pattern_push_cache(L);
    luaL_setfuncs(L, functions, 1);
}
