// The metatables of cdata, and `ffi.metatype`. A record with a metatype gets real metatables that hold the script's
// functions, so the VM calls them as it calls any metamethod. Where C gives an operation a meaning, such as a field or
// pointer arithmetic, our handler comes first and falls back on the script's.
#ifndef PERIGEE_FFI_METATYPE_H
#define PERIGEE_FFI_METATYPE_H

#include "vm/ffi/record.h"

// The `int`s are registry references, or 0. Scripts often fill the table after `ffi.metatype`, so all but `table` are
// read from it on first use.
struct CMetatype {
    int table;
    int index;
    int constructor;
    int finalizer;
    bool is_resolved;
    CMetatables metatables;
};

// Makes the metatable of ctype objects.
void cmetatype_open(lua_State *L, CState *state);
// Gives `record` the table at `index` as its metatype.
void cmetatype_attach(lua_State *L, CState *state, CRecord *record, int index);
// Makes the metatable that `cmetatype_push_metatable` did not find, and pushes it.
void cmetatype_build_metatable(lua_State *L, const CType *type, bool has_finalizer);
// Pushes the script's handler of `event` for a record or a pointer to one. Returns false, pushing nothing, without one.
bool cmetatype_push_handler(lua_State *L, const CType *type, const char *event);
// Calls the handler on top of the stack with everything below it. Use it as `return cmetatype_delegate(L)`; it may
// yield.
int cmetatype_delegate(lua_State *L);

static inline CMetatype *cmetatype_of(const CType *type) {
    return type->record != NULL ? type->record->metatype : NULL;
}

static inline int *cmetatype_metatable_slot(const CType *type, bool has_finalizer) {
    CMetatype *metatype = cmetatype_of(type);
    CMetatables *metatables = metatype != NULL ? &metatype->metatables : &type->state->metatables;
    return &metatables->references[metatype != NULL && type->kind == CKIND_POINTER][has_finalizer];
}

static inline void cmetatype_push_metatable(lua_State *L, const CType *type, bool has_finalizer) {
    int reference = *cmetatype_metatable_slot(type, has_finalizer);
    if (reference != 0) {
        lua_rawgeti(L, LUA_REGISTRYINDEX, reference);
    } else {
        cmetatype_build_metatable(L, type, has_finalizer);
    }
}

#endif
