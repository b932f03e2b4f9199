#include "vm/ffi/initializer.h"

#include "lauxlib.h"
#include "vm/ffi/place.h"

typedef struct {
    lua_State *L;
    const CType *type;
    unsigned char *address;
    size_t length;
    int argument;
} Target;

static _Noreturn void too_many(lua_State *L, const CType *type) {
    cstate_error(L, "too many initializers for '%s'", ctype_push_name(L, type, false));
}

static void store_element(const Target *target, size_t position, int index) {
    const CType *element = target->type->target;
    if (position >= target->length) {
        too_many(target->L, target->type);
    }
    cinitializer_store(target->L, element, target->address + position * element->size, cplace_length(element, 0), index,
                       target->argument);
}

static void repeat_first_element(const Target *target) {
    size_t filled = target->type->target->size, size = filled * target->length;
    for (; filled < size; filled *= 2) {
        memcpy(target->address + filled, target->address, filled < size - filled ? filled : size - filled);
    }
}

static void store_field(const Target *target, const CField *field, int index) {
    const CType *type = field->type;
    if (field->kind == CFIELD_BITS) {
        cplace_store_bits(target->L, field, target->address, index, target->argument);
    } else if (!ctype_is_aggregate(type)) {
        cconvert_store_scalar(target->L, type, target->address + field->offset, index, target->argument);
    } else {
        size_t length = type->extent == CEXTENT_VARIABLE ? target->length : type->length;
        cinitializer_store(target->L, type, target->address + field->offset, length, index, target->argument);
    }
}

static const CField *next_positional(const CField *field) {
    while (field != NULL && !field->is_positional) {
        field = field->next;
    }
    return field;
}

// A list in a table starts at 0 if there is a value there, and otherwise at 1.
static lua_Integer first_key(lua_State *L, int table) {
    bool has_zero = lua_rawgeti(L, table, 0) != LUA_TNIL;
    lua_pop(L, 1);
    return has_zero ? 0 : 1;
}

static void array_from_table(const Target *target, int table) {
    lua_State *L = target->L;
    int value = lua_gettop(L) + 1;
    size_t count = 0;
    for (lua_Integer key = first_key(L, table); lua_rawgeti(L, table, key) != LUA_TNIL; key++) {
        store_element(target, count++, value);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    if (count == 1 && target->type->extent == CEXTENT_FIXED) {
        repeat_first_element(target);
    }
}

// Returns false if the table holds no list.
static bool record_from_list(const Target *target, int table) {
    lua_State *L = target->L;
    int value = lua_gettop(L) + 1;
    lua_Integer first = first_key(L, table), key = first;
    const CField *field = next_positional(target->type->record->fields);
    for (; field != NULL && lua_rawgeti(L, table, key) != LUA_TNIL; field = next_positional(field->next), key++) {
        store_field(target, field, value);
        lua_pop(L, 1);
    }
    lua_settop(L, value - 1);
    return key != first;
}

static void record_from_names(const Target *target, int table) {
    lua_State *L = target->L;
    int value = lua_gettop(L) + 1;
    for (const CField *field = target->type->record->fields; field != NULL; field = field->next) {
        lua_pushstring(L, field->name);
        if (lua_rawget(L, table) != LUA_TNIL && field->kind != CFIELD_CONSTANT) {
            store_field(target, field, value);
        }
        lua_pop(L, 1);
    }
}

// Returns the size to copy if the cdata is a whole value for the target, or CTYPE_UNKNOWN.
static size_t copyable_size(const Target *target, const CData *source) {
    const CType *type = target->type;
    if (source->type->kind != type->kind) {
        return CTYPE_UNKNOWN;
    }
    if (type->kind == CKIND_ARRAY) {
        size_t length = source->type->extent == CEXTENT_FIXED ? source->type->length : source->length;
        bool fits = length == target->length && ctype_similar(type->target, source->type->target);
        return fits ? length * type->target->size : CTYPE_UNKNOWN;
    }
    if (type->record != source->type->record) {
        return CTYPE_UNKNOWN;
    }
    if (type->record->variable_part != NULL && source->length != CTYPE_UNKNOWN) {
        return ctype_variable_size(type, source->length < target->length ? source->length : target->length);
    }
    return type->size;
}

// Stores a value that stands for the whole of an array or a record, or returns false.
static bool store_whole(const Target *target, int index) {
    lua_State *L = target->L;
    const CType *type = target->type;
    int kind = lua_type(L, index);
    if (kind == LUA_TTABLE) {
        luaL_checkstack(L, LUA_MINSTACK, "initializer is nested too deep");
        if (type->kind == CKIND_ARRAY) {
            array_from_table(target, index);
        } else if (!record_from_list(target, index)) {
            record_from_names(target, index);
        }
        return true;
    }
    if (kind == LUA_TSTRING && type->kind == CKIND_ARRAY && ctype_is_integer(type->target) && type->target->size == 1) {
        size_t length = 0;
        const char *text = lua_tolstring(L, index, &length);
        memcpy(target->address, text, length < target->length ? length : target->length);
        return true;
    }
    const CData *source = kind == LUA_TUSERDATA ? cdata_test(L, index) : NULL;
    size_t size = source != NULL ? copyable_size(target, source) : CTYPE_UNKNOWN;
    if (size != CTYPE_UNKNOWN) {
        memcpy(target->address, source->address, size);
    }
    return size != CTYPE_UNKNOWN;
}

void cinitializer_store(lua_State *L, const CType *type, void *destination, size_t length, int index, int argument) {
    Target target = {L, type, destination, length, argument};
    if (!ctype_is_aggregate(type)) {
        cconvert_store_scalar(L, type, destination, index, argument);
    } else if (type->kind == CKIND_RECORD && type->record->is_complex && lua_type(L, index) == LUA_TNUMBER) {
        store_field(&target, type->record->fields, index);
    } else if (!store_whole(&target, index)) {
        cconvert_error(L, type, index, argument);
    }
}

static void store_arguments(const Target *target, int first, int last) {
    if (first == last && store_whole(target, first)) {
        return;
    }
    if (target->type->kind == CKIND_ARRAY) {
        for (int index = first; index <= last; index++) {
            store_element(target, (size_t)(index - first), index);
        }
        if (first == last) {
            repeat_first_element(target);
        }
        return;
    }
    const CField *field = target->type->record->fields;
    for (int index = first; index <= last; index++, field = field->next) {
        field = next_positional(field);
        if (field == NULL) {
            too_many(target->L, target->type);
        }
        store_field(target, field, index);
    }
}

static void construct_scalar(lua_State *L, CType *type, int last) {
    long double value;
    memset(&value, 0, sizeof value);
    if (last > 2) {
        too_many(L, type);
    }
    if (last == 2) {
        cconvert_store_scalar(L, type, &value, 2, 0);
    }
    if (type->kind == CKIND_LONG_DOUBLE) {
        memcpy(cdata_new(L, type, sizeof value, 0)->address, &value, sizeof value);
    } else {
        cconvert_push(L, type, &value);
    }
}

static _Noreturn void size_error(lua_State *L, const CType *type) {
    cstate_error(L, "size of C type is unknown or too large: '%s'", ctype_push_name(L, type, false));
}

size_t cinitializer_check_length(lua_State *L, const CType *type, size_t *length) {
    if (lua_type(L, 2) != LUA_TNUMBER) {
        luaL_typeerror(L, 2, "number of elements");
    }
    uint64_t count = cconvert_to_integer(L, type->state->scalars[CKIND_UINT64], 2, 2);
    size_t size = ctype_variable_size(type, count);
    if (size == CTYPE_UNKNOWN) {
        size_error(L, type);
    }
    *length = (size_t)count;
    return size;
}

void cinitializer_construct(lua_State *L, CType *type) {
    int first = 2, last = lua_gettop(L);
    size_t size = type->size, length = type->length;
    if (ctype_variable_part(type) != NULL) {
        size = cinitializer_check_length(L, type, &length);
        first++;
    } else if (size == CTYPE_UNKNOWN) {
        size_error(L, type);
    }
    if (!ctype_is_aggregate(type)) {
        construct_scalar(L, type, last);
        return;
    }
    CData *cdata = cdata_new(L, type, size, length);
    if (first <= last) {
        store_arguments(&(Target){L, type, cdata->address, length, 0}, first, last);
    }
    // Last, so that no finalizer sees an object whose initializer failed.
    cdata_adopt_finalizer(L, cdata);
}
