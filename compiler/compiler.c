#include "compiler/compiler.h"

#include "compiler/parser.h"
#include "vm/object/raise.h"

typedef struct Compilation {
    Compiler compiler;
    const char *name;
    Proto *result;
} Compilation;

// A chunk is a vararg function whose one upvalue is _ENV.
static void compile_chunk(lua_State *L, void *data) {
    Compilation *compilation = data;
    Compiler *compiler = &compilation->compiler;
    compiler->lexer.source = string_from_text(L, compilation->name);
    compiler->environment_name = string_from_text(L, "_ENV");
    Function function;
    Block block;
    function_open(compiler, &function, &block, 0);
    function.is_vararg = true;
    function_captures(compiler, &function)[function.capture_count++] =
        (Capture){.info = {.name = compiler->environment_name, .in_register = true}};
    lexer_advance(&compiler->lexer);
    parse_statements(compiler);
    if (current_token(compiler) != TOKEN_EOF) {
        fail_expecting(compiler, TOKEN_EOF);
    }
    compilation->result = function_close(compiler, 0);
}

static void free_scratch(Global *g, Compiler *compiler) {
    VECTOR_FREE(g, compiler->lexer.text);
    VECTOR_FREE(g, compiler->code);
    VECTOR_FREE(g, compiler->lines);
    VECTOR_FREE(g, compiler->constants);
    VECTOR_FREE(g, compiler->constant_chains);
    VECTOR_FREE(g, compiler->children);
    VECTOR_FREE(g, compiler->locals);
    VECTOR_FREE(g, compiler->variables);
    VECTOR_FREE(g, compiler->labels);
    VECTOR_FREE(g, compiler->gotos);
    VECTOR_FREE(g, compiler->captures);
    VECTOR_FREE(g, compiler->targets);
}

Proto *compile(lua_State *L, const char *text, size_t length, const char *name, ChunkSpend spend) {
    Compilation compilation = {
        .compiler.L = L,
        .compiler.lexer = {.L = L, .at = text, .paid_until = text, .end = text + length, .spend = spend, .line = 1},
        .name = name,
    };
    const int status = raise_catch(L, compile_chunk, &compilation);
    free_scratch(L->global, &compilation.compiler);
    if (status != LUA_OK) {
        raise_status(L, status);
    }
    return compilation.result;
}
