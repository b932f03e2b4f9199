// The table that `require "ffi"` returns. Every function in it has the state as its upvalue.
#include <limits.h>

#include "lauxlib.h"
#include "perigee.h"
#include "vm/ffi/bytes.h"
#include "vm/ffi/callback.h"
#include "vm/ffi/convert.h"
#include "vm/ffi/declaration.h"
#include "vm/ffi/initializer.h"
#include "vm/ffi/metatype.h"
#include "vm/ffi/namespace.h"

#if defined(__linux__)
#define SYSTEM "Linux"
#elif defined(__APPLE__)
#define SYSTEM "OSX"
#elif defined(__FreeBSD__) || defined(__NetBSD__) || defined(__OpenBSD__) || defined(__DragonFly__)
#define SYSTEM "BSD"
#else
#define SYSTEM "POSIX"
#endif

#if defined(__x86_64__)
#define ARCHITECTURE "x64"
#elif defined(__i386__)
#define ARCHITECTURE "x86"
#elif defined(__aarch64__)
#define ARCHITECTURE "arm64"
#elif defined(__arm__)
#define ARCHITECTURE "arm"
#elif defined(__powerpc64__)
#define ARCHITECTURE "ppc64"
#elif defined(__riscv) && defined(__LP64__)
#define ARCHITECTURE "riscv64"
#elif defined(__s390x__)
#define ARCHITECTURE "s390x"
#else
#define ARCHITECTURE "unknown"
#endif

// Its address is the registry key of the module, which is made once for each state.
static const char module_key = 0;

static CState *get_state(lua_State *L) {
    return lua_touserdata(L, lua_upvalueindex(1));
}

// The first argument may be a C type name, a ctype object or a cdata.
static CType *check_type(lua_State *L, int parameter_count) {
    if (lua_type(L, 1) == LUA_TSTRING) {
        return cdecl_parse_type(L, get_state(L), 1, parameter_count);
    }
    CType *type = cdata_to_type(L, 1);
    if (type == NULL) {
        cstate_error(L, "bad argument #1 (C type expected, got %s)", luaL_typename(L, 1));
    }
    return type;
}

static _Noreturn void invalid_type(lua_State *L, const CType *type, const char *wanted) {
    cstate_error(L, "invalid C type '%s' (%s expected)", ctype_push_name(L, type, false), wanted);
}

static int module_cdef(lua_State *L) {
    luaL_checktype(L, 1, LUA_TSTRING);
    cdecl_parse_declarations(L, get_state(L), 1);
    return 0;
}

static int module_load(lua_State *L) {
    size_t length = 0;
    const char *name = luaL_checklstring(L, 1, &length);
    luaL_argcheck(L, strlen(name) == length, 1, "name contains a zero byte");
    lua_settop(L, 2);
    cnamespace_push(L, get_state(L), name, lua_toboolean(L, 2));
    return 1;
}

static int module_new(lua_State *L) {
    cinitializer_construct(L, check_type(L, 0));
    return 1;
}

static int module_typeof(lua_State *L) {
    cdata_push_type(L, check_type(L, lua_gettop(L) - 1));
    return 1;
}

static int module_cast(lua_State *L) {
    CType *type = check_type(L, 0);
    if (type->kind > CKIND_POINTER || type->size == CTYPE_UNKNOWN) {
        invalid_type(L, type, "number or pointer");
    }
    luaL_checkany(L, 2);
    cconvert_push_cast(L, type, 2);
    return 1;
}

static int module_metatype(lua_State *L) {
    CType *type = check_type(L, 0);
    luaL_checktype(L, 2, LUA_TTABLE);
    if (type->kind != CKIND_RECORD) {
        invalid_type(L, type, "struct or union");
    }
    cmetatype_attach(L, type->state, type->record, 2);
    cdata_push_type(L, type);
    return 1;
}

static int module_gc(lua_State *L) {
    CData *cdata = cdata_test(L, 1);
    if (cdata == NULL) {
        return luaL_typeerror(L, 1, "cdata");
    }
    int kind = lua_type(L, 2);
    const CData *finalizer = cdata_test(L, 2);
    bool is_callable = kind == LUA_TFUNCTION || (finalizer != NULL ? finalizer->type->signature != NULL
                                                                   : luaL_getmetafield(L, 2, "__call") != LUA_TNIL);
    luaL_argexpected(L, kind == LUA_TNIL || is_callable, 2, "function or nil");
    lua_settop(L, 2);
    cdata_set_finalizer(L, 1, cdata);
    return 1;
}

static int module_sizeof(lua_State *L) {
    const CType *type = check_type(L, 0);
    const CData *cdata = cdata_test(L, 1);
    size_t size = type->size, length = 0;
    if (cdata != NULL) {
        size = cdata_size(cdata);
    } else if (ctype_variable_part(type) != NULL) {
        size = lua_isnoneornil(L, 2) ? CTYPE_UNKNOWN : cinitializer_check_length(L, type, &length);
    }
    if (size == CTYPE_UNKNOWN) {
        lua_pushnil(L);
    } else {
        lua_pushinteger(L, (lua_Integer)size);
    }
    return 1;
}

static int module_alignof(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)check_type(L, 0)->alignment);
    return 1;
}

static int module_offsetof(lua_State *L) {
    const CType *type = check_type(L, 0);
    luaL_checktype(L, 2, LUA_TSTRING);
    const CField *field = type->kind == CKIND_RECORD ? crecord_find(L, type->record, 2) : NULL;
    if (field == NULL || field->kind == CFIELD_CONSTANT) {
        lua_pushnil(L);
        return 1;
    }
    lua_pushinteger(L, (lua_Integer)field->offset);
    if (field->kind == CFIELD_PLAIN) {
        return 1;
    }
    lua_pushinteger(L, field->bit_position);
    lua_pushinteger(L, field->bit_width);
    return 3;
}

static int module_istype(lua_State *L) {
    const CType *wanted = check_type(L, 0);
    luaL_checkany(L, 2);
    const CType *type = cdata_to_type(L, 2);
    bool matches =
        type != NULL && (wanted->kind == CKIND_RECORD ? wanted->record == type->record : ctype_same(wanted, type));
    lua_pushboolean(L, matches);
    return 1;
}

static int module_errno(lua_State *L) {
    CState *state = get_state(L);
    lua_Integer previous = state->error_number, next = luaL_optinteger(L, 1, previous);
    luaL_argcheck(L, next >= INT_MIN && next <= INT_MAX, 1, "value out of range");
    state->error_number = (int)next;
    lua_pushinteger(L, previous);
    return 1;
}

static int module_abi(lua_State *L) {
    static const char *const traits[] = {
#if UINTPTR_MAX > UINT32_MAX
        "64bit",
        "gc64",
#else
        "32bit",
#endif
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        "be",
#else
        "le",
#endif
#ifndef __SOFTFP__
        "fpu",
#endif
#if defined(__arm__) && !defined(__ARM_PCS_VFP)
        "softfp",
#else
        "hardfp",
#endif
#ifdef __ARM_EABI__
        "eabi",
#endif
    };
    const char *name = luaL_checkstring(L, 1);
    bool applies = false;
    for (size_t i = 0; i < sizeof traits / sizeof traits[0]; i++) {
        applies = applies || strcmp(name, traits[i]) == 0;
    }
    lua_pushboolean(L, applies);
    return 1;
}

static const luaL_Reg functions[] = {
    {"abi", module_abi},
    {"alignof", module_alignof},
    {"cast", module_cast},
    {"cdef", module_cdef},
    {"copy", cbytes_copy},
    {"errno", module_errno},
    {"fill", cbytes_fill},
    {"gc", module_gc},
    {"istype", module_istype},
    {"load", module_load},
    {"metatype", module_metatype},
    {"new", module_new},
    {"offsetof", module_offsetof},
    {"sizeof", module_sizeof},
    {"string", cbytes_string},
    {"typeof", module_typeof},
    {NULL, NULL},
};

static int open_module(lua_State *L) {
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &module_key) != LUA_TNIL) {
        return 1;
    }
    luaL_newlibtable(L, functions);
    CState *state = cstate_new(L);
    ccallback_open(L, state);
    cmetatype_open(L, state);
    cdecl_predefine(L, state);
    luaL_setfuncs(L, functions, 1);
    cnamespace_push(L, state, NULL, false);
    lua_setfield(L, -2, "C");
    lua_pushliteral(L, SYSTEM);
    lua_setfield(L, -2, "os");
    lua_pushliteral(L, ARCHITECTURE);
    lua_setfield(L, -2, "arch");
    lua_pushvalue(L, -1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &module_key);
    return 1;
}

int perigee_enableffi(lua_State *L) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    lua_pushcfunction(L, open_module);
    lua_setfield(L, -2, "ffi");
    lua_pop(L, 1);
    return 1;
}
