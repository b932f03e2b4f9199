// A value is a 64-bit payload and a tag. The padding after the tag belongs to whatever holds the value, so values are
// copied with `copy_value`, never by assignment. That also keeps every load as wide as the store that fed it.
#ifndef PERIGEE_OBJECT_VALUE_H
#define PERIGEE_OBJECT_VALUE_H

#include "lua.h"

#include "vm/object/support.h"

// Tags of values, and types of heap objects. The order makes the common tests a single comparison.
typedef enum {
    TAG_NIL,
    TAG_FALSE,
    TAG_TRUE,
    TAG_LIGHT_USERDATA,
    TAG_INTEGER,
    TAG_FLOAT,
    TAG_LIGHT_FUNCTION,
    TAG_DEAD_KEY, // a dictionary key that no longer keeps its object alive
    TAG_SHORT_STRING,
    TAG_LONG_STRING,
    TAG_TABLE,
    TAG_LUA_CLOSURE,
    TAG_C_CLOSURE,
    TAG_USERDATA,
    TAG_THREAD,
    TAG_BLOCK,         // storage that one object owns; never a value
    TAG_NULL_USERDATA, // its low four bits are nil's, so `== nil` accepts it for free
    TAG_PROTO,
    TAG_UPVALUE,
    TAG_SHAPE,
    TAG_COUNT
} Tag;

// The first member of every heap object.
typedef struct Object {
    uint8_t type;
    uint8_t marks;
} Object;

typedef struct String String;
typedef struct Table Table;
typedef struct Shape Shape;
typedef struct Proto Proto;
typedef struct Upvalue Upvalue;
typedef struct LuaClosure LuaClosure;
typedef struct CClosure CClosure;
typedef struct Userdata Userdata;
typedef struct Global Global;

typedef union Payload {
    int64_t integer;
    double number;
    uint64_t bits;
    void *pointer;
    lua_CFunction function;
    Object *object;
    String *string;
    Table *table;
    LuaClosure *closure;
    CClosure *c_closure;
    Userdata *userdata;
    lua_State *thread;
} Payload;

typedef struct Value {
    Payload as;
    uint8_t tag;
    uint8_t key_tag; // in a dictionary entry: the tag of the key
    uint32_t link;   // in an entry: the next of its chain; on a stack: see `to_close` and the generic `for`
} Value;

static_assert(sizeof(Value) == 16, "register operands are byte offsets in steps of 16");

static inline bool is_nil(const Value *value) {
    return value->tag == TAG_NIL;
}

static inline bool equals_nil(const Value *value) {
    return (value->tag & (TAG_NULL_USERDATA - 1)) == 0;
}

static inline bool is_falsy(const Value *value) {
    return value->tag <= TAG_FALSE;
}

static inline bool is_integer(const Value *value) {
    return value->tag == TAG_INTEGER;
}

static inline bool is_float(const Value *value) {
    return value->tag == TAG_FLOAT;
}

static inline bool is_number(const Value *value) {
    return (value->tag | 1) == TAG_FLOAT;
}

static inline bool is_string(const Value *value) {
    return (value->tag | 1) == TAG_LONG_STRING;
}

static inline bool is_table(const Value *value) {
    return value->tag == TAG_TABLE;
}

static inline bool is_userdata(const Value *value) {
    return value->tag == TAG_USERDATA || value->tag == TAG_NULL_USERDATA;
}

static inline bool is_function(const Value *value) {
    return value->tag == TAG_LUA_CLOSURE || value->tag == TAG_LIGHT_FUNCTION || value->tag == TAG_C_CLOSURE;
}

static inline bool tag_is_collectable(uint8_t tag) {
    return tag >= TAG_SHORT_STRING;
}

static inline bool is_collectable(const Value *value) {
    return tag_is_collectable(value->tag);
}

static inline void set_value(Value *target, Payload payload, uint8_t tag) {
    target->as = payload;
    target->tag = tag;
}

static inline void copy_value(Value *target, const Value *source) {
    set_value(target, source->as, source->tag);
}

static inline void set_nil(Value *target) {
    target->tag = TAG_NIL;
}

static inline void set_boolean(Value *target, bool truth) {
    target->tag = truth ? TAG_TRUE : TAG_FALSE;
}

static inline void set_integer(Value *target, int64_t integer) {
    set_value(target, (Payload){.integer = integer}, TAG_INTEGER);
}

static inline void set_float(Value *target, double number) {
    target->as.number = number;
    target->tag = TAG_FLOAT;
}

static inline void set_table(Value *target, Table *table) {
    set_value(target, (Payload){.table = table}, TAG_TABLE);
}

// Stores a string, table, closure, userdata or thread, whose header gives the tag.
static inline void set_object(Value *target, void *object) {
    set_value(target, (Payload){.object = object}, ((const Object *)object)->type);
}

// These make temporary values. An initializer would also clear the padding, which compilers do through memory.
static inline Value make_value(Payload payload, uint8_t tag) {
    Value value;
    set_value(&value, payload, tag);
    return value;
}

static inline Value snapshot(const Value *value) {
    return make_value(value->as, value->tag);
}

static inline Value integer_value(int64_t integer) {
    return make_value((Payload){.integer = integer}, TAG_INTEGER);
}

static inline Value float_value(double number) {
    return make_value((Payload){.number = number}, TAG_FLOAT);
}

static inline Value name_value(String *short_string) {
    return make_value((Payload){.string = short_string}, TAG_SHORT_STRING);
}

static inline Value object_value(void *object) {
    return make_value((Payload){.object = object}, ((const Object *)object)->type);
}

// The value of a number as a float.
static inline double as_float(const Value *number) {
    return is_integer(number) ? (double)number->as.integer : number->as.number;
}

// What a failed lookup points to.
extern INTERNAL const Value absent_value;

extern INTERNAL const int8_t value_types[TAG_COUNT];

// The type as `lua_type` numbers it.
static inline int value_type(const Value *value) {
    return value_types[value->tag];
}

// The name of a type as `lua_type` numbers it, LUA_TNONE included.
const char *value_type_name(int type);

// Equality with no metamethods.
bool value_raw_equal(const Value *left, const Value *right);

#endif
