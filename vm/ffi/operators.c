#include "vm/ffi/operators.h"

#include <inttypes.h>
#include <stdio.h>

#include "lauxlib.h"
#include "vm/ffi/convert.h"
#include "vm/ffi/metatype.h"

static const char arithmetic_complaint[] = "attempt to perform arithmetic on '%s' and '%s'";

// The other operand may be a table or another library's userdata, whose own handler ours must not hide.
static bool push_handler(lua_State *L, int index, const char *event) {
    const CData *cdata = cdata_test(L, index);
    if (cdata != NULL) {
        return cmetatype_push_handler(L, cdata->type, event);
    }
    int kind = lua_type(L, index);
    return index == 2 && (kind == LUA_TTABLE || kind == LUA_TUSERDATA) && cdata_test(L, 1) != NULL &&
           luaL_getmetafield(L, index, event) != LUA_TNIL;
}

static int fall_back(lua_State *L, const char *event, const char *complaint) {
    if (push_handler(L, 1, event) || push_handler(L, 2, event)) {
        return cmetatype_delegate(L);
    }
    lua_settop(L, 2);
    const char *left = cdata_push_type_name(L, 1);
    cstate_error(L, complaint, left, cdata_push_type_name(L, 2));
}

int coperators_unsupported(lua_State *L) {
    return fall_back(L, lua_tostring(L, lua_upvalueindex(1)), lua_tostring(L, lua_upvalueindex(2)));
}

// Returns the operand if it is a pointer, or decays to one.
static const CData *to_pointer(lua_State *L, int index) {
    const CData *cdata = cdata_test(L, index);
    return cdata != NULL && cdata->type->kind >= CKIND_POINTER && cdata->type->kind != CKIND_RECORD ? cdata : NULL;
}

static bool push_moved(lua_State *L, int pointer_index, int count_index, bool is_forward) {
    const CData *pointer = lua_type(L, count_index) == LUA_TNUMBER ? to_pointer(L, pointer_index) : NULL;
    CType *element = pointer != NULL ? cdata_pointee(pointer) : NULL;
    if (element == NULL || element->size == CTYPE_UNKNOWN) {
        return false;
    }
    uint64_t bytes = cconvert_to_integer(L, element->state->scalars[CKIND_INT64], count_index, 0) * element->size;
    cdata_push_pointer(L, ctype_pointer(L, element, false),
                       cdata_offset(pointer->address, is_forward ? bytes : 0 - bytes));
    return true;
}

static bool push_distance(lua_State *L) {
    const CData *left = to_pointer(L, 1), *right = to_pointer(L, 2);
    if (left == NULL || right == NULL || !ctype_similar(cdata_pointee(left), cdata_pointee(right))) {
        return false;
    }
    size_t size = cdata_pointee(left)->size;
    if (size == 0 || size == CTYPE_UNKNOWN) {
        return false;
    }
    uint64_t bytes = (uint64_t)(uintptr_t)left->address - (uintptr_t)right->address;
    lua_pushinteger(L, cconvert_wrap(bytes) / (lua_Integer)size);
    return true;
}

int coperators_add(lua_State *L) {
    return push_moved(L, 1, 2, true) || push_moved(L, 2, 1, true) ? 1 : fall_back(L, "__add", arithmetic_complaint);
}

int coperators_subtract(lua_State *L) {
    return push_moved(L, 1, 2, false) || push_distance(L) ? 1 : fall_back(L, "__sub", arithmetic_complaint);
}

int coperators_equal(lua_State *L) {
    const CData *left = cdata_test(L, 1), *right = cdata_test(L, 2);
    bool are_pointers =
        left != NULL && right != NULL && left->type->kind != CKIND_RECORD && right->type->kind != CKIND_RECORD;
    if (!are_pointers && (push_handler(L, 1, "__eq") || push_handler(L, 2, "__eq"))) {
        return cmetatype_delegate(L);
    }
    lua_pushboolean(L, left != NULL && right != NULL && left->address == right->address);
    return 1;
}

static bool are_comparable(const CType *left, const CType *right) {
    return left->kind == CKIND_VOID || right->kind == CKIND_VOID || ctype_similar(left, right);
}

static int compare(lua_State *L, const char *event, bool when_equal) {
    const CData *left = to_pointer(L, 1), *right = to_pointer(L, 2);
    if (left == NULL || right == NULL || !are_comparable(cdata_pointee(left), cdata_pointee(right))) {
        return fall_back(L, event, "attempt to compare '%s' with '%s'");
    }
    uintptr_t first = (uintptr_t)left->address, second = (uintptr_t)right->address;
    lua_pushboolean(L, first == second ? when_equal : first < second);
    return 1;
}

int coperators_less(lua_State *L) {
    return compare(L, "__lt", false);
}

int coperators_less_equal(lua_State *L) {
    return compare(L, "__le", true);
}

static double complex_part(lua_State *L, const CData *cdata, const CField *field) {
    cconvert_push(L, field->type, cdata->address + field->offset);
    return lua_tonumber(L, -1);
}

int coperators_tostring(lua_State *L) {
    const CData *cdata = cdata_self(L, CSEAL_DATA);
    const CType *type = cdata->type;
    char text[64] = "NULL";
    if (cmetatype_push_handler(L, type, "__tostring")) {
        return cmetatype_delegate(L);
    }
    if (type->kind == CKIND_RECORD && type->record->is_complex) {
        const CField *real = type->record->fields;
        snprintf(text, sizeof text, "%.14g%+.14gi", complex_part(L, cdata, real), complex_part(L, cdata, real->next));
        lua_pushstring(L, text);
        return 1;
    }
    if (cdata->address != NULL) {
        snprintf(text, sizeof text, "0x%08" PRIxPTR, (uintptr_t)cdata->address);
    }
    lua_pushfstring(L, "cdata<%s>: %s", ctype_push_name(L, type, cdata->is_reference), text);
    return 1;
}
