#include "vm/ffi/cdata.h"

#include <string.h>

#include "lauxlib.h"
#include "perigee.h"
#include "vm/ffi/metatype.h"

const char cdata_mark = 0;

void cdata_self_error(lua_State *L, CSeal seal) {
    cstate_error(L, "bad argument #1 to a metamethod (%s expected, got %s)", seal == CSEAL_DATA ? "cdata" : "ctype",
                 luaL_typename(L, 1));
}

// Another library's userdata may hold a seal that a dead cdata left in the same memory, so its metatable is checked
// too.
static CData *to_marked(lua_State *L, int index, CSeal seal) {
    CData *cdata = cdata_to_sealed(L, index, seal);
    if (cdata == NULL || !lua_getmetatable(L, index)) {
        return NULL;
    }
    bool is_marked = lua_rawgetp(L, -1, &cdata_mark) != LUA_TNIL;
    lua_pop(L, 2);
    return is_marked ? cdata : NULL;
}

CData *cdata_test(lua_State *L, int index) {
    return to_marked(L, index, CSEAL_DATA);
}

CType *cdata_to_type(lua_State *L, int index) {
    const CData *cdata = to_marked(L, index, CSEAL_TYPE);
    if (cdata == NULL) {
        cdata = to_marked(L, index, CSEAL_DATA);
    }
    return cdata != NULL ? cdata->type : NULL;
}

static void set_up(lua_State *L, CData *cdata, CType *type, void *address, size_t length) {
    *cdata = (CData){.seal = cdata_seal(cdata, CSEAL_DATA), .type = type, .address = address, .length = length};
    cmetatype_push_metatable(L, type, false);
    lua_setmetatable(L, -2);
}

CData *cdata_new(lua_State *L, CType *type, size_t size, size_t length) {
    size_t padding = type->alignment > _Alignof(CData) ? type->alignment - _Alignof(CData) : 0;
    CData *cdata = lua_newuserdatauv(L, sizeof *cdata + padding + size, 0);
    set_up(L, cdata, type, memset(cstate_align(cdata + 1, type->alignment), 0, size), length);
    return cdata;
}

void cdata_push_pointer(lua_State *L, CType *type, void *address) {
    void *memory =
        address != NULL ? lua_newuserdatauv(L, sizeof(CData), 0) : perigee_newnulluserdata(L, sizeof(CData), 0);
    set_up(L, memory, type, address, CTYPE_UNKNOWN);
}

void cdata_push_reference(lua_State *L, CType *type, void *address, size_t length, int owner) {
    CData *cdata = lua_newuserdatauv(L, sizeof *cdata, owner != 0);
    set_up(L, cdata, type, address, length);
    cdata->is_reference = true;
    if (owner != 0) {
        lua_pushvalue(L, owner);
        lua_setiuservalue(L, -2, 1);
    }
}

void cdata_push_type(lua_State *L, CType *type) {
    if (type->object == 0) {
        CData *object = lua_newuserdatauv(L, sizeof *object, 0);
        *object = (CData){.seal = cdata_seal(object, CSEAL_TYPE), .type = type};
        lua_rawgeti(L, LUA_REGISTRYINDEX, type->state->type_metatable);
        lua_setmetatable(L, -2);
        int reference = luaL_ref(L, LUA_REGISTRYINDEX);
        type->object = type->object == 0 ? reference : type->object;
    }
    lua_rawgeti(L, LUA_REGISTRYINDEX, type->object);
}

void cdata_adopt_finalizer(lua_State *L, CData *cdata) {
    const CType *type = cdata->type;
    if (type->kind == CKIND_RECORD && type->record->metatype != NULL && type->record->metatype->finalizer != 0) {
        cmetatype_push_metatable(L, type, true);
        lua_setmetatable(L, -2);
        cdata->finalizer = CFINALIZER_METATYPE;
    }
}

void cdata_set_finalizer(lua_State *L, int index, CData *cdata) {
    bool has_finalizer = !lua_isnil(L, -1);
    cmetatype_push_metatable(L, cdata->type, has_finalizer);
    cstate_push_table(L, cdata->type->state, CTABLE_FINALIZERS);
    lua_pushvalue(L, index);
    lua_pushvalue(L, -4);
    lua_rawset(L, -3);
    lua_pop(L, 1);
    lua_setmetatable(L, index);
    lua_pop(L, 1);
    cdata->finalizer = has_finalizer ? CFINALIZER_OWN : CFINALIZER_NONE;
}

int cdata_finalize(lua_State *L) {
    CData *cdata = cdata_self(L, CSEAL_DATA);
    CFinalizer finalizer = (CFinalizer)cdata->finalizer;
    if (finalizer == CFINALIZER_NONE) {
        return 0;
    }
    cdata->finalizer = CFINALIZER_NONE;
    if (finalizer == CFINALIZER_METATYPE) {
        lua_rawgeti(L, LUA_REGISTRYINDEX, cdata->type->record->metatype->finalizer);
    } else {
        cstate_push_table(L, cdata->type->state, CTABLE_FINALIZERS);
        lua_pushvalue(L, 1);
        lua_rawget(L, -2);
    }
    lua_pushvalue(L, 1);
    lua_call(L, 1, 0);
    return 0;
}

size_t cdata_size(const CData *cdata) {
    const CType *type = cdata->type;
    if (ctype_variable_part(type) != NULL) {
        return ctype_variable_size(type, cdata->length);
    }
    return type->size;
}

CType *cdata_pointee(const CData *cdata) {
    CType *type = cdata->type;
    return type->kind == CKIND_POINTER || type->kind == CKIND_ARRAY ? type->target : type;
}

const char *cdata_push_type_name(lua_State *L, int index) {
    const CData *cdata = cdata_test(L, index);
    if (cdata != NULL) {
        return ctype_push_name(L, cdata->type, false);
    }
    return lua_pushstring(L, to_marked(L, index, CSEAL_TYPE) != NULL ? "ctype" : luaL_typename(L, index));
}
