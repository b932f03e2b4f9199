#include "vm/ffi/declaration.h"

#include "lauxlib.h"
#include "vm/ffi/parser.h"

CSymbol *cparser_declare(CParser *parser, const CToken *name, CSymbol symbol) {
    CSymbol *standing = cdecl_find_symbol(parser->L, parser->state, name->text, name->length);
    if (standing == NULL) {
        standing = cstate_allocate(parser->L, parser->state, sizeof *standing);
        *standing = symbol;
        standing = cstate_insert(parser->L, parser->state, CTABLE_SYMBOLS, name->text, name->length, standing);
    }
    // Independent bindings declare the same functions and typedefs, often not quite alike, so that is no error.
    bool is_other_constant = symbol.kind == CSYMBOL_CONSTANT &&
                             (standing->constant != symbol.constant || standing->type->plain != symbol.type->plain);
    if (standing->kind != symbol.kind || is_other_constant) {
        clexer_error_about(&parser->lexer, "attempt to redefine '%s'", name);
    }
    return standing;
}

uint64_t cparser_initializer(CParser *parser, const CDeclarator *declarator) {
    const CType *type = declarator->type;
    if (!ctype_is_const(type) || (!ctype_is_integer(type) && type->kind != CKIND_BOOL) || type->size == CTYPE_UNKNOWN) {
        clexer_error(&parser->lexer, "only a constant of an integer type can be given a value");
    }
    clexer_expect(&parser->lexer, '=');
    return ctype_narrow(type, cparser_expression(parser).bits);
}

bool cparser_static_assertion(CParser *parser) {
    CLexer *lexer = &parser->lexer;
    if (!clexer_accept(lexer, CTOKEN_STATIC_ASSERT)) {
        return false;
    }
    clexer_expect(lexer, '(');
    bool holds = cparser_expression(parser).bits != 0;
    clexer_accept(lexer, ',');
    if (!holds) {
        clexer_error(lexer, "static assertion failed");
    }
    while (clexer_accept(lexer, CTOKEN_STRING)) {
    }
    clexer_expect(lexer, ')');
    return true;
}

static void declare(CParser *parser, CStorage storage, const CDeclarator *declarator) {
    CSymbol symbol = {.kind = CSYMBOL_EXTERNAL, .type = declarator->type};
    if (storage == CSTORAGE_TYPEDEF) {
        symbol.kind = CSYMBOL_TYPE;
    } else if (parser->lexer.token.kind == '=' || (storage == CSTORAGE_STATIC && symbol.type->kind != CKIND_FUNCTION)) {
        symbol.kind = CSYMBOL_CONSTANT;
        symbol.constant = cparser_initializer(parser, declarator);
    }
    CSymbol *standing = cparser_declare(parser, &declarator->name, symbol);
    // System headers declare a function first and rename it later.
    if (standing->link_name == NULL) {
        standing->link_name = declarator->link_name;
    }
}

static void read_declaration(CParser *parser) {
    CLexer *lexer = &parser->lexer;
    CSpecifiers specifiers = cparser_specifiers(parser);
    if (lexer->token.kind == ';' || lexer->token.kind == CTOKEN_END) {
        return;
    }
    do {
        CDeclarator declarator = cparser_declarator(parser, &specifiers, CNAMING_REQUIRED);
        declare(parser, specifiers.storage, &declarator);
        if (declarator.type->kind == CKIND_FUNCTION && lexer->token.kind == '{') {
            clexer_skip_group(lexer, '}');
            return;
        }
    } while (clexer_accept(lexer, ','));
    if (lexer->token.kind != CTOKEN_END) {
        clexer_expect(lexer, ';');
    }
}

static void start(CParser *parser, lua_State *L, CState *state, int index, int parameter_count) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    *parser = (CParser){.L = L, .state = state};
    clexer_start(&parser->lexer, L, index, parameter_count);
}

static void finish(const CParser *parser) {
    if (parser->lexer.token.kind != CTOKEN_END) {
        clexer_error(&parser->lexer, "'<eof>' expected");
    }
    if (parser->lexer.next_parameter <= parser->lexer.last_parameter) {
        clexer_error(&parser->lexer, "wrong number of type parameters");
    }
}

void cdecl_parse_declarations(lua_State *L, CState *state, int index) {
    CParser parser;
    start(&parser, L, state, index, lua_gettop(L) - index);
    parser.may_declare_tags = true;
    while (parser.lexer.token.kind != CTOKEN_END) {
        if (!clexer_accept(&parser.lexer, ';') && !cparser_static_assertion(&parser)) {
            read_declaration(&parser);
        }
    }
    finish(&parser);
}

static CType *find_parsed_type(lua_State *L, const CState *state, int index) {
    cstate_push_table(L, state, CTABLE_TYPE_NAMES);
    lua_pushvalue(L, index);
    lua_rawget(L, -2);
    CType *type = lua_touserdata(L, -1);
    lua_pop(L, 2);
    return type;
}

CType *cdecl_parse_type(lua_State *L, CState *state, int index, int parameter_count) {
    CType *type = parameter_count == 0 ? find_parsed_type(L, state, index) : NULL;
    if (type != NULL) {
        return type;
    }
    CParser parser;
    start(&parser, L, state, index, parameter_count);
    type = cparser_type_name(&parser);
    finish(&parser);
    if (parameter_count == 0 && !parser.has_defined_type) {
        cstate_insert(L, state, CTABLE_TYPE_NAMES, lua_tostring(L, index), (size_t)lua_rawlen(L, index), type);
    }
    return type;
}
