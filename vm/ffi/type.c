#include "vm/ffi/type.h"

#include <string.h>

#include "lauxlib.h"
#include "vm/ffi/record.h"

CType *ctype_new(lua_State *L, CState *state, CKind kind, const char *name) {
    CType *type = cstate_allocate(L, state, sizeof *type);
    *type = (CType){.kind = kind, .size = CTYPE_UNKNOWN, .alignment = 1, .state = state, .name = name, .plain = type};
    return type;
}

void ctype_complete(CType *type, CKind kind, size_t size, size_t alignment, int depth) {
    for (CType *variant = type; variant != NULL; variant = variant->next_variant) {
        variant->kind = kind;
        variant->size = size;
        variant->alignment = variant->declared_alignment != 0 ? variant->declared_alignment : alignment;
        variant->depth = depth;
    }
}

static CType *find_variant(CType *plain, unsigned qualifiers, size_t alignment) {
    CType *variant = plain;
    while (variant != NULL && (variant->qualifiers != qualifiers || variant->declared_alignment != alignment)) {
        variant = variant->next_variant;
    }
    return variant;
}

static CType *get_variant(lua_State *L, CType *plain, unsigned qualifiers, size_t alignment) {
    CType *variant = find_variant(plain, qualifiers, alignment);
    if (variant != NULL) {
        return variant;
    }
    variant = cstate_allocate(L, plain->state, sizeof *variant);
    *variant = *plain;
    variant->qualifiers = qualifiers;
    variant->declared_alignment = alignment;
    variant->alignment = alignment != 0 ? alignment : plain->alignment;
    variant->object = 0;
    variant->pointers[0] = variant->pointers[1] = NULL;
    plain->next_variant = variant;
    return variant;
}

CType *ctype_qualify(lua_State *L, CType *type, unsigned qualifiers) {
    if ((qualifiers & ~type->qualifiers) == 0 || type->kind == CKIND_FUNCTION) {
        return type;
    }
    CType *plain = type->plain;
    if (type->kind == CKIND_ARRAY) {
        plain = ctype_array(L, ctype_qualify(L, type->target, qualifiers), type->extent, type->length);
    }
    return get_variant(L, plain, type->qualifiers | qualifiers, type->declared_alignment);
}

CType *ctype_align(lua_State *L, CType *type, size_t alignment) {
    return get_variant(L, type->plain, type->qualifiers, alignment);
}

static CType *derive(lua_State *L, CKind kind, CType *target) {
    CType *type = ctype_new(L, target->state, kind, NULL);
    type->target = target;
    // Nothing recurses from a pointer into a record, whose depth is not even known while it is incomplete.
    type->depth = 1 + (kind != CKIND_ARRAY && target->kind == CKIND_RECORD ? 0 : target->depth);
    return type;
}

CType *ctype_pointer(lua_State *L, CType *target, bool is_reference) {
    if (target->pointers[is_reference] == NULL) {
        CType *type = derive(L, CKIND_POINTER, target);
        type->size = sizeof(void *);
        type->alignment = _Alignof(void *);
        type->is_reference = is_reference;
        type->record = target->kind == CKIND_RECORD ? target->record : NULL;
        type->signature = target->kind == CKIND_FUNCTION ? target->signature : NULL;
        target->pointers[is_reference] = type;
    }
    return target->pointers[is_reference];
}

CType *ctype_array(lua_State *L, CType *element, CExtent extent, size_t length) {
    const uintptr_t key[] = {CKIND_ARRAY, (uintptr_t)element, extent, length};
    CType *type = cstate_find(L, element->state, CTABLE_DERIVED, key, sizeof key);
    if (type != NULL) {
        return type;
    }
    type = derive(L, CKIND_ARRAY, element);
    type->qualifiers = element->qualifiers;
    type->extent = extent;
    type->length = length;
    type->size = extent == CEXTENT_FIXED ? length * element->size : CTYPE_UNKNOWN;
    type->alignment = element->alignment;
    return cstate_insert(L, element->state, CTABLE_DERIVED, key, sizeof key, type);
}

CType *ctype_function(lua_State *L, CType *result, CType *const *parameters, int count, bool is_variadic) {
    enum { HEAD = 3 };
    uintptr_t key[HEAD + CTYPE_MAX_PARAMETERS] = {CKIND_FUNCTION, (uintptr_t)result, is_variadic};
    for (int i = 0; i < count; i++) {
        key[HEAD + i] = (uintptr_t)parameters[i];
    }
    size_t key_size = (size_t)(HEAD + count) * sizeof key[0];
    CType *type = cstate_find(L, result->state, CTABLE_DERIVED, key, key_size);
    if (type != NULL) {
        return type;
    }
    CSignature *signature = cstate_allocate(L, result->state, sizeof *signature + (size_t)count * sizeof(CType *));
    signature->count = count;
    signature->is_variadic = is_variadic;
    for (int i = 0; i < count; i++) {
        signature->parameters[i] = parameters[i];
    }
    type = derive(L, CKIND_FUNCTION, result);
    type->signature = signature;
    return cstate_insert(L, result->state, CTABLE_DERIVED, key, key_size, type);
}

CType *ctype_integer(const CState *state, size_t size, bool is_unsigned) {
    switch (size) {
    case 1:
        return state->scalars[is_unsigned ? CKIND_UINT8 : CKIND_INT8];
    case 2:
        return state->scalars[is_unsigned ? CKIND_UINT16 : CKIND_INT16];
    case 4:
        return state->scalars[is_unsigned ? CKIND_UINT32 : CKIND_INT32];
    default:
        return state->scalars[is_unsigned ? CKIND_UINT64 : CKIND_INT64];
    }
}

// Steps past the pointer and array layers that the two types have in common.
static void strip_common_layers(const CType **left, const CType **right) {
    while ((*left)->kind == (*right)->kind && ((*left)->kind == CKIND_POINTER || (*left)->kind == CKIND_ARRAY) &&
           (*left)->extent == (*right)->extent && (*left)->length == (*right)->length) {
        *left = (*left)->target;
        *right = (*right)->target;
    }
}

bool ctype_same(const CType *left, const CType *right) {
    strip_common_layers(&left, &right);
    return left->plain == right->plain;
}

bool ctype_similar(const CType *left, const CType *right) {
    strip_common_layers(&left, &right);
    return left->plain == right->plain || (left->kind == CKIND_FUNCTION && right->kind == CKIND_FUNCTION) ||
           (ctype_is_integer(left) && ctype_is_integer(right) && left->size == right->size);
}

const CType *ctype_variable_part(const CType *type) {
    if (type->kind == CKIND_RECORD) {
        return type->record->variable_part;
    }
    return type->extent == CEXTENT_VARIABLE ? type : NULL;
}

size_t ctype_variable_size(const CType *type, uint64_t length) {
    const CType *element = ctype_variable_part(type)->target;
    if (!ctype_array_fits(element, length)) {
        return CTYPE_UNKNOWN;
    }
    size_t size = (type->kind == CKIND_RECORD ? type->size : 0) + (size_t)length * element->size;
    return size <= CTYPE_MAX_SIZE ? size : CTYPE_UNKNOWN;
}

static const char *qualifier_words(const CType *type) {
    static const char *const words[] = {"", "const ", "volatile ", "const volatile "};
    return words[type->qualifiers];
}

// Replaces the declarator on top of the stack with one that has the outermost layer of `type` too.
static void wrap_declarator(lua_State *L, const CType *type) {
    const char *inner = lua_tostring(L, -1);
    const char *open = "", *close = "";
    if (inner[0] == '*' || inner[0] == '&') {
        open = "(";
        close = ")";
    }
    if (type->kind == CKIND_POINTER) {
        lua_pushfstring(L, "%s%s%s", type->is_reference ? "&" : "*", qualifier_words(type), inner);
    } else if (type->kind == CKIND_FUNCTION) {
        lua_pushfstring(L, "%s%s%s()", open, inner, close);
    } else if (type->extent == CEXTENT_FIXED) {
        lua_pushfstring(L, "%s%s%s[%I]", open, inner, close, (lua_Integer)type->length);
    } else {
        lua_pushfstring(L, "%s%s%s[%s]", open, inner, close, type->extent == CEXTENT_VARIABLE ? "?" : "");
    }
    lua_remove(L, -2);
}

const char *ctype_push_name(lua_State *L, const CType *type, bool as_reference) {
    luaL_checkstack(L, 6, NULL);
    lua_pushstring(L, as_reference ? "&" : "");
    for (; type->name == NULL; type = type->target) {
        wrap_declarator(L, type);
    }
    const char *name = lua_pushfstring(L, "%s%s %s", qualifier_words(type), type->name, lua_tostring(L, -1));
    size_t length = strlen(name);
    lua_pushlstring(L, name, name[length - 1] == ' ' ? length - 1 : length);
    lua_replace(L, -3);
    lua_pop(L, 1);
    return lua_tostring(L, -1);
}
