#include "vm/ffi/lexer.h"

#include <limits.h>
#include <string.h>

#include "vm/ffi/cdata.h"

typedef struct {
    const char *text;
    CTokenKind kind;
} Spelling;

static const Spelling keywords[] = {
    {"void", CTOKEN_VOID},         {"char", CTOKEN_CHAR},
    {"short", CTOKEN_SHORT},       {"int", CTOKEN_INT},
    {"long", CTOKEN_LONG},         {"float", CTOKEN_FLOAT},
    {"double", CTOKEN_DOUBLE},     {"signed", CTOKEN_SIGNED},
    {"unsigned", CTOKEN_UNSIGNED}, {"bool", CTOKEN_BOOL},
    {"complex", CTOKEN_COMPLEX},   {"struct", CTOKEN_STRUCT},
    {"union", CTOKEN_UNION},       {"enum", CTOKEN_ENUM},
    {"const", CTOKEN_CONST},       {"volatile", CTOKEN_VOLATILE},
    {"typedef", CTOKEN_TYPEDEF},   {"static", CTOKEN_STATIC},
    {"extern", CTOKEN_EXTERN},     {"sizeof", CTOKEN_SIZEOF},
    {"asm", CTOKEN_ASM},           {"restrict", CTOKEN_IGNORED},
    {"inline", CTOKEN_IGNORED},    {"register", CTOKEN_IGNORED},
    {"auto", CTOKEN_IGNORED},      {"_Bool", CTOKEN_BOOL},
    {"_Complex", CTOKEN_COMPLEX},  {"_Alignof", CTOKEN_ALIGNOF},
    {"_Alignas", CTOKEN_ALIGNAS},  {"_Static_assert", CTOKEN_STATIC_ASSERT},
    {"_Noreturn", CTOKEN_IGNORED}, {"_Nullable", CTOKEN_IGNORED},
    {"_Nonnull", CTOKEN_IGNORED},  {"_Null_unspecified", CTOKEN_IGNORED},
};

// Each of these is a keyword after two underscores, with or without two more at its end.
static const Spelling reserved_keywords[] = {
    {"const", CTOKEN_CONST},       {"volatile", CTOKEN_VOLATILE},   {"signed", CTOKEN_SIGNED},
    {"complex", CTOKEN_COMPLEX},   {"alignof", CTOKEN_ALIGNOF},     {"asm", CTOKEN_ASM},
    {"declspec", CTOKEN_DECLSPEC}, {"attribute", CTOKEN_ATTRIBUTE}, {"int8", CTOKEN_CHAR},
    {"int16", CTOKEN_SHORT},       {"int32", CTOKEN_INT},           {"int64", CTOKEN_INT64},
    {"int128", CTOKEN_INT128},     {"restrict", CTOKEN_IGNORED},    {"inline", CTOKEN_IGNORED},
    {"extension", CTOKEN_IGNORED}, {"cdecl", CTOKEN_IGNORED},       {"ptr64", CTOKEN_IGNORED},
#ifndef __i386__
    {"stdcall", CTOKEN_IGNORED},   {"fastcall", CTOKEN_IGNORED},    {"thiscall", CTOKEN_IGNORED},
#endif
};

static const Spelling operators[] = {
    {"...", CTOKEN_ELLIPSIS},  {"<<", CTOKEN_SHIFT_LEFT},    {">>", CTOKEN_SHIFT_RIGHT},
    {"<=", CTOKEN_LESS_EQUAL}, {">=", CTOKEN_GREATER_EQUAL}, {"==", CTOKEN_EQUAL},
    {"!=", CTOKEN_NOT_EQUAL},  {"&&", CTOKEN_AND},           {"||", CTOKEN_OR},
};

bool clexer_token_is(const CToken *token, const char *text) {
    return strlen(text) == token->length && memcmp(text, token->text, token->length) == 0;
}

const char *clexer_push_text(const CLexer *lexer, const CToken *token) {
    return lua_pushlstring(lexer->L, token->text, token->length);
}

void clexer_error(const CLexer *lexer, const char *message) {
    enum { LONGEST_QUOTE = 60 };
    CToken token = lexer->token;
    token.length = token.length < LONGEST_QUOTE ? token.length : LONGEST_QUOTE;
    const char *near = token.kind == CTOKEN_END ? "<eof>" : clexer_push_text(lexer, &token);
    cstate_error(lexer->L, "%s near '%s' at line %I", message, near, token.line);
}

void clexer_error_about(const CLexer *lexer, const char *format, const CToken *token) {
    const char *message = lua_pushfstring(lexer->L, format, clexer_push_text(lexer, token));
    cstate_error(lexer->L, "%s at line %I", message, token->line);
}

// Returns the byte `distance` ahead, or 0 past the end.
static unsigned char peek(const CLexer *lexer, size_t distance) {
    return (size_t)(lexer->end - lexer->cursor) > distance ? (unsigned char)lexer->cursor[distance] : 0;
}

static bool skip_text(CLexer *lexer, const char *text) {
    size_t length = strlen(text);
    if ((size_t)(lexer->end - lexer->cursor) < length || memcmp(lexer->cursor, text, length) != 0) {
        return false;
    }
    lexer->cursor += length;
    return true;
}

static bool is_digit(unsigned char character) {
    return character >= '0' && character <= '9';
}

static bool is_word_character(unsigned char character) {
    return is_digit(character) || character == '_' || (character >= 'a' && character <= 'z') ||
           (character >= 'A' && character <= 'Z');
}

// Returns 16 for anything that is not a hexadecimal digit.
static unsigned digit_value(unsigned char character) {
    unsigned lower = character | 0x20U;
    if (is_digit(character)) {
        return (unsigned)(character - '0');
    }
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

static void begin_token(CLexer *lexer) {
    lexer->token = (CToken){.text = lexer->cursor, .line = lexer->line};
}

static _Noreturn void fail_in_token(CLexer *lexer, const char *message) {
    lexer->token.length = (size_t)(lexer->cursor - lexer->token.text);
    clexer_error(lexer, message);
}

static void skip_line(CLexer *lexer) {
    for (; lexer->cursor < lexer->end && *lexer->cursor != '\n'; lexer->cursor++) {
        if (*lexer->cursor == '\\' && peek(lexer, 1) == '\n') {
            lexer->cursor++;
            lexer->line++;
        }
    }
}

static void skip_block_comment(CLexer *lexer) {
    while (!skip_text(lexer, "*/")) {
        if (lexer->cursor == lexer->end) {
            lexer->token.length = 2;
            clexer_error(lexer, "unfinished comment");
        }
        lexer->line += *lexer->cursor++ == '\n';
    }
}

// Skips `text`, which must not be the start of a longer word, and the blanks around it.
static bool accept_in_directive(CLexer *lexer, const char *text) {
    while (skip_text(lexer, " ") || skip_text(lexer, "\t")) {
    }
    bool is_word = is_word_character((unsigned char)text[0]);
    if ((is_word && is_word_character(peek(lexer, strlen(text)))) || !skip_text(lexer, text)) {
        return false;
    }
    while (skip_text(lexer, " ") || skip_text(lexer, "\t")) {
    }
    return true;
}

static bool accept_pack_value(CLexer *lexer) {
    static const char *const values[] = {"1", "2", "4", "8", "16"};
    for (unsigned i = 0; i < sizeof values / sizeof values[0]; i++) {
        if (accept_in_directive(lexer, values[i])) {
            lexer->pack = (uint8_t)(1U << i);
            return true;
        }
    }
    return false;
}

static void read_pack(CLexer *lexer) {
    bool is_valid = accept_in_directive(lexer, "(");
    if (accept_in_directive(lexer, "push")) {
        if (lexer->pack_count == CLEXER_MAX_PACKS) {
            fail_in_token(lexer, "'#pragma pack' is nested too deep");
        }
        lexer->saved_packs[lexer->pack_count++] = lexer->pack;
        is_valid = is_valid && (!accept_in_directive(lexer, ",") || accept_pack_value(lexer));
    } else if (accept_in_directive(lexer, "pop")) {
        if (lexer->pack_count > 0) {
            lexer->pack = lexer->saved_packs[--lexer->pack_count];
        }
    } else if (!accept_pack_value(lexer)) {
        lexer->pack = 0;
    }
    if (!is_valid || !accept_in_directive(lexer, ")")) {
        skip_line(lexer);
        fail_in_token(lexer, "malformed '#pragma pack'");
    }
}

// Other pragmas, and the line markers that a preprocessor leaves, are skipped.
static void read_directive(CLexer *lexer) {
    bool is_pragma = accept_in_directive(lexer, "pragma");
    if (is_pragma && accept_in_directive(lexer, "pack")) {
        read_pack(lexer);
        return;
    }
    bool is_known = is_pragma || accept_in_directive(lexer, "line") || is_digit(peek(lexer, 0));
    skip_line(lexer);
    if (!is_known) {
        fail_in_token(lexer, "preprocessor directives are not supported");
    }
}

// Leaves the token begun at the first character that is part of one.
static void skip_space(CLexer *lexer) {
    for (;;) {
        begin_token(lexer);
        unsigned char character = peek(lexer, 0);
        if (character == ' ' || (character >= '\t' && character <= '\r')) {
            lexer->line += character == '\n';
            lexer->cursor++;
        } else if (character == '\\' && (peek(lexer, 1) == '\n' || peek(lexer, 1) == '\r')) {
            lexer->cursor++;
        } else if (skip_text(lexer, "//")) {
            skip_line(lexer);
        } else if (skip_text(lexer, "/*")) {
            skip_block_comment(lexer);
        } else if (skip_text(lexer, "#")) {
            read_directive(lexer);
        } else {
            return;
        }
    }
}

static int find_keyword(const Spelling *spellings, size_t count, const CToken *word) {
    for (size_t i = 0; i < count; i++) {
        if (spellings[i].text[0] == word->text[0] && clexer_token_is(word, spellings[i].text)) {
            return (int)spellings[i].kind;
        }
    }
    return CTOKEN_NAME;
}

static int read_word(CLexer *lexer) {
    while (is_word_character(peek(lexer, 0))) {
        lexer->cursor++;
    }
    CToken word = {.text = lexer->token.text, .length = (size_t)(lexer->cursor - lexer->token.text)};
    if (word.length <= 4 || memcmp(word.text, "__", 2) != 0) {
        return find_keyword(keywords, sizeof keywords / sizeof keywords[0], &word);
    }
    word.text += 2;
    word.length -= memcmp(lexer->cursor - 2, "__", 2) == 0 ? 4 : 2;
    return find_keyword(reserved_keywords, sizeof reserved_keywords / sizeof reserved_keywords[0], &word);
}

static unsigned read_base(CLexer *lexer) {
    if (peek(lexer, 0) != '0') {
        return 10;
    }
    unsigned letter = peek(lexer, 1) | 0x20U;
    unsigned base = letter == 'x' ? 16 : 2;
    if ((letter != 'x' && letter != 'b') || digit_value(peek(lexer, 2)) >= base) {
        return 8;
    }
    lexer->cursor += 2;
    return base;
}

static int read_number(CLexer *lexer) {
    unsigned base = read_base(lexer);
    uint64_t value = 0;
    bool fits = true;
    for (unsigned digit = 0; (digit = digit_value(peek(lexer, 0))) < base; lexer->cursor++) {
        fits = fits && value <= (UINT64_MAX - digit) / base;
        value = value * base + digit;
    }
    bool is_unsigned = skip_text(lexer, "u") || skip_text(lexer, "U");
    bool is_wide = skip_text(lexer, "ll") || skip_text(lexer, "LL");
    if (!is_wide && (skip_text(lexer, "l") || skip_text(lexer, "L"))) {
        is_wide = sizeof(long) == sizeof(int64_t);
    }
    is_unsigned = is_unsigned || skip_text(lexer, "u") || skip_text(lexer, "U");
    for (; is_word_character(peek(lexer, 0)) || peek(lexer, 0) == '.'; lexer->cursor++) {
        fits = false;
    }
    // A constant has the first type that holds it, but a decimal one does not turn unsigned to stay narrow.
    is_wide = is_wide || value > (is_unsigned || base != 10 ? UINT32_MAX : (uint32_t)INT32_MAX);
    is_unsigned = is_unsigned || value > (is_wide ? (uint64_t)INT64_MAX : (uint64_t)INT32_MAX);
    lexer->token.constant = (CConstant){value, is_unsigned, is_wide};
    return fits ? CTOKEN_INTEGER : CTOKEN_OTHER_NUMBER;
}

static unsigned read_escape(CLexer *lexer) {
    static const char letters[] = "abefnrtv", meanings[] = "\a\b\033\f\n\r\t\v";
    unsigned base = skip_text(lexer, "x") ? 16 : 8, value = 0;
    int count = 0;
    for (; count < (base == 16 ? 2 : 3) && digit_value(peek(lexer, 0)) < base; count++) {
        value = value * base + digit_value((unsigned char)*lexer->cursor++);
    }
    if (count > 0 || lexer->cursor == lexer->end) {
        return value;
    }
    char letter = *lexer->cursor++;
    const char *known = memchr(letters, letter, sizeof letters - 1);
    lexer->line += letter == '\n';
    return (unsigned char)(known != NULL ? meanings[known - letters] : letter);
}

static int read_quoted(CLexer *lexer) {
    char quote = *lexer->cursor++;
    uint64_t value = 0;
    size_t count = 0;
    for (;; count++) {
        if (lexer->cursor == lexer->end || *lexer->cursor == '\n') {
            fail_in_token(lexer, "unfinished string");
        }
        char character = *lexer->cursor++;
        if (character == quote) {
            break;
        }
        value = value << 8 | (uint8_t)(character == '\\' ? read_escape(lexer) : (unsigned char)character);
    }
    if (quote == '"') {
        return CTOKEN_STRING;
    }
    lexer->token.constant.bits = count == 1 ? ctype_extend(value, 8, CHAR_MIN < 0) : ctype_extend(value, 32, true);
    return count >= 1 && count <= 4 ? CTOKEN_INTEGER : CTOKEN_OTHER_NUMBER;
}

static int read_parameter(CLexer *lexer) {
    lua_State *L = lexer->L;
    CToken *token = &lexer->token;
    token->length = 1;
    if (lexer->next_parameter > lexer->last_parameter) {
        clexer_error(lexer, "wrong number of type parameters");
    }
    int index = lexer->next_parameter++, is_integer = 0;
    if (lua_type(L, index) == LUA_TSTRING) {
        token->text = lua_tolstring(L, index, &token->length);
        if (token->length == 0 || strlen(token->text) != token->length) {
            clexer_error(lexer, "type parameter is not a name");
        }
        return CTOKEN_NAME;
    }
    lua_Integer value = lua_tointegerx(L, index, &is_integer);
    if (is_integer) {
        token->constant = (CConstant){.bits = (uint64_t)value, .is_wide = value < INT32_MIN || value > INT32_MAX};
        return CTOKEN_INTEGER;
    }
    token->type = cdata_to_type(L, index);
    if (token->type == NULL) {
        clexer_error(lexer, "type parameter is not a ctype, a name or an integer");
    }
    return CTOKEN_TYPE;
}

static int read_token(CLexer *lexer) {
    unsigned char character = peek(lexer, 0);
    if (lexer->cursor == lexer->end) {
        return CTOKEN_END;
    }
    if (is_word_character(character)) {
        return is_digit(character) ? read_number(lexer) : read_word(lexer);
    }
    if (character == '"' || character == '\'') {
        return read_quoted(lexer);
    }
    for (size_t i = 0; i < sizeof operators / sizeof operators[0]; i++) {
        if ((unsigned char)operators[i].text[0] == character && skip_text(lexer, operators[i].text)) {
            return (int)operators[i].kind;
        }
    }
    lexer->cursor++;
    return character;
}

void clexer_advance(CLexer *lexer) {
    skip_space(lexer);
    if (skip_text(lexer, "$")) {
        lexer->token.kind = read_parameter(lexer);
        return;
    }
    lexer->token.kind = read_token(lexer);
    lexer->token.length = (size_t)(lexer->cursor - lexer->token.text);
}

void clexer_start(CLexer *lexer, lua_State *L, int index, int parameter_count) {
    size_t length = 0;
    const char *source = lua_tolstring(L, index, &length);
    *lexer = (CLexer){.L = L,
                      .cursor = source,
                      .end = source + length,
                      .line = 1,
                      .next_parameter = index + 1,
                      .last_parameter = index + parameter_count};
    clexer_advance(lexer);
}

bool clexer_accept(CLexer *lexer, int kind) {
    if (lexer->token.kind != kind) {
        return false;
    }
    clexer_advance(lexer);
    return true;
}

void clexer_expect(CLexer *lexer, char character) {
    if (!clexer_accept(lexer, character)) {
        clexer_error(lexer, lua_pushfstring(lexer->L, "'%c' expected", character));
    }
}

void clexer_skip_group(CLexer *lexer, char close) {
    int open = lexer->token.kind;
    size_t depth = 0;
    do {
        if (lexer->token.kind == CTOKEN_END) {
            clexer_expect(lexer, close);
        }
        depth += lexer->token.kind == open;
        depth -= lexer->token.kind == close;
        clexer_advance(lexer);
    } while (depth > 0);
}
