#include "compiler/lexer.h"

#include "vm/object/raise.h"

enum { BYTES_BETWEEN_PAYMENTS = 4096, BYTES_PER_STEP = 8, LONGEST_WORD = 8 };

static const char spellings[][LONGEST_WORD + 1] = {
#define X(name, spelling) spelling,
    TOKENS(X)
#undef X
};

const char *lexer_spelling(Lexer *lexer, int kind) {
    if (kind > TOKEN_LAST_BYTE) {
        const char *spelling = spellings[kind - TOKEN_AND];
        return kind >= TOKEN_EOF ? spelling : string_format(lexer->L, "'%s'", spelling)->bytes;
    }
    return string_format(lexer->L, kind >= ' ' && kind <= '~' ? "'%c'" : "'<\\%d>'", kind)->bytes;
}

static const char *token_text(Lexer *lexer, const Token *token) {
    if (token->kind < TOKEN_NUMBER) {
        return lexer_spelling(lexer, token->kind);
    }
    if (token->kind == TOKEN_STRING && *token->start != '[') {
        return string_format(lexer->L, "'%c%s%c'", *token->start, token->value.as.string->bytes, *token->start)->bytes;
    }
    const String *text = string_new(lexer->L, token->start, (size_t)(token->end - token->start));
    return string_format(lexer->L, "'%s'", text->bytes)->bytes;
}

// Word processors and web pages put these in code, where they look right. Both UTF-8 and Windows-1252 are known.
static const char *look_alike_hint(const Token *token) {
    const unsigned char *bytes = (const unsigned char *)token->start;
    if (token->kind > TOKEN_LAST_BYTE) {
        return "";
    }
    const bool punctuation = bytes[0] == 0xe2 && bytes[1] == 0x80;
    if ((punctuation && bytes[2] >= 0x98 && bytes[2] <= 0x9f) || (bytes[0] >= 0x91 && bytes[0] <= 0x94)) {
        return " (this is a curly quote; use a straight ' or \")";
    }
    if ((bytes[0] == 0xc2 && bytes[1] == 0xa0) || bytes[0] == 0xa0 || (punctuation && bytes[2] == 0xaf)) {
        return " (this is a no-break space; use a plain space)";
    }
    return "";
}

static _Noreturn void fail(Lexer *lexer, const String *message, const Token *near) {
    char source[LUA_IDSIZE];
    proto_short_source(source, lexer->source->bytes, lexer->source->length);
    // A zero byte has no text to be near.
    const bool shown = near != NULL && near->kind != '\0';
    raise_message(lexer->L, LUA_ERRSYNTAX,
                  string_format(lexer->L, "%s:%d: %s%s%s%s", source, lexer->line, message->bytes, shown ? " near " : "",
                                shown ? token_text(lexer, near) : "", shown ? look_alike_hint(near) : ""));
}

void lexer_fail(Lexer *lexer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const String *message = string_format_list(lexer->L, format, arguments);
    va_end(arguments);
    fail(lexer, message, NULL);
}

void lexer_fail_near(Lexer *lexer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const String *message = string_format_list(lexer->L, format, arguments);
    va_end(arguments);
    fail(lexer, message, &lexer->token);
}

const char *lexer_pass_line_end(Lexer *lexer, const char *at) {
    if (++lexer->line == INT32_MAX) {
        lexer_fail(lexer, "chunk has too many lines");
    }
    return at + (is_line_end(at[1]) && at[1] != at[0] ? 2 : 1);
}

static int reserved_word(const char *name, size_t length) {
    // The first reserved word that starts with each letter, or the one after.
    static const uint16_t first_with_letter[] = {
        TOKEN_AND,    TOKEN_BREAK,  TOKEN_DO,    TOKEN_DO,    TOKEN_ELSE,  TOKEN_FALSE, TOKEN_GOTO,  TOKEN_IF,
        TOKEN_IF,     TOKEN_LOCAL,  TOKEN_LOCAL, TOKEN_LOCAL, TOKEN_NIL,   TOKEN_NIL,   TOKEN_OR,    TOKEN_REPEAT,
        TOKEN_REPEAT, TOKEN_REPEAT, TOKEN_THEN,  TOKEN_THEN,  TOKEN_UNTIL, TOKEN_WHILE, TOKEN_WHILE, TOKEN_WHILE + 1};
    if (length < 2 || length > LONGEST_WORD || name[0] < 'a' || name[0] > 'w') {
        return TOKEN_NAME;
    }
    for (int kind = first_with_letter[name[0] - 'a']; kind < first_with_letter[name[0] - 'a' + 1]; kind++) {
        const char *word = spellings[kind - TOKEN_AND];
        size_t same = 1;
        while (same < length && word[same] == name[same]) {
            same++;
        }
        if (same == length && word[same] == '\0') {
            return kind;
        }
    }
    return TOKEN_NAME;
}

static int read_name(Lexer *lexer, Token *token) {
    const char *at = lexer->at;
    do {
        at++;
    } while (is_name_start(*at) || is_digit(*at));
    lexer->at = at;
    const size_t length = (size_t)(at - token->start);
    const int kind = reserved_word(token->start, length);
    if (kind == TOKEN_NAME) {
        set_object(&token->value, string_new(lexer->L, token->start, length));
    }
    return kind;
}

static void skip_comment(Lexer *lexer) {
    if (*lexer->at == '[' && literal_read_long(lexer, NULL)) {
        return;
    }
    while (lexer->at < lexer->end && !is_line_end(*lexer->at)) {
        lexer->at += 1 + strcspn(lexer->at + 1, "\r\n");
    }
}

static void skip_blanks(Lexer *lexer) {
    for (const char *at = lexer->at;;) {
        if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v') {
            at++;
        } else if (is_line_end(*at)) {
            at = lexer_pass_line_end(lexer, at);
        } else if (at[0] == '-' && at[1] == '-') {
            lexer->at = at + 2;
            skip_comment(lexer);
            at = lexer->at;
        } else {
            lexer->at = at;
            return;
        }
    }
}

// Takes `pair` if the second byte follows the first, and otherwise the first alone.
static int one_or_two(Lexer *lexer, char second, int pair) {
    const bool both = lexer->at[1] == second;
    const int kind = both ? pair : (unsigned char)lexer->at[0];
    lexer->at += both ? 2 : 1;
    return kind;
}

static int read_dots(Lexer *lexer, Token *token) {
    if (is_digit(lexer->at[1])) {
        literal_read_number(lexer, token);
        return TOKEN_NUMBER;
    }
    if (lexer->at[1] == '.' && lexer->at[2] == '.') {
        lexer->at += 3;
        return TOKEN_ELLIPSIS;
    }
    return one_or_two(lexer, '.', TOKEN_CONCAT);
}

static int read_bracket(Lexer *lexer, Token *token) {
    if (literal_read_long(lexer, token)) {
        return TOKEN_STRING;
    }
    if (lexer->at[1] == '=') {
        const String *text = string_new(lexer->L, lexer->at, 1 + strspn(lexer->at + 1, "="));
        lexer_fail(lexer, "invalid long string delimiter near '%s'", text->bytes);
    }
    return *lexer->at++;
}

static int read_kind(Lexer *lexer, Token *token) {
    const char first = *lexer->at;
    if (is_name_start(first)) {
        return read_name(lexer, token);
    }
    if (is_digit(first)) {
        literal_read_number(lexer, token);
        return TOKEN_NUMBER;
    }
    switch (first) {
    case '"':
    case '\'':
        literal_read_quoted(lexer, token);
        return TOKEN_STRING;
    case '.':
        return read_dots(lexer, token);
    case '[':
        return read_bracket(lexer, token);
    case '=':
        return one_or_two(lexer, '=', TOKEN_EQUAL);
    case '~':
        return one_or_two(lexer, '=', TOKEN_NOT_EQUAL);
    case '/':
        return one_or_two(lexer, '/', TOKEN_FLOOR_DIVIDE);
    case ':':
        return one_or_two(lexer, ':', TOKEN_LABEL_MARK);
    case '<':
        return lexer->at[1] == '<' ? one_or_two(lexer, '<', TOKEN_SHIFT_LEFT)
                                   : one_or_two(lexer, '=', TOKEN_LESS_EQUAL);
    case '>':
        return lexer->at[1] == '>' ? one_or_two(lexer, '>', TOKEN_SHIFT_RIGHT)
                                   : one_or_two(lexer, '=', TOKEN_GREATER_EQUAL);
    default:
        return lexer->at == lexer->end ? TOKEN_EOF : (unsigned char)*lexer->at++;
    }
}

static void read_token(Lexer *lexer, Token *token) {
    skip_blanks(lexer);
    if (UNLIKELY(lexer->at - lexer->paid_until >= BYTES_BETWEEN_PAYMENTS)) {
        const size_t bytes = (size_t)(lexer->at - lexer->paid_until);
        lexer->paid_until = lexer->at;
        lexer->spend(lexer->L, bytes / BYTES_PER_STEP);
    }
    token->start = lexer->at;
    token->kind = read_kind(lexer, token);
    token->end = lexer->at;
}

void lexer_advance(Lexer *lexer) {
    lexer->previous_line = lexer->line;
    if (UNLIKELY(lexer->has_next)) {
        lexer->token = lexer->next;
        lexer->has_next = false;
    } else {
        read_token(lexer, &lexer->token);
    }
}

int lexer_peek(Lexer *lexer) {
    if (!lexer->has_next) {
        read_token(lexer, &lexer->next);
        lexer->has_next = true;
    }
    return lexer->next.kind;
}
