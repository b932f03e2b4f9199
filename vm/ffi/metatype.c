#include "vm/ffi/metatype.h"

#include "lauxlib.h"
#include "vm/ffi/call.h"
#include "vm/ffi/cdata.h"
#include "vm/ffi/index.h"
#include "vm/ffi/initializer.h"
#include "vm/ffi/operators.h"

// Says on which cdata our handler stays in front of the script's.
typedef enum { BUILT_IN_NEVER, BUILT_IN_POINTERS, BUILT_IN_ALWAYS } BuiltIn;

typedef struct {
    const char *name;
    lua_CFunction handler;
    BuiltIn built_in;
    const char *complaint; // For `coperators_unsupported`.
} Event;

#define ARITHMETIC(name)                                                                                               \
    { name, coperators_unsupported, BUILT_IN_NEVER, "attempt to perform arithmetic on '%s' and '%s'" }
#define BITWISE(name)                                                                                                  \
    { name, coperators_unsupported, BUILT_IN_NEVER, "attempt to perform bitwise operation on '%s' and '%s'" }

static const Event events[] = {
    {"__index", cindex_get, BUILT_IN_ALWAYS, NULL},
    {"__newindex", cindex_set, BUILT_IN_ALWAYS, NULL},
    {"__call", ccall_call, BUILT_IN_NEVER, NULL},
    {"__tostring", coperators_tostring, BUILT_IN_NEVER, NULL},
    {"__add", coperators_add, BUILT_IN_POINTERS, NULL},
    {"__sub", coperators_subtract, BUILT_IN_POINTERS, NULL},
    {"__eq", coperators_equal, BUILT_IN_POINTERS, NULL},
    {"__lt", coperators_less, BUILT_IN_POINTERS, NULL},
    {"__le", coperators_less_equal, BUILT_IN_POINTERS, NULL},
    ARITHMETIC("__mul"),
    ARITHMETIC("__div"),
    ARITHMETIC("__mod"),
    ARITHMETIC("__pow"),
    ARITHMETIC("__idiv"),
    BITWISE("__band"),
    BITWISE("__bor"),
    BITWISE("__bxor"),
    BITWISE("__shl"),
    BITWISE("__shr"),
    {"__unm", coperators_unsupported, BUILT_IN_NEVER, "attempt to perform arithmetic on '%s'"},
    {"__bnot", coperators_unsupported, BUILT_IN_NEVER, "attempt to perform bitwise operation on '%s'"},
    {"__concat", coperators_unsupported, BUILT_IN_NEVER, "attempt to concatenate '%s' and '%s'"},
    {"__len", coperators_unsupported, BUILT_IN_NEVER, "attempt to get length of '%s'"},
    {"__pairs", coperators_unsupported, BUILT_IN_NEVER, "'%s' has no '__pairs' metamethod"},
    {"__close", NULL, BUILT_IN_NEVER, NULL},
    {"__name", NULL, BUILT_IN_NEVER, NULL},
};

bool cmetatype_push_handler(lua_State *L, const CType *type, const char *event) {
    const CMetatype *metatype = cmetatype_of(type);
    if (metatype == NULL) {
        return false;
    }
    lua_rawgeti(L, LUA_REGISTRYINDEX, metatype->table);
    lua_pushstring(L, event);
    if (lua_rawget(L, -2) == LUA_TNIL) {
        lua_pop(L, 2);
        return false;
    }
    lua_remove(L, -2);
    return true;
}

static int return_everything(lua_State *L, int status, lua_KContext context) {
    (void)status;
    (void)context;
    return lua_gettop(L);
}

int cmetatype_delegate(lua_State *L) {
    lua_insert(L, 1);
    lua_callk(L, lua_gettop(L) - 1, LUA_MULTRET, 0, return_everything);
    return lua_gettop(L);
}

static int keep_handler(lua_State *L, const CType *type, const char *event) {
    return cmetatype_push_handler(L, type, event) ? luaL_ref(L, LUA_REGISTRYINDEX) : 0;
}

static void resolve(lua_State *L, const CType *type) {
    CMetatype *metatype = cmetatype_of(type);
    if (metatype != NULL && !metatype->is_resolved) {
        metatype->index = keep_handler(L, type, "__index");
        metatype->constructor = keep_handler(L, type, "__new");
        metatype->finalizer = keep_handler(L, type, "__gc");
        metatype->is_resolved = true;
    }
}

void cmetatype_attach(lua_State *L, CState *state, CRecord *record, int index) {
    CMetatype *metatype = cstate_allocate(L, state, sizeof *metatype);
    lua_pushvalue(L, index);
    metatype->table = luaL_ref(L, LUA_REGISTRYINDEX);
    if (record->metatype != NULL) {
        luaL_unref(L, LUA_REGISTRYINDEX, metatype->table);
        cstate_error(L, "cannot change a protected metatable");
    }
    record->metatype = metatype;
}

static void new_marked_metatable(lua_State *L, const char *name, int size) {
    lua_createtable(L, 0, size);
    lua_pushboolean(L, true);
    lua_rawsetp(L, -2, &cdata_mark);
    lua_pushliteral(L, "ffi");
    lua_setfield(L, -2, "__metatable");
    lua_pushstring(L, name);
    lua_setfield(L, -2, "__name");
}

static void set_event(lua_State *L, const CType *type, const Event *event) {
    bool is_built_in = event->built_in >= (type->kind == CKIND_POINTER ? BUILT_IN_POINTERS : BUILT_IN_ALWAYS);
    if (is_built_in || !cmetatype_push_handler(L, type, event->name)) {
        if (event->handler == NULL) {
            return;
        }
        if (event->complaint != NULL) {
            lua_pushstring(L, event->name);
            lua_pushstring(L, event->complaint);
        }
        lua_pushcclosure(L, event->handler, event->complaint != NULL ? 2 : 0);
    }
    lua_setfield(L, -2, event->name);
}

void cmetatype_build_metatable(lua_State *L, const CType *type, bool has_finalizer) {
    enum { EVENT_COUNT = sizeof events / sizeof events[0] };
    int *slot = cmetatype_metatable_slot(type, has_finalizer);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    resolve(L, type);
    new_marked_metatable(L, "cdata", EVENT_COUNT + 3);
    for (int i = 0; i < EVENT_COUNT; i++) {
        set_event(L, type, &events[i]);
    }
    if (has_finalizer) {
        lua_pushcfunction(L, cdata_finalize);
        lua_setfield(L, -2, "__gc");
    }
    // A finalizer may have given the type a metatype meanwhile, whose handlers must not reach other types.
    if (slot == cmetatype_metatable_slot(type, has_finalizer)) {
        lua_pushvalue(L, -1);
        *slot = luaL_ref(L, LUA_REGISTRYINDEX);
    }
}

static int call_type(lua_State *L) {
    CType *type = cdata_self(L, CSEAL_TYPE)->type;
    const CMetatype *metatype = cmetatype_of(type);
    resolve(L, type);
    if (metatype != NULL && metatype->constructor != 0) {
        lua_rawgeti(L, LUA_REGISTRYINDEX, metatype->constructor);
        return cmetatype_delegate(L);
    }
    cinitializer_construct(L, type);
    return 1;
}

static int type_to_string(lua_State *L) {
    lua_pushfstring(L, "ctype<%s>", ctype_push_name(L, cdata_self(L, CSEAL_TYPE)->type, false));
    return 1;
}

void cmetatype_open(lua_State *L, CState *state) {
    static const luaL_Reg handlers[] = {{"__call", call_type},
                                        {"__index", cindex_get_static},
                                        {"__newindex", cindex_set_static},
                                        {"__tostring", type_to_string},
                                        {NULL, NULL}};
    new_marked_metatable(L, "ctype", 7);
    luaL_setfuncs(L, handlers, 0);
    state->type_metatable = luaL_ref(L, LUA_REGISTRYINDEX);
}
