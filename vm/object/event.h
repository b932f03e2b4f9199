// The events that a metatable can handle. Each has one absence bit in a table, so there are at most 32.
#ifndef PERIGEE_OBJECT_EVENT_H
#define PERIGEE_OBJECT_EVENT_H

// The arithmetic events are in the order of LUA_OPADD to LUA_OPBNOT.
#define EVENTS(X)                                                                                                      \
    X(ADD, "add")                                                                                                      \
    X(SUB, "sub")                                                                                                      \
    X(MUL, "mul")                                                                                                      \
    X(MOD, "mod")                                                                                                      \
    X(POW, "pow")                                                                                                      \
    X(DIV, "div")                                                                                                      \
    X(IDIV, "idiv")                                                                                                    \
    X(BAND, "band")                                                                                                    \
    X(BOR, "bor")                                                                                                      \
    X(BXOR, "bxor")                                                                                                    \
    X(SHL, "shl")                                                                                                      \
    X(SHR, "shr")                                                                                                      \
    X(UNM, "unm")                                                                                                      \
    X(BNOT, "bnot")                                                                                                    \
    X(INDEX, "index")                                                                                                  \
    X(NEWINDEX, "newindex")                                                                                            \
    X(CALL, "call")                                                                                                    \
    X(LEN, "len")                                                                                                      \
    X(EQ, "eq")                                                                                                        \
    X(LT, "lt")                                                                                                        \
    X(LE, "le")                                                                                                        \
    X(CONCAT, "concat")                                                                                                \
    X(CLOSE, "close")                                                                                                  \
    X(GC, "gc")                                                                                                        \
    X(MODE, "mode")                                                                                                    \
    X(NAME, "name")                                                                                                    \
    X(TOSTRING, "tostring")                                                                                            \
    X(METATABLE, "metatable")                                                                                          \
    X(PAIRS, "pairs")

typedef enum {
#define X(id, name) EVENT_##id,
    EVENTS(X)
#undef X
        EVENT_COUNT,
    EVENT_NONE = EVENT_COUNT
} Event;

// The event's key, such as "__add".
const char *event_key(Event event);

// The event's name without the underscores, as messages give it.
static inline const char *event_name(Event event) {
    return event_key(event) + 2;
}

#endif
