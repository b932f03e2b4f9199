// Runs compiled patterns. The matcher recurses only where it may have to come back and try another length.
#include <stdbool.h>
#include <stddef.h>

#include "lauxlib.h"
#include "vm/lib/meter.h"
#include "vm/lib/string/pattern.h"
#include "vm/lib/string/search.h"

enum {
    MAX_OPEN_CHOICES = 200,
    // What the meter is charged for an item, in bytes.
    ITEM_COST = METER_BYTES_PER_STEP / 4,
};

static const char *match_items(Matcher *matcher, const Item *item, const char *at, int depth);

// Returns the first place from `at` whose byte is in the set if `wanted`, or out of it if not; or the subject's end.
static inline const char *find_membership(Matcher *matcher, const ByteSet *set, const char *at, bool wanted) {
    const char *end = matcher->subject.end;
    for (;;) {
        const char *start = at;
        const char *stop = at + meter_chunk((size_t)(end - at));
        while (at < stop && pattern_set_has(set, (unsigned char)*at) != wanted) {
            at++;
        }
        meter_add_bytes(&matcher->meter, (size_t)(at - start));
        if (at < stop || at == end) {
            return at;
        }
    }
}

static inline const char *find_run_end(Matcher *matcher, const Item *item, const char *at) {
    if (item->run == RUN_BY_TESTING) {
        return find_membership(matcher, item->set, at, false);
    }
    if (item->run == RUN_TO_BYTE) {
        return strlib_find_byte(&matcher->meter, at, matcher->subject.end, item->byte);
    }
    return matcher->subject.end;
}

static inline bool starts_with_fixed_byte(const Item *item) {
    return item->kind == ITEM_LITERAL || item->kind == ITEM_BALANCE;
}

// Returns the first place from `at` where `item`, which must take a byte, could start; or the subject's end.
static inline const char *find_start(Matcher *matcher, const Item *item, const char *at) {
    if (starts_with_fixed_byte(item)) {
        return strlib_find_byte(&matcher->meter, at, matcher->subject.end, item->byte);
    }
    return find_membership(matcher, item->set, at, true);
}

// A cheap test that spares most attempts that would fail. `item` is a leader or follower, so it may be NULL.
static inline bool may_start(const Matcher *matcher, const Item *item, const char *at) {
    if (item == NULL) {
        return true;
    }
    if (at == matcher->subject.end) {
        return false;
    }
    const unsigned char byte = (unsigned char)*at;
    return starts_with_fixed_byte(item) ? byte == item->byte : pattern_set_has(item->set, byte);
}

static inline bool next_is_in(const Matcher *matcher, const ByteSet *set, const char *at) {
    return at < matcher->subject.end && pattern_set_has(set, (unsigned char)*at);
}

static const char *match_greedy(Matcher *matcher, const Item *item, const char *start, int depth) {
    const char *at = find_run_end(matcher, item, start);
    if (at - start < item->length) {
        return NULL;
    }
    for (const char *shortest = start + item->length;; at--) {
        if (may_start(matcher, item->follower, at)) {
            const char *result = match_items(matcher, item + 1, at, depth + 1);
            if (result != NULL) {
                return result;
            }
        }
        if (at == shortest) {
            return NULL;
        }
        meter_add_bytes(&matcher->meter, 1);
    }
}

static const char *match_lazy(Matcher *matcher, const Item *item, const char *at, int depth) {
    const bool can_skip = item->run == RUN_TO_END && item->follower != NULL;
    for (;; at++) {
        if (can_skip) {
            at = find_start(matcher, item->follower, at);
        }
        if (may_start(matcher, item->follower, at)) {
            const char *result = match_items(matcher, item + 1, at, depth + 1);
            if (result != NULL) {
                return result;
            }
        }
        if (!next_is_in(matcher, item->set, at)) {
            return NULL;
        }
        meter_add_bytes(&matcher->meter, 1);
    }
}

static inline const char *match_literal(const Matcher *matcher, const Item *item, const char *at) {
    const size_t length = item->length;
    if ((size_t)(matcher->subject.end - at) < length) {
        return NULL;
    }
    for (size_t offset = 0; offset < length; offset++) {
        if (at[offset] != item->bytes[offset]) {
            return NULL;
        }
    }
    return at + length;
}

static const char *match_balance(Matcher *matcher, const Item *item, const char *at) {
    if (!may_start(matcher, item, at)) {
        return NULL;
    }
    size_t unclosed = 1;
    for (at++; at < matcher->subject.end;) {
        const char *start = at;
        const char *stop = at + meter_chunk((size_t)(matcher->subject.end - at));
        while (at < stop && unclosed > 0) {
            const unsigned char byte = (unsigned char)*at++;
            if (byte == item->closer) {
                unclosed--;
            } else if (byte == item->byte) {
                unclosed++;
            }
        }
        meter_add_bytes(&matcher->meter, (size_t)(at - start));
        if (unclosed == 0) {
            return at;
        }
    }
    return NULL;
}

static const char *match_reference(Matcher *matcher, const Item *item, const char *at) {
    const Span *capture = &matcher->captures[item->index];
    const size_t length = (size_t)(capture->end - capture->start);
    if ((size_t)(matcher->subject.end - at) < length ||
        !strlib_bytes_equal(&matcher->meter, at, capture->start, length)) {
        return NULL;
    }
    return at + length;
}

static bool is_frontier(const Matcher *matcher, const ByteSet *set, const char *at) {
    const unsigned char before = at > matcher->subject.start ? (unsigned char)at[-1] : 0;
    const unsigned char after = at < matcher->subject.end ? (unsigned char)at[0] : 0;
    return pattern_set_has(set, after) && !pattern_set_has(set, before);
}

// Returns where the match of the items from `item` ends, or NULL.
static const char *match_items(Matcher *matcher, const Item *item, const char *at, int depth) {
    if (depth >= MAX_OPEN_CHOICES) {
        luaL_error(matcher->meter.L, "pattern too complex");
    }
    for (; at != NULL; item++) {
        meter_add_bytes(&matcher->meter, ITEM_COST);
        switch ((ItemKind)item->kind) {
        case ITEM_ACCEPT:
            return at;
        case ITEM_LITERAL:
            at = match_literal(matcher, item, at);
            break;
        case ITEM_ONE:
            at = next_is_in(matcher, item->set, at) ? at + 1 : NULL;
            break;
        case ITEM_OPTIONAL:
            if (next_is_in(matcher, item->set, at) && may_start(matcher, item->follower, at + 1)) {
                const char *result = match_items(matcher, item + 1, at + 1, depth + 1);
                if (result != NULL) {
                    return result;
                }
            }
            break;
        case ITEM_GREEDY:
            // A repeat that can only be empty leaves no choice open, so it must not count towards the limit.
            if (item->length == 0 && !next_is_in(matcher, item->set, at)) {
                break;
            }
            return match_greedy(matcher, item, at, depth);
        case ITEM_POSSESSIVE: {
            const char *end = find_run_end(matcher, item, at);
            at = end - at >= item->length ? end : NULL;
            break;
        }
        case ITEM_LAZY:
            if (!next_is_in(matcher, item->set, at)) {
                break;
            }
            return match_lazy(matcher, item, at, depth);
        case ITEM_OPEN:
            matcher->captures[item->index].start = at;
            break;
        case ITEM_CLOSE:
            matcher->captures[item->index].end = at;
            break;
        case ITEM_REFERENCE:
            at = match_reference(matcher, item, at);
            break;
        case ITEM_BALANCE:
            at = match_balance(matcher, item, at);
            break;
        case ITEM_FRONTIER:
            at = is_frontier(matcher, item->set, at) ? at : NULL;
            break;
        case ITEM_END:
            return at == matcher->subject.end ? at : NULL;
        case ITEM_ERROR:
            luaL_error(matcher->meter.L, item->message, (int)item->index);
            return NULL;
        }
    }
    return NULL;
}

Span pattern_search(Matcher *matcher, const char *from, const char *previous_end) {
    const Pattern *pattern = matcher->pattern;
    const Span none = {NULL, NULL};
    if (pattern->anchored) {
        const char *end =
            may_start(matcher, pattern->leader, from) ? match_items(matcher, pattern->items, from, 0) : NULL;
        return end != NULL ? (Span){from, end} : none;
    }
    for (;; from++) {
        if (pattern->leader != NULL) {
            from = find_start(matcher, pattern->leader, from);
            if (from == matcher->subject.end) {
                return none;
            }
        }
        const char *end = match_items(matcher, pattern->items, from, 0);
        if (end == NULL) {
            if (pattern->leading_run != NULL) {
                from = find_run_end(matcher, pattern->leading_run, from);
            }
        } else if (end != previous_end) {
            return (Span){from, end};
        }
        if (from == matcher->subject.end) {
            return none;
        }
    }
}
