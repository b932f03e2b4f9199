// Tables, metatables and user values.
#include "vm/api/api.h"

#include "vm/exec/error.h"
#include "vm/exec/metamethod.h"

// A host that announces more fields than this is making a module or a map, which no other table will resemble.
enum { MOST_RECORD_FIELDS = 8 };

static inline int push_found(lua_State *L, const Value *found, const char *call) {
    copy_value(api_push(L, call), found);
    return value_type(found);
}

// Replaces the key on top with its value.
static NO_INLINE int get_slowly(lua_State *L, const Value *object) {
    api_finish_into_top(L, resolve_index(L, object, L->top - 1, L->top - 1));
    return value_type(L->top - 1);
}

static inline int get_by_name(lua_State *L, const Value *object, const char *name, const char *call) {
    String *key = api_string(L, name);
    if (LIKELY(is_table(object) && string_is_short(key))) {
        const Value *found = table_get_name(object->as.table, key);
        if (LIKELY(!is_nil(found)) || table_lacks(object->as.table, EVENT_INDEX)) {
            return push_found(L, found, call);
        }
    }
    set_object(api_push(L, call), key);
    return get_slowly(L, object);
}

static const Value *globals(lua_State *L) {
    return table_get_integer(L->global, L->global->registry.as.table, LUA_RIDX_GLOBALS);
}

int lua_getglobal(lua_State *L, const char *name) {
    return get_by_name(L, globals(L), name, __func__);
}

int lua_getfield(lua_State *L, int index, const char *key) {
    return get_by_name(L, SLOT(index), key, __func__);
}

int lua_gettable(lua_State *L, int index) {
    REQUIRE_VALUES(1);
    return get_slowly(L, SLOT(index));
}

int lua_geti(lua_State *L, int index, lua_Integer key) {
    const Value *object = SLOT(index);
    if (LIKELY(is_table(object) && table_array_holds(object->as.table, key))) {
        const Value *item = &object->as.table->array[key - 1];
        if (LIKELY(!is_nil(item))) {
            return push_found(L, item, __func__);
        }
    }
    set_integer(PUSH(), key);
    return get_slowly(L, object);
}

// The auxiliary library asks for events by this route, so it sets their absence flags as the interpreter does.
int lua_rawget(lua_State *L, int index) {
    REQUIRE_VALUES(1);
    Table *table = TABLE_AT(index);
    Value *key = L->top - 1;
    const bool is_event = key->tag == TAG_SHORT_STRING && key->as.string->event != EVENT_NONE;
    copy_value(key, is_event ? metatable_find(L->global, table, (Event)key->as.string->event)
                             : table_get(L->global, table, key));
    return value_type(key);
}

int lua_rawgeti(lua_State *L, int index, lua_Integer key) {
    return push_found(L, table_get_integer(L->global, TABLE_AT(index), key), __func__);
}

int lua_rawgetp(lua_State *L, int index, const void *key) {
    const Value *found =
        table_find_hashed(L->global, TABLE_AT(index), (Payload){.pointer = (void *)key}, TAG_LIGHT_USERDATA);
    return push_found(L, or_absent(found), __func__);
}

void lua_createtable(lua_State *L, int items, int fields) {
    const ShapeSet *shapes = &L->global->shapes;
    Value *slot = PUSH();
    set_nil(slot);
    table_new(L, slot, fields > MOST_RECORD_FIELDS ? shapes->dictionary : shapes->empty, items > 0 ? (size_t)items : 0,
              fields > 0 ? (size_t)fields : 0);
    collect_if_due(L);
}

int lua_getmetatable(lua_State *L, int index) {
    Table *metatable = metatable_of(L->global, SLOT(index));
    if (metatable != NULL) {
        set_table(PUSH(), metatable);
    }
    return metatable != NULL;
}

static Value *user_value(const Value *object, int number, const char *call) {
    API_CHECK_IN(call, is_userdata(object), "full userdata expected");
    Userdata *userdata = object->as.userdata;
    return number >= 1 && number <= userdata->value_count ? &userdata->values[number - 1] : NULL;
}

int lua_getiuservalue(lua_State *L, int index, int number) {
    const Value *value = user_value(SLOT(index), number, __func__);
    const int type = push_found(L, or_absent(value), __func__);
    return value != NULL ? type : LUA_TNONE;
}

int lua_next(lua_State *L, int index) {
    REQUIRE_VALUES(1);
    const Table *table = TABLE_AT(index);
    const uint32_t position = table_position_after(L->global, table, L->top - 1);
    if (position == TABLE_NO_POSITION) {
        error_runtime(L, "invalid key to 'next'");
    }
    if (table_next_from(L->global, table, position, table_field_count(table), L->top - 1) == 0) {
        L->top--;
        return 0;
    }
    PUSH();
    return 1;
}

// The key and the value are the top two, in either order, and are popped.
static NO_INLINE void set_slowly(lua_State *L, const Value *object, const Value *key, const Value *value) {
    Value *callee = resolve_newindex(L, object, key, value, KEY_COMPUTED);
    if (callee != NULL) {
        interpreter_call_no_yield(L, callee, 0);
    }
    L->top -= 2;
}

// Pops the top value into a place that already holds one.
static inline bool try_replace(lua_State *L, Table *table, Value *place) {
    if (place == NULL || is_nil(place) || table_is_frozen(table)) {
        return false;
    }
    copy_value(place, --L->top);
    barrier_value(L->global, table, place);
    return true;
}

static inline void set_by_name(lua_State *L, const Value *object, const char *name) {
    String *key = api_string(L, name);
    if (!is_table(object) || !string_is_short(key) || key->event != EVENT_NONE ||
        !try_replace(L, object->as.table, table_find_name(object->as.table, key))) {
        set_object(L->top++, key);
        set_slowly(L, object, L->top - 1, L->top - 2);
    }
}

void lua_setglobal(lua_State *L, const char *name) {
    REQUIRE_VALUES(1);
    set_by_name(L, globals(L), name);
}

void lua_setfield(lua_State *L, int index, const char *key) {
    REQUIRE_VALUES(1);
    set_by_name(L, SLOT(index), key);
}

void lua_settable(lua_State *L, int index) {
    REQUIRE_VALUES(2);
    set_slowly(L, SLOT(index), L->top - 2, L->top - 1);
}

static inline void raw_set_integer(lua_State *L, Table *table, lua_Integer key) {
    if (UNLIKELY(table_is_frozen(table))) {
        error_frozen(L);
    }
    table_set_integer(L, table, key, L->top - 1);
    L->top--;
}

void lua_seti(lua_State *L, int index, lua_Integer key) {
    REQUIRE_VALUES(1);
    const Value *object = SLOT(index);
    if (LIKELY(is_table(object) && table_lacks(object->as.table, EVENT_NEWINDEX))) {
        raw_set_integer(L, object->as.table, key);
    } else {
        set_integer(L->top++, key);
        set_slowly(L, object, L->top - 1, L->top - 2);
    }
}

void lua_rawset(lua_State *L, int index) {
    REQUIRE_VALUES(2);
    raw_set(L, TABLE_AT(index), L->top - 2, L->top - 1, KEY_COMPUTED);
    L->top -= 2;
}

void lua_rawseti(lua_State *L, int index, lua_Integer key) {
    REQUIRE_VALUES(1);
    raw_set_integer(L, TABLE_AT(index), key);
}

void lua_rawsetp(lua_State *L, int index, const void *key) {
    REQUIRE_VALUES(1);
    const Value pointer = {.as.pointer = (void *)key, .tag = TAG_LIGHT_USERDATA};
    raw_set(L, TABLE_AT(index), &pointer, L->top - 1, KEY_COMPUTED);
    L->top--;
}

int lua_setmetatable(lua_State *L, int index) {
    REQUIRE_VALUES(1);
    const Value *metatable = L->top - 1;
    API_CHECK(is_nil(metatable) || is_table(metatable), "table or nil expected");
    metatable_set(L, VALID_SLOT(index), is_table(metatable) ? metatable->as.table : NULL);
    L->top--;
    return 1;
}

int lua_setiuservalue(lua_State *L, int index, int number) {
    REQUIRE_VALUES(1);
    const Value *object = SLOT(index);
    Value *place = user_value(object, number, __func__);
    L->top--;
    if (place != NULL) {
        copy_value(place, L->top);
        barrier_value(L->global, object->as.object, place);
    }
    return place != NULL;
}

void perigee_freeze(lua_State *L, int index) {
    table_freeze(L, TABLE_AT(index));
}

int perigee_isfrozen(lua_State *L, int index) {
    const Value *value = SLOT(index);
    return is_table(value) && table_is_frozen(value->as.table);
}
