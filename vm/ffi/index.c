#include "vm/ffi/index.h"

#include "lauxlib.h"
#include "vm/ffi/callback.h"
#include "vm/ffi/metatype.h"
#include "vm/ffi/place.h"

static _Noreturn void key_error(lua_State *L, const CType *type) {
    if (lua_type(L, 2) != LUA_TSTRING) {
        const char *key = cdata_push_type_name(L, 2);
        cstate_error(L, "'%s' cannot be indexed with '%s'", ctype_push_name(L, type, false), key);
    }
    const CType *owner = type->kind == CKIND_POINTER && type->record != NULL ? type->target : type;
    cstate_error(L, "'%s' has no member named '%s'", ctype_push_name(L, owner, false), lua_tostring(L, 2));
}

static _Noreturn void null_error(lua_State *L, const CType *type) {
    cstate_error(L, "attempt to dereference a null pointer of type '%s'", ctype_push_name(L, type, false));
}

static inline unsigned char *base_address(lua_State *L, const CData *cdata) {
    if (cdata->address == NULL) {
        null_error(L, cdata->type);
    }
    return cdata->address;
}

static _Noreturn void element_error(lua_State *L, const CData *cdata, lua_Integer position) {
    const char *name = ctype_push_name(L, cdata->type, false);
    if (cdata->type->target->size == CTYPE_UNKNOWN) {
        cstate_error(L, "cannot index '%s': size of its element is unknown", name);
    }
    cstate_error(L, "index %I is out of bounds for '%s' of length %I", position, name, (lua_Integer)cdata->length);
}

// Returns false if the key does not select an element.
static inline bool find_element(lua_State *L, const CData *cdata, unsigned char **address) {
    const CType *type = cdata->type;
    if ((type->kind != CKIND_POINTER && type->kind != CKIND_ARRAY) || lua_type(L, 2) != LUA_TNUMBER) {
        return false;
    }
    int is_integer = 0;
    uint64_t position = (uint64_t)lua_tointegerx(L, 2, &is_integer);
    if (!is_integer) {
        position = cconvert_other_to_integer(L, type->state->scalars[CKIND_INT64], 2, 0);
    }
    size_t size = type->target->size;
    if ((position >= cdata->length && cdata->length != CTYPE_UNKNOWN) || size == CTYPE_UNKNOWN) {
        element_error(L, cdata, cconvert_wrap(position));
    }
    *address = cdata_offset(base_address(L, cdata), position * size);
    return true;
}

static unsigned record_qualifiers(const CType *type) {
    return type->kind == CKIND_POINTER ? type->target->qualifiers : type->qualifiers;
}

static size_t field_length(const CData *cdata, const CField *field) {
    const CType *type = field->type;
    if (type->kind != CKIND_ARRAY) {
        return cplace_length(type, cdata->length);
    }
    // Before C99 a flexible member was written with a length of 0 or 1.
    const CRecord *record = cdata->type->record;
    bool is_flexible = type->length == 0 || (type->length == 1 && field == record->last_member);
    if (type->extent == CEXTENT_VARIABLE || (is_flexible && cdata->length == CTYPE_UNKNOWN)) {
        return cdata->length;
    }
    if (type->length == 0 && type->target->size != 0) {
        return (cdata_pointee(cdata)->size - field->offset) / type->target->size;
    }
    return type->length;
}

static void push_field(lua_State *L, const CData *cdata, const CField *field) {
    if (field->kind == CFIELD_CONSTANT) {
        cconvert_push_integer(L, field->type, field->constant);
    } else if (field->kind == CFIELD_BITS) {
        cplace_push_bits(L, field, base_address(L, cdata));
    } else if (ctype_is_aggregate(field->type)) {
        CType *type = ctype_qualify(L, field->type, record_qualifiers(cdata->type));
        unsigned char *address = cdata_offset(base_address(L, cdata), field->offset);
        cdata_push_reference(L, type, address, field_length(cdata, field), 1);
    } else {
        cconvert_push(L, field->type, cdata_offset(base_address(L, cdata), field->offset));
    }
}

static void assign_field(lua_State *L, const CData *cdata, const CField *field) {
    bool is_const = ((field->type->qualifiers | record_qualifiers(cdata->type)) & CQUALIFIER_CONST) != 0;
    if (is_const) {
        cplace_const_error(L);
    }
    unsigned char *base = base_address(L, cdata);
    if (field->kind == CFIELD_BITS) {
        cplace_store_bits(L, field, base, 3, 0);
    } else if (field->type->kind < CKIND_POINTER) {
        cconvert_assign_scalar(L, field->type, cdata_offset(base, field->offset), 3);
    } else {
        cplace_assign_other(L, field->type, cdata_offset(base, field->offset), field_length(cdata, field), 3);
    }
}

static int get_from_metatype(lua_State *L, const CType *type) {
    const CMetatype *metatype = cmetatype_of(type);
    int kind = LUA_TNIL;
    lua_settop(L, 2);
    if (metatype != NULL && metatype->index != 0) {
        kind = lua_rawgeti(L, LUA_REGISTRYINDEX, metatype->index);
    } else if (cmetatype_push_handler(L, type, "__index")) {
        kind = lua_type(L, -1);
    }
    if (kind == LUA_TFUNCTION) {
        return cmetatype_delegate(L);
    }
    lua_pushvalue(L, 2);
    if (kind == LUA_TNIL || lua_gettable(L, 3) == LUA_TNIL) {
        key_error(L, type);
    }
    return 1;
}

static int set_in_metatype(lua_State *L, const CType *type) {
    lua_settop(L, 3);
    if (!cmetatype_push_handler(L, type, "__newindex")) {
        key_error(L, type);
    }
    if (lua_isfunction(L, 4)) {
        return cmetatype_delegate(L);
    }
    lua_insert(L, 2);
    lua_settable(L, 2);
    return 0;
}

static inline const CField *find_field(lua_State *L, const CType *type) {
    return type->record != NULL ? crecord_find(L, type->record, 2) : NULL;
}

int cindex_get(lua_State *L) {
    const CData *cdata = cdata_self(L, CSEAL_DATA);
    const CType *type = cdata->type;
    const CField *field = find_field(L, type);
    unsigned char *address = NULL;
    if (field != NULL) {
        push_field(L, cdata, field);
    } else if (find_element(L, cdata, &address)) {
        cplace_push(L, type->target, address, cplace_length(type->target, cdata->length), 1);
    } else if (type->signature == NULL || !ccallback_push_method(L, 2)) {
        return get_from_metatype(L, type);
    }
    return 1;
}

int cindex_set(lua_State *L) {
    const CData *cdata = cdata_self(L, CSEAL_DATA);
    const CType *type = cdata->type;
    const CField *field = find_field(L, type);
    unsigned char *address = NULL;
    if (field != NULL) {
        assign_field(L, cdata, field);
    } else if (find_element(L, cdata, &address)) {
        cplace_assign(L, type->target, address, cplace_length(type->target, cdata->length), 3);
    } else {
        return set_in_metatype(L, type);
    }
    return 0;
}

int cindex_get_static(lua_State *L) {
    const CType *type = cdata_self(L, CSEAL_TYPE)->type;
    const CField *field = find_field(L, type);
    if (field == NULL || field->kind != CFIELD_CONSTANT) {
        return get_from_metatype(L, type);
    }
    cconvert_push_integer(L, field->type, field->constant);
    return 1;
}

int cindex_set_static(lua_State *L) {
    const CType *type = cdata_self(L, CSEAL_TYPE)->type;
    const CField *field = find_field(L, type);
    if (field != NULL && field->kind == CFIELD_CONSTANT) {
        cplace_const_error(L);
    }
    return set_in_metatype(L, type);
}
