// The lexer turns text into tokens. The text ends in a zero byte, so only a zero needs to be compared with the end.
#ifndef PERIGEE_COMPILER_LEXER_H
#define PERIGEE_COMPILER_LEXER_H

#include "compiler/vector.h"
#include "vm/bytecode/chunk.h"
#include "vm/object/string.h"

// X(name, spelling), with the reserved words first and in alphabetical order.
#define TOKENS(X)                                                                                                      \
    X(AND, "and")                                                                                                      \
    X(BREAK, "break")                                                                                                  \
    X(DO, "do")                                                                                                        \
    X(ELSE, "else")                                                                                                    \
    X(ELSEIF, "elseif")                                                                                                \
    X(END, "end")                                                                                                      \
    X(FALSE, "false")                                                                                                  \
    X(FOR, "for")                                                                                                      \
    X(FUNCTION, "function")                                                                                            \
    X(GOTO, "goto")                                                                                                    \
    X(IF, "if")                                                                                                        \
    X(IN, "in")                                                                                                        \
    X(LOCAL, "local")                                                                                                  \
    X(NIL, "nil")                                                                                                      \
    X(NOT, "not")                                                                                                      \
    X(OR, "or")                                                                                                        \
    X(REPEAT, "repeat")                                                                                                \
    X(RETURN, "return")                                                                                                \
    X(THEN, "then")                                                                                                    \
    X(TRUE, "true")                                                                                                    \
    X(UNTIL, "until")                                                                                                  \
    X(WHILE, "while")                                                                                                  \
    X(FLOOR_DIVIDE, "//")                                                                                              \
    X(CONCAT, "..")                                                                                                    \
    X(ELLIPSIS, "...")                                                                                                 \
    X(EQUAL, "==")                                                                                                     \
    X(GREATER_EQUAL, ">=")                                                                                             \
    X(LESS_EQUAL, "<=")                                                                                                \
    X(NOT_EQUAL, "~=")                                                                                                 \
    X(SHIFT_LEFT, "<<")                                                                                                \
    X(SHIFT_RIGHT, ">>")                                                                                               \
    X(LABEL_MARK, "::")                                                                                                \
    X(EOF, "<eof>")                                                                                                    \
    X(NUMBER, "<number>")                                                                                              \
    X(NAME, "<name>")                                                                                                  \
    X(STRING, "<string>")

// A token of one byte is that byte.
enum {
    TOKEN_LAST_BYTE = UINT8_MAX,
#define X(name, spelling) TOKEN_##name,
    TOKENS(X)
#undef X
        TOKEN_COUNT
};

typedef struct Token {
    int kind;
    const char *start, *end;
    Value value; // of a number, name or string
} Token;

typedef struct Lexer {
    lua_State *L;
    const char *at, *end;
    const char *paid_until; // the text before this has been counted against the limits of the state
    ChunkSpend spend;
    int line;          // where `at` is
    int previous_line; // of the last token consumed
    Token token;
    Token next;
    bool has_next;
    String *source;
    Value long_strings; // a table of those seen, so that a chunk has one of each
    VECTOR(char) text;  // a string literal being decoded
} Lexer;

void lexer_advance(Lexer *lexer);

// The kind of the token after the present one.
int lexer_peek(Lexer *lexer);

// How messages show a kind of token.
const char *lexer_spelling(Lexer *lexer, int kind);

// Raises a syntax error at the present line; the format is that of `string_format`.
_Noreturn void lexer_fail(Lexer *lexer, const char *format, ...);

// The same, and adds the present token.
_Noreturn void lexer_fail_near(Lexer *lexer, const char *format, ...);

// For literal.c, which reads the tokens that have values and leaves `at` after them.

static inline bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static inline bool is_name_start(char character) {
    return (unsigned)((character | ('a' - 'A')) - 'a') < 26 || character == '_';
}

static inline bool is_line_end(char character) {
    return character == '\n' || character == '\r';
}

// Counts the line end at `at`, which is one byte or a pair of different ones, and returns what follows it.
const char *lexer_pass_line_end(Lexer *lexer, const char *at);

void literal_read_number(Lexer *lexer, Token *token);
void literal_read_quoted(Lexer *lexer, Token *token);

// Reads a long string, or a long comment if `token` is null. Returns false if no long bracket opens at `at`.
bool literal_read_long(Lexer *lexer, Token *token);

#endif
