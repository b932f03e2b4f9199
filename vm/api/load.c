// Loading, dumping, listing and linking chunks.
//
// A chunk is read whole before any of it is parsed. No Lua code can then run during the parse, so the collector is
// simply held for it; if memory runs out, the parse is tried once more after a collection.
#include "vm/api/api.h"

#include "compiler/compiler.h"
#include "vm/exec/error.h"
#include "vm/exec/limits.h"
#include "vm/object/table.h"

enum { BYTES_READ_PER_STEP = 256 };

typedef struct Load {
    lua_Reader reader;
    void *data;
    const char *name, *mode;
    const char *bytes; // the buffer, or the reader's own piece when that is a whole binary chunk
    char *buffer;
    size_t length, capacity;
} Load;

static void spend(lua_State *L, size_t steps) {
    limits_spend(L, steps);
}

static bool is_binary(const Load *load) {
    return load->length > 0 && load->bytes[0] == CHUNK_MARK;
}

static void check_mode(lua_State *L, const Load *load) {
    const char *kind = is_binary(load) ? "binary" : "text";
    if (load->mode != NULL && strchr(load->mode, kind[0]) == NULL) {
        raise_message(L, LUA_ERRSYNTAX,
                      string_format(L, "attempt to load a %s chunk (mode is '%s')", kind, load->mode));
    }
    if (is_binary(load) && L->global->text_only) {
        raise_message(L, LUA_ERRSYNTAX, string_from_text(L, "attempt to load a binary chunk (only text is allowed)"));
    }
}

// There is always room for a zero byte after the text.
static void append(lua_State *L, Load *load, const char *piece, size_t size) {
    if (size >= load->capacity - load->length) {
        if (size > STRING_MAX_LENGTH - load->length) {
            raise_memory_error(L);
        }
        const size_t capacity = larger_size(load->length + size + 1, load->capacity + load->capacity / 2);
        load->bytes = load->buffer = memory_resize(L, load->buffer, load->capacity, capacity, 1);
        load->capacity = capacity;
    }
    memcpy(load->buffer + load->length, piece, size);
    load->length += size;
    load->buffer[load->length] = '\0';
}

static void read_all(lua_State *L, Load *load) {
    for (size_t pieces = 0;; pieces++) {
        size_t size = 0;
        const char *piece = load->reader(L, load->data, &size);
        const bool ended = piece == NULL || size == 0;
        if (pieces == 0 && !ended && size >= chunk_expected_size((const uint8_t *)piece, size)) {
            load->bytes = piece;
            load->length = size;
        } else {
            append(L, load, ended ? "" : piece, ended ? 0 : size);
        }
        if (pieces == 0) {
            check_mode(L, load);
        }
        if (ended ||
            (is_binary(load) && load->length >= chunk_expected_size((const uint8_t *)load->bytes, load->length))) {
            return;
        }
        limits_spend(L, 1 + size / BYTES_READ_PER_STEP);
    }
}

static void push_main_function(lua_State *L, Proto *proto) {
    const Global *g = L->global;
    LuaClosure *closure = closure_new(L, proto);
    for (size_t index = 0; index < closure->upvalue_count; index++) {
        closure->upvalues[index] = upvalue_new(L);
    }
    if (closure->upvalue_count > 0) {
        copy_value(closure->upvalues[0]->location, table_get_integer(g, g->registry.as.table, LUA_RIDX_GLOBALS));
    }
    set_object(L->top++, closure);
}

static void parse(lua_State *L, void *data) {
    const Load *load = data;
    Proto *proto = is_binary(load) ? chunk_read(L, (const uint8_t *)load->bytes, load->length, load->name, spend)
                                   : compile(L, load->bytes, load->length, load->name, spend);
#ifdef PERIGEE_CHECKS
    if (!is_binary(load)) {
        chunk_verify(L, proto, load->name, spend);
    }
#endif
    push_main_function(L, proto);
}

static void run_with_collector_held(lua_State *L, ProtectedWork work, void *data) {
    Collector *collector = &L->global->collector;
    for (int attempt = 0;; attempt++) {
        collector->holds++;
        const int status = raise_catch(L, work, data);
        collector->holds--;
        if (status == LUA_OK) {
            return;
        }
        if (status != LUA_ERRMEM || attempt > 0 || !collector_emergency(L)) {
            raise_status(L, status);
        }
        L->top--;
    }
}

static void load_chunk(lua_State *L, void *data) {
    L->non_yieldable++;
    read_all(L, data);
    run_with_collector_held(L, parse, data);
}

static void reach_safe_point(lua_State *L, void *data) {
    (void)data;
    collect_if_due(L);
}

int lua_load(lua_State *L, lua_Reader reader, void *data, const char *chunk_name, const char *mode) {
    API_CHECK(L->top < api_limit(L), "stack overflow");
    Load load = {.reader = reader, .data = data, .name = chunk_name != NULL ? chunk_name : "?", .mode = mode};
    const int status = interpreter_protect(L, load_chunk, &load, stack_index(L, L->top), L->protection.message_handler);
    memory_free(L->global, load.buffer, load.capacity);
    // This function never raises, and a stop in a finalizer will be raised again at the next poll.
    if (collector_is_due(L->global) &&
        interpreter_protect(L, reach_safe_point, NULL, stack_index(L, L->top), 0) != LUA_OK) {
        L->top--;
    }
    return status;
}

int lua_dump(lua_State *L, lua_Writer writer, void *data, int strip) {
    REQUIRE_VALUES(1);
    const Value *function = L->top - 1;
    return function->tag == TAG_LUA_CLOSURE ? chunk_write(L, function->as.closure->proto, strip != 0, writer, data) : 1;
}

int perigee_list(lua_State *L, int full, perigee_LineReader lines, lua_Writer writer, void *data) {
    REQUIRE_VALUES(1);
    const Value *function = L->top - 1;
    return function->tag == TAG_LUA_CLOSURE ? chunk_list(L, function->as.closure->proto, full != 0, lines, writer, data)
                                            : 1;
}

typedef struct Link {
    const char *const *modules;
    size_t count;
} Link;

// The list of prototypes is a heap block, so that an error leaves nothing to free.
static void link_chunks(lua_State *L, void *data) {
    const Link *link = data;
    char *block = heap_allocate(L, STORAGE_BLOCK_HEADER + (link->count + 1) * sizeof(Proto *), TAG_BLOCK);
    const Proto **chunks = (const Proto **)(block + STORAGE_BLOCK_HEADER);
    for (size_t index = 0; index < link->count; index++) {
        chunks[index] = (L->top - link->count)[index].as.closure->proto;
    }
    push_main_function(L, chunk_link(L, chunks, link->modules, link->count));
}

void perigee_link(lua_State *L, int count, const char *const *modules) {
    API_CHECK(count >= 0, "negative count");
    REQUIRE_VALUES(count);
    for (int index = 1; index <= count; index++) {
        if (L->top[-index].tag != TAG_LUA_CLOSURE) {
            error_runtime(L, "only Lua functions can be linked");
        }
    }
    run_with_collector_held(L, link_chunks, &(Link){modules, (size_t)count});
    copy_value(L->top - 1 - count, L->top - 1);
    L->top -= count;
}

void perigee_settextonly(lua_State *L, int on) {
    L->global->text_only = on != 0;
}
