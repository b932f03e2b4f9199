// The lexer on its own: text in, tokens or a message out.
#include "tests/unit/support/fixture.h"

#include <stdlib.h>

#include "compiler/lexer.h"
#include "vm/object/raise.h"

static void spend_nothing(lua_State *L, size_t steps) {
    (void)L, (void)steps;
}

// Pushes the tokens as text. A token that ends on a later line than the last has that line's number before it.
static void describe_tokens(lua_State *L, void *data) {
    Lexer *lexer = data;
    lua_pushliteral(L, "");
    int line = 1;
    for (lexer_advance(lexer); lexer->token.kind != TOKEN_EOF; lexer_advance(lexer)) {
        const int top = lua_gettop(L);
        const Token *token = &lexer->token;
        lua_pushstring(L, lua_rawlen(L, -1) > 0 ? " " : "");
        if (lexer->line != line) {
            line = lexer->line;
            lua_pushfstring(L, "%d:", line);
        }
        if (token->kind == TOKEN_NAME || token->kind == TOKEN_STRING || token->kind == TOKEN_NUMBER) {
            lua_pushstring(L, token->kind == TOKEN_NAME     ? "name("
                              : token->kind == TOKEN_STRING ? "string("
                                                            : "number(");
            copy_value(L->top++, &token->value);
            lua_pushliteral(L, ")");
        } else {
            lua_pushstring(L, lexer_spelling(lexer, token->kind));
        }
        lua_concat(L, lua_gettop(L) - top + 1);
    }
}

// As in a load, the collector is held, since nothing anchors the tokens.
static Lexer open_lexer(lua_State *L, const char *text, size_t length) {
    L->global->collector.holds++;
    return (Lexer){.L = L,
                   .at = text,
                   .paid_until = text,
                   .end = text + length,
                   .spend = spend_nothing,
                   .line = 1,
                   .source = string_from_text(L, "=test")};
}

static void close_lexer(Lexer *lexer) {
    VECTOR_FREE(lexer->L->global, lexer->text);
    lexer->L->global->collector.holds--;
}

static void check_tokens(lua_State *L, const char *text, size_t length, const char *expected, size_t expected_length) {
    Lexer lexer = open_lexer(L, text, length);
    raise_catch(L, describe_tokens, &lexer);
    close_lexer(&lexer);
    size_t actual_length = 0;
    const char *actual = lua_tolstring(L, -1, &actual_length);
    assert_string_equal(actual, expected);
    assert_int_equal(actual_length, expected_length);
    assert_memory_equal(actual, expected, expected_length);
    lua_settop(L, 0);
}

#define assert_tokens(text, expected) check_tokens(*state, text, sizeof(text) - 1, expected, sizeof(expected) - 1)

static void every_spelling_gives_its_token(void **state) {
    static const char *const spellings[] = {
#define X(name, spelling) spelling,
        TOKENS(X)
#undef X
    };
    for (int kind = TOKEN_AND; kind < TOKEN_EOF; kind++) {
        const char *text = spellings[kind - TOKEN_AND];
        Lexer lexer = open_lexer(*state, text, strlen(text));
        lexer_advance(&lexer);
        assert_int_equal(lexer_peek(&lexer), TOKEN_EOF);
        assert_int_equal(lexer.token.kind, kind);
        close_lexer(&lexer);
    }
}

static void words_near_reserved_ones_are_names(void **state) {
    assert_tokens("an ands End _end end1 elsei elseifs i f", "name(an) name(ands) name(End) name(_end) name(end1) "
                                                             "name(elsei) name(elseifs) name(i) name(f)");
}

static void symbols_are_as_long_as_they_can_be(void **state) {
    assert_tokens("....===<<=>>=~==///:::", "'...' '.' '==' '=' '<<' '=' '>>' '=' '~=' '=' '//' '/' '::' ':'");
    assert_tokens("a..b- -c[ [", "name(a) '..' name(b) '-' '-' name(c) '[' '['");
}

static void numerals_keep_their_type(void **state) {
    assert_tokens("3 3. .5 1e2 1E-2 0xA 0x.8p1 0xe+1", "number(3) number(3.0) number(0.5) number(100.0) number(0.01) "
                                                       "number(10) number(1.0) number(14) '+' number(1)");
    assert_tokens("9223372036854775807 9223372036854775808 0xffffffffffffffff",
                  "number(9223372036854775807) number(9.2233720368548e+18) number(-1)");
}

static void escapes_are_decoded(void **state) {
    assert_tokens("'\\a\\b\\f\\n\\r\\t\\v\\\\\\\"\\''", "string(\a\b\f\n\r\t\v\\\"')");
    assert_tokens("\"\\65\\0661\\x4a\\0'\"", "string(AB1J\0')");
    assert_tokens("'\\u{41}\\u{20AC}\\u{7FFFFFFF}'", "string(A\xe2\x82\xac\xfd\xbf\xbf\xbf\xbf\xbf)");
    assert_tokens("'a\\z \n\t b' 'c\\\r\nd'", "2:string(ab) 3:string(c\nd)");
    assert_tokens("'a\0\xe9'", "string(a\0\xe9)");
}

static void long_brackets_end_at_their_own_level(void **state) {
    assert_tokens("[==[]]]=]]===]\\n]==] [[]]", "string(]]]=]]===]\\n) string()");
    assert_tokens("[[\r\na\r\nb\n\rc\r\rd\0]]", "6:string(a\nb\nc\n\nd\0)");
}

static void comments_and_line_ends_are_counted(void **state) {
    assert_tokens("a--b\nc--[[\n]]d--[=e\r\nf\n\r\r\rg--[=[]]\0]=]h--",
                  "name(a) 2:name(c) 3:name(d) 4:name(f) 7:name(g) name(h)");
}

static void faults_name_their_line_and_text(void **state) {
    assert_tokens("\n'abc\n'", "test:2: unfinished string near ''abc'");
    assert_tokens("'abc", "test:1: unfinished string near <eof>");
    assert_tokens("[[\n", "test:2: unfinished long string (starting at line 1) near <eof>");
    assert_tokens("--[=[\n]]", "test:2: unfinished long comment (starting at line 1) near <eof>");
    assert_tokens("[=x", "test:1: invalid long string delimiter near '[='");
    assert_tokens("'\\q'", "test:1: invalid escape sequence near ''\\q'");
    assert_tokens("'\\256'", "test:1: decimal escape too large near ''\\256''");
    assert_tokens("'\\x4g'", "test:1: hexadecimal digit expected near ''\\x4g'");
    assert_tokens("'\\u{80000000}'", "test:1: UTF-8 value too large near ''\\u{80000000'");
    assert_tokens("1..2", "test:1: malformed number near '1..2'");
    assert_tokens("0x", "test:1: malformed number near '0x'");
}

// Each prefix is in a block of its own size, so that a sanitizer sees any read past the end.
static void text_may_end_anywhere(void **state) {
    static const char text[] = "a.b 1.5e+3 0x1p-2 '\\x41\\u{41}\\65\\z \\\r\n' [==[\r\n]=]]==] --[[ ]] ... ~= -- end";
    lua_State *L = *state;
    for (size_t length = 0; length < sizeof text; length++) {
        char *prefix = strndup(text, length);
        assert_non_null(prefix);
        Lexer lexer = open_lexer(L, prefix, length);
        const int status = raise_catch(L, describe_tokens, &lexer);
        assert_true(status == LUA_ERRSYNTAX || (status == LUA_OK && lexer.at == lexer.end));
        close_lexer(&lexer);
        free(prefix);
        lua_settop(L, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STATE_TEST(every_spelling_gives_its_token),
        STATE_TEST(words_near_reserved_ones_are_names),
        STATE_TEST(symbols_are_as_long_as_they_can_be),
        STATE_TEST(numerals_keep_their_type),
        STATE_TEST(escapes_are_decoded),
        STATE_TEST(long_brackets_end_at_their_own_level),
        STATE_TEST(comments_and_line_ends_are_counted),
        STATE_TEST(faults_name_their_line_and_text),
        STATE_TEST(text_may_end_anywhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
