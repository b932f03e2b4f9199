#include "vm/object/value.h"

#include "vm/object/event.h"
#include "vm/object/number.h"
#include "vm/object/string.h"

const Value absent_value = {.tag = TAG_NIL};

const int8_t value_types[TAG_COUNT] = {
    [TAG_NIL] = LUA_TNIL,
    [TAG_FALSE] = LUA_TBOOLEAN,
    [TAG_TRUE] = LUA_TBOOLEAN,
    [TAG_LIGHT_USERDATA] = LUA_TLIGHTUSERDATA,
    [TAG_INTEGER] = LUA_TNUMBER,
    [TAG_FLOAT] = LUA_TNUMBER,
    [TAG_LIGHT_FUNCTION] = LUA_TFUNCTION,
    [TAG_SHORT_STRING] = LUA_TSTRING,
    [TAG_LONG_STRING] = LUA_TSTRING,
    [TAG_TABLE] = LUA_TTABLE,
    [TAG_LUA_CLOSURE] = LUA_TFUNCTION,
    [TAG_C_CLOSURE] = LUA_TFUNCTION,
    [TAG_USERDATA] = LUA_TUSERDATA,
    [TAG_NULL_USERDATA] = LUA_TUSERDATA,
    [TAG_THREAD] = LUA_TTHREAD,
};

const char *value_type_name(int type) {
    static const char names[][9] = {"no value", "nil",   "boolean",  "userdata", "number",
                                    "string",   "table", "function", "userdata", "thread"};
    INVARIANT(type >= LUA_TNONE && type < LUA_NUMTYPES);
    return names[type + 1];
}

const char *event_key(Event event) {
    static const char keys[][12] = {
#define X(id, name) "__" name,
        EVENTS(X)
#undef X
    };
    return keys[event];
}

bool value_raw_equal(const Value *left, const Value *right) {
    if (left->tag != right->tag) {
        if (!is_number(left) || !is_number(right)) {
            return false;
        }
        const Value *integer = is_integer(left) ? left : right;
        int64_t converted = 0;
        return float_to_integer((integer == left ? right : left)->as.number, &converted) &&
               converted == integer->as.integer;
    }
    switch ((Tag)left->tag) {
    case TAG_NIL:
    case TAG_FALSE:
    case TAG_TRUE:
        return true;
    case TAG_FLOAT:
        return left->as.number == right->as.number;
    case TAG_LONG_STRING:
        return string_equal(left->as.string, right->as.string);
    default:
        return left->as.bits == right->as.bits;
    }
}
