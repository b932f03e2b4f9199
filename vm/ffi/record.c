#include "vm/ffi/record.h"

#include <string.h>

enum { LONGEST_INTERNED_STRING = 40, MAX_FIELDS = 1 << 14 };

// The ARM procedure call standards let an unnamed bit-field raise the alignment of its record; the others do not.
#if (defined(__aarch64__) || defined(__arm__)) && !defined(__APPLE__)
static const bool unnamed_bits_align = true;
#else
static const bool unnamed_bits_align = false;
#endif

typedef struct {
    const CRecordBody *body;
    CRecord record;
    CField **tail;
    size_t field_count;
    uint64_t position; // In bits, as is `end`.
    uint64_t end;
    size_t alignment;
    int depth;
    bool has_member;
} Layout;

CType *crecord_new(lua_State *L, CState *state, const char *name, bool is_union) {
    static const CFieldSlot no_fields = {0};
    CType *type = ctype_new(L, state, CKIND_RECORD, name);
    type->record = cstate_allocate(L, state, sizeof *type->record);
    type->record->slots = &no_fields;
    type->record->is_union = is_union;
    return type;
}

CType *crecord_new_opaque(lua_State *L, CState *state, const char *name, size_t size) {
    CType *type = crecord_new(L, state, name, false);
    type->record->is_opaque = true;
    ctype_complete(type, CKIND_RECORD, size, size, 1);
    return type;
}

CField *crecord_new_field(lua_State *L, CType *type, const char *name, size_t length) {
    CField *field = cstate_allocate(L, type->state, sizeof *field);
    field->type = type;
    if (name != NULL) {
        lua_pushlstring(L, name, length);
        cstate_anchor(L, type->state);
        field->key = lua_topointer(L, -1);
        field->name = lua_tostring(L, -1);
        lua_pop(L, 1);
    }
    return field;
}

const CField *crecord_find_long(lua_State *L, const CRecord *record, int index) {
    if (lua_type(L, index) != LUA_TSTRING || lua_rawlen(L, index) <= LONGEST_INTERNED_STRING) {
        return NULL;
    }
    size_t length = 0;
    const char *name = lua_tolstring(L, index, &length);
    const CField *field = record->fields;
    while (field != NULL && (strlen(field->name) != length || memcmp(field->name, name, length) != 0)) {
        field = field->next;
    }
    return field;
}

static size_t larger(size_t left, size_t right) {
    return left > right ? left : right;
}

static size_t limit_by_pack(const Layout *layout, size_t alignment) {
    size_t pack = layout->body->pack;
    return pack != 0 && pack < alignment ? pack : alignment;
}

static void place_plain(Layout *layout, CField *member) {
    const CType *type = member->type;
    size_t natural = member->is_packed || layout->body->is_packed ? 1 : type->alignment;
    size_t alignment = limit_by_pack(layout, larger(natural, member->declared_alignment));
    layout->position = cstate_round_up(layout->position, (uint64_t)alignment * 8);
    member->offset = (size_t)(layout->position / 8);
    layout->position += type->size == CTYPE_UNKNOWN ? 0 : (uint64_t)type->size * 8;
    layout->alignment = larger(layout->alignment, alignment);
}

static void place_bits(Layout *layout, CField *member) {
    const CType *type = member->type;
    uint64_t unit = (uint64_t)type->alignment * 8, capacity = (uint64_t)type->size * 8;
    bool is_packed = member->is_packed || layout->body->is_packed;
    bool may_straddle = is_packed || layout->body->pack != 0;
    if (member->declared_alignment != 0) {
        uint64_t declared = limit_by_pack(layout, member->declared_alignment);
        layout->position = cstate_round_up(layout->position, declared * 8);
    }
    if (member->bit_width == 0 || (!may_straddle && layout->position % unit + member->bit_width > capacity)) {
        layout->position = cstate_round_up(layout->position, unit);
    }
    uint64_t container = layout->position % capacity + member->bit_width <= capacity ? capacity : 8;
    member->bit_position = (uint8_t)(layout->position % container);
    member->offset = (size_t)((layout->position - member->bit_position) / 8);
    layout->position += member->bit_width;
    if (member->name != NULL || unnamed_bits_align) {
        size_t natural = is_packed && layout->body->pack == 0 ? 1 : type->alignment;
        size_t alignment = limit_by_pack(layout, larger(natural, member->declared_alignment));
        layout->alignment = larger(layout->alignment, alignment);
    }
}

static void note_natural_alignment(CRecord *record, const CField *member) {
    const CType *element = member->type;
    size_t natural = element->alignment;
    while (element->kind == CKIND_ARRAY) {
        element = element->target;
    }
    natural = larger(natural, larger(element->alignment, element->plain->alignment));
    if (element->kind == CKIND_RECORD) {
        natural = larger(natural, element->record->natural_alignment);
        record->has_misaligned_part |= element->record->has_misaligned_part;
    }
    size_t stride = member->type->size != element->size ? element->size : 0;
    record->has_misaligned_part |= member->kind == CFIELD_PLAIN && ((member->offset | stride) & (natural - 1)) != 0;
    record->natural_alignment = larger(record->natural_alignment, natural);
}

static void append(Layout *layout, CField *field) {
    field->next = NULL;
    *layout->tail = field;
    layout->tail = &field->next;
    layout->field_count++;
    if (field->kind != CFIELD_CONSTANT) {
        layout->record.last_member = field;
    }
}

static void append_anonymous(lua_State *L, Layout *layout, const CField *member) {
    const CRecord *inner = member->type->record;
    layout->record.has_unnamed_bits |= inner->has_unnamed_bits;
    for (const CField *field = inner->fields; field != NULL; field = field->next) {
        CField *copy = cstate_allocate(L, field->type->state, sizeof *copy);
        *copy = *field;
        copy->type = ctype_qualify(L, field->type, member->type->qualifiers);
        copy->offset += member->offset;
        copy->is_positional &= member->is_positional;
        append(layout, copy);
    }
}

static const char *add_member(lua_State *L, Layout *layout, CField *member) {
    if (member->kind == CFIELD_CONSTANT) {
        append(layout, member);
        return NULL;
    }
    const CField *last = layout->record.last_member;
    if (last != NULL && last->type->size == CTYPE_UNKNOWN) {
        return lua_pushfstring(L, "flexible array member '%s' is not the last member", last->name);
    }
    if (layout->record.is_union) {
        layout->position = 0;
    }
    if (member->kind == CFIELD_BITS) {
        place_bits(layout, member);
    } else {
        place_plain(layout, member);
    }
    layout->end = layout->position > layout->end ? layout->position : layout->end;
    if (layout->end / 8 > CTYPE_MAX_SIZE - CTYPE_MAX_ALIGNMENT) {
        return "size of C type is too large";
    }
    note_natural_alignment(&layout->record, member);
    if (member->kind == CFIELD_BITS && member->name == NULL) {
        layout->record.has_unnamed_bits = true;
        return NULL;
    }
    member->is_positional = !layout->record.is_union || !layout->has_member;
    layout->has_member = true;
    layout->depth = member->type->depth > layout->depth ? member->type->depth : layout->depth;
    if (member->type->extent == CEXTENT_VARIABLE) {
        layout->record.variable_part = member->type;
    }
    if (member->name == NULL) {
        append_anonymous(L, layout, member);
    } else {
        append(layout, member);
    }
    return layout->field_count > MAX_FIELDS ? "too many members" : NULL;
}

static void index_fields(lua_State *L, CState *state, Layout *layout) {
    // A sparse table makes misses short, and every method call starts with one.
    size_t count = 4;
    while (count < layout->field_count * 4) {
        count *= 2;
    }
    CFieldSlot *slots = cstate_allocate(L, state, count * sizeof *slots);
    for (const CField *field = layout->record.fields; field != NULL; field = field->next) {
        size_t i = crecord_hash(field->key) & (count - 1);
        while (slots[i].key != NULL && slots[i].key != field->key) {
            i = (i + 1) & (count - 1);
        }
        // Bindings repeat names such as `padding`; the first one is the one that can be reached.
        if (slots[i].key == NULL) {
            slots[i] = (CFieldSlot){field->key, field};
        }
        layout->record.has_long_names |= strlen(field->name) > LONGEST_INTERNED_STRING;
    }
    layout->record.slots = slots;
    layout->record.slot_mask = count - 1;
}

const char *crecord_define(lua_State *L, CType *type, const CRecordBody *body) {
    Layout layout = {.body = body, .alignment = larger(1, body->declared_alignment)};
    layout.record.is_union = type->record->is_union;
    layout.tail = &layout.record.fields;
    for (CField *member = body->members, *next = NULL; member != NULL; member = next) {
        next = member->next;
        const char *problem = add_member(L, &layout, member);
        if (problem != NULL) {
            return problem;
        }
    }
    if (layout.depth >= CTYPE_MAX_DEPTH) {
        return "type is nested too deep";
    }
    index_fields(L, type->state, &layout);
    if (type->size != CTYPE_UNKNOWN) {
        return lua_pushfstring(L, "attempt to redefine '%s'", type->name);
    }
    layout.record.metatype = type->record->metatype;
    *type->record = layout.record;
    size_t size = (size_t)cstate_round_up((layout.end + 7) / 8, layout.alignment);
    ctype_complete(type, CKIND_RECORD, size, layout.alignment, layout.depth + 1);
    return NULL;
}
