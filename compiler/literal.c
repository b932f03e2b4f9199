// Numerals, quoted strings and long brackets.
#include "compiler/lexer.h"

#include "vm/object/number.h"
#include "vm/object/table.h"

static bool is_hex_digit(char character) {
    return is_digit(character) || (unsigned)((character | ('a' - 'A')) - 'a') < 6;
}

static unsigned hex_value(char character) {
    return (unsigned)(is_digit(character) ? character - '0' : (character | ('a' - 'A')) - 'a' + 10);
}

static void append(Lexer *lexer, const char *bytes, size_t length) {
    if (length > 0) {
        VECTOR_RESERVE(lexer->L, lexer->text, length);
        string_copy_bytes(lexer->text.items + lexer->text.count, bytes, length);
        lexer->text.count += length;
    }
}

static void append_byte(Lexer *lexer, unsigned byte) {
    *VECTOR_PUSH(lexer->L, lexer->text) = (char)byte;
}

static void set_string(Lexer *lexer, Value *value, const char *bytes, size_t length) {
    lua_State *L = lexer->L;
    set_object(value, string_new(L, bytes, length));
    if (length <= STRING_MAX_SHORT) {
        return;
    }
    if (is_nil(&lexer->long_strings)) {
        table_new(L, &lexer->long_strings, L->global->shapes.empty, 0, 0);
    }
    const Value *same = table_get(L->global, lexer->long_strings.as.table, value);
    if (is_nil(same)) {
        table_set(L, lexer->long_strings.as.table, value, value, KEY_COMPUTED);
    } else {
        copy_value(value, same);
    }
}

// Takes everything that could belong to a numeral, so that "3x" is one bad token and not two good ones.
void literal_read_number(Lexer *lexer, Token *token) {
    const char *at = lexer->at + (*lexer->at == '.');
    const bool hexadecimal = at[0] == '0' && (at[1] == 'x' || at[1] == 'X');
    const char exponent = hexadecimal ? 'p' : 'e';
    at += hexadecimal ? 2 : 1;
    for (;; at++) {
        if ((*at | ('a' - 'A')) == exponent) {
            at += at[1] == '+' || at[1] == '-';
        } else if (!is_hex_digit(*at) && *at != '.') {
            break;
        }
    }
    at += is_name_start(*at);
    const size_t length = (size_t)(at - lexer->at);
    lexer->text.count = 0;
    append(lexer, lexer->at, length);
    append_byte(lexer, '\0');
    lexer->at = at;
    if (!number_parse(lexer->text.items, length, &token->value)) {
        lexer_fail(lexer, "malformed number near '%s'", lexer->text.items);
    }
}

// Shows the string so far, then the text from `escape` up to and including `last`.
static _Noreturn void fail_in_string(Lexer *lexer, const char *message, const char *escape, const char *last) {
    append(lexer, escape, (size_t)(last - escape) + (last < lexer->end));
    append_byte(lexer, '\0');
    lexer_fail(lexer, "%s near '%s'", message, lexer->text.items);
}

static unsigned expect_hex_digit(Lexer *lexer, const char *escape, const char *at) {
    if (!is_hex_digit(*at)) {
        fail_in_string(lexer, "hexadecimal digit expected", escape, at);
    }
    return hex_value(*at);
}

static const char *read_unicode_escape(Lexer *lexer, const char *escape) {
    const char *at = escape + 2;
    if (*at != '{') {
        fail_in_string(lexer, "missing '{'", escape, at);
    }
    uint32_t code = expect_hex_digit(lexer, escape, ++at);
    while (is_hex_digit(*++at)) {
        if (code > INT32_MAX / 16) {
            fail_in_string(lexer, "UTF-8 value too large", escape, at);
        }
        code = code * 16 + hex_value(*at);
    }
    if (*at != '}') {
        fail_in_string(lexer, "missing '}'", escape, at);
    }
    char bytes[UTF8_MAX_BYTES];
    append(lexer, bytes, string_encode_utf8(bytes, code));
    return at + 1;
}

static const char *read_decimal_escape(Lexer *lexer, const char *escape) {
    const char *at = escape + 1;
    unsigned byte = 0;
    for (; at <= escape + 3 && is_digit(*at); at++) {
        byte = byte * 10 + (unsigned)(*at - '0');
    }
    if (at == escape + 1) {
        fail_in_string(lexer, "invalid escape sequence", escape, at);
    }
    if (byte > UINT8_MAX) {
        fail_in_string(lexer, "decimal escape too large", escape, at);
    }
    append_byte(lexer, byte);
    return at;
}

// Decodes the escape whose backslash is at `escape`, and returns what follows it.
static const char *read_escape(Lexer *lexer, const char *escape) {
    static const char letters[] = "abfnrtv\\\"'";
    static const char meanings[] = "\a\b\f\n\r\t\v\\\"'";
    const char *at = escape + 1;
    const char *letter = *at != '\0' ? strchr(letters, *at) : NULL;
    if (letter != NULL) {
        append(lexer, &meanings[letter - letters], 1);
        return at + 1;
    }
    switch (*at) {
    case '\n':
    case '\r':
        append_byte(lexer, '\n');
        return lexer_pass_line_end(lexer, at);
    case 'x': {
        const unsigned high = expect_hex_digit(lexer, escape, at + 1);
        append_byte(lexer, high * 16 + expect_hex_digit(lexer, escape, at + 2));
        return at + 3;
    }
    case 'u':
        return read_unicode_escape(lexer, escape);
    case 'z':
        for (at++; *at == ' ' || (*at >= '\t' && *at <= '\r');) {
            at = is_line_end(*at) ? lexer_pass_line_end(lexer, at) : at + 1;
        }
        return at;
    default:
        return at == lexer->end ? at : read_decimal_escape(lexer, escape);
    }
}

void literal_read_quoted(Lexer *lexer, Token *token) {
    const char quote = *lexer->at;
    const char *piece = lexer->at; // the text starts with the quote, as messages show it
    const char *at = piece + 1;
    lexer->text.count = 0;
    while (*at != quote) {
        if (*at == '\\') {
            append(lexer, piece, (size_t)(at - piece));
            piece = at = read_escape(lexer, at);
        } else if (is_line_end(*at)) {
            append(lexer, piece, (size_t)(at - piece));
            append_byte(lexer, '\0');
            lexer_fail(lexer, "unfinished string near '%s'", lexer->text.items);
        } else if (at++ == lexer->end) {
            lexer_fail(lexer, "unfinished string near <eof>");
        }
    }
    size_t length = (size_t)(at - piece);
    if (lexer->text.count > 0) {
        append(lexer, piece, length);
        piece = lexer->text.items;
        length = lexer->text.count;
    }
    set_string(lexer, &token->value, piece + 1, length - 1);
    lexer->at = at + 1;
}

static size_t count_equal_signs(const char *at) {
    size_t count = 0;
    while (at[count] == '=') {
        count++;
    }
    return count;
}

bool literal_read_long(Lexer *lexer, Token *token) {
    const size_t level = count_equal_signs(lexer->at + 1);
    if (lexer->at[level + 1] != '[') {
        return false;
    }
    const int first_line = lexer->line;
    const char *at = lexer->at + level + 2;
    at = is_line_end(*at) ? lexer_pass_line_end(lexer, at) : at;
    const char *piece = at;
    lexer->text.count = 0;
    while (*at != ']' || count_equal_signs(at + 1) != level || at[level + 1] != ']') {
        if (is_line_end(*at)) {
            const char *line_end = at;
            at = lexer_pass_line_end(lexer, at);
            if (token != NULL && (*line_end == '\r' || at - line_end == 2)) {
                append(lexer, piece, (size_t)(line_end - piece));
                append_byte(lexer, '\n');
                piece = at;
            }
        } else if (at == lexer->end) {
            lexer_fail(lexer, "unfinished long %s (starting at line %d) near <eof>",
                       token != NULL ? "string" : "comment", first_line);
        } else {
            at += 1 + strcspn(at + 1, "]\r\n");
        }
    }
    lexer->at = at + level + 2;
    if (token != NULL) {
        size_t length = (size_t)(at - piece);
        if (lexer->text.count > 0) {
            append(lexer, piece, length);
            piece = lexer->text.items;
            length = lexer->text.count;
        }
        set_string(lexer, &token->value, piece, length);
    }
    return true;
}
