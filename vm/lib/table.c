// The table library. It honours metamethods, so a list may be any value that has those an operation needs.
#include <limits.h>
#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "vm/exec/builtin.h"
#include "vm/lib/buffer.h"
#include "vm/lib/list.h"
#include "vm/lib/meter.h"
#include "vm/lib/table_sort.h"
#include "vm/object/number.h"

typedef enum {
    ACCESS_READ = 1 << 0,
    ACCESS_WRITE = 1 << 1,
    ACCESS_LENGTH = 1 << 2,
    ACCESS_ALL = ACCESS_READ | ACCESS_WRITE | ACCESS_LENGTH,
} Access;

static void check_list_like(lua_State *L, int argument, unsigned access) {
    static const struct {
        Access access;
        const char *event;
    } events[] = {{ACCESS_READ, "__index"}, {ACCESS_WRITE, "__newindex"}, {ACCESS_LENGTH, "__len"}};
    for (size_t index = 0; index < sizeof events / sizeof *events; index++) {
        if ((access & (unsigned)events[index].access) != 0) {
            luaL_argexpected(L, luaL_getmetafield(L, argument, events[index].event) != LUA_TNIL, argument, "table");
            lua_pop(L, 1);
        }
    }
}

static inline void check_list(lua_State *L, int argument, unsigned access) {
    if (lua_type(L, argument) != LUA_TTABLE) {
        check_list_like(L, argument, access);
    }
}

// `__len` may return any integer, so indices wrap as Lua's do.
static inline lua_Integer offset_index(lua_Integer index, lua_Unsigned offset) {
    return (lua_Integer)((lua_Unsigned)index + offset);
}

static inline lua_Unsigned distance(lua_Integer first, lua_Integer last) {
    return (lua_Unsigned)last - (lua_Unsigned)first;
}

// Copies `count` elements from the list in slot 1 to the list in slot `target`, from the last if `backwards`.
static void copy_elements(lua_State *L, lua_Integer from, int target, lua_Integer to, lua_Unsigned count,
                          bool backwards) {
    Meter meter = meter_start(L);
    for (lua_Unsigned done = 0; done < count; done++) {
        const lua_Unsigned offset = backwards ? count - 1 - done : done;
        list_push_item(L, 1, offset_index(from, offset));
        list_pop_into_item(L, target, offset_index(to, offset));
        meter_add_step(&meter);
    }
    meter_finish(&meter);
}

static int tablib_insert(lua_State *L) {
    check_list(L, 1, ACCESS_ALL);
    const lua_Integer end = offset_index(luaL_len(L, 1), 1);
    const int argument_count = lua_gettop(L);
    if (argument_count == 2) {
        lua_seti(L, 1, end);
        return 0;
    }
    if (argument_count != 3) {
        return luaL_error(L, "wrong number of arguments to 'insert'");
    }
    const lua_Integer position = luaL_checkinteger(L, 2);
    luaL_argcheck(L, distance(1, position) < (lua_Unsigned)end, 2, "position out of bounds");
    if (position < end) {
        copy_elements(L, position, 1, position + 1, distance(position, end), true);
    }
    lua_seti(L, 1, position);
    return 0;
}

static int tablib_remove(lua_State *L) {
    check_list(L, 1, ACCESS_ALL);
    const lua_Integer length = luaL_len(L, 1);
    lua_Integer position = luaL_optinteger(L, 2, length);
    // The reference blames the list for a bad position.
    luaL_argcheck(L, position == length || distance(1, position) <= (lua_Unsigned)length, 1, "position out of bounds");
    lua_geti(L, 1, position);
    if (position < length) {
        copy_elements(L, position + 1, 1, position, distance(position, length), false);
        position = length;
    }
    lua_pushnil(L);
    lua_seti(L, 1, position);
    return 1;
}

static int tablib_move(lua_State *L) {
    const lua_Integer first = luaL_checkinteger(L, 2);
    const lua_Integer last = luaL_checkinteger(L, 3);
    const lua_Integer to = luaL_checkinteger(L, 4);
    const int target = lua_isnoneornil(L, 5) ? 1 : 5;
    check_list(L, 1, ACCESS_READ);
    check_list(L, target, ACCESS_WRITE);
    if (first <= last) {
        const lua_Unsigned extent = distance(first, last);
        luaL_argcheck(L, extent < (lua_Unsigned)LUA_MAXINTEGER, 3, "too many elements to move");
        luaL_argcheck(L, extent <= distance(to, LUA_MAXINTEGER), 4, "destination wrap around");
        const bool overwrites_source = first < to && to <= last && (target == 1 || lua_compare(L, 1, target, LUA_OPEQ));
        copy_elements(L, first, target, to, extent + 1, overwrites_source);
    }
    lua_pushvalue(L, target);
    return 1;
}

// An item that fits the buffer goes straight in, and a number with no string made for it.
static inline void add_item(lua_State *L, luaL_Buffer *buffer, lua_Integer index, Meter *meter) {
    const Value *item = list_item(L, 1, index);
    const size_t room = buffer->size - buffer->n;
    size_t size = 0;
    if (item != NULL && is_string(item) && item->as.string->length <= room) {
        size = item->as.string->length;
        string_copy_bytes(buffer->b + buffer->n, item->as.string->bytes, size);
        luaL_addsize(buffer, size);
    } else if (item != NULL && is_number(item) && room >= NUMBER_TEXT_SIZE) {
        luaL_addsize(buffer, number_format(buffer->b + buffer->n, item));
    } else {
        lua_geti(L, 1, index);
        const char *text = lua_tolstring(L, -1, &size);
        if (text == NULL) {
            luaL_error(L, "invalid value (%s) at index %I in table for 'concat'", luaL_typename(L, -1), index);
            return;
        }
        buffer_add_top(buffer, text, size);
    }
    meter_add_bytes(meter, size);
}

static int tablib_concat(lua_State *L) {
    check_list(L, 1, ACCESS_READ | ACCESS_LENGTH);
    const lua_Integer length = luaL_len(L, 1);
    size_t separator_length;
    const char *separator = luaL_optlstring(L, 2, "", &separator_length);
    const lua_Integer first = luaL_optinteger(L, 3, 1);
    const lua_Integer last = luaL_optinteger(L, 4, length);
    Meter meter = meter_start(L);
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (lua_Integer index = first; index <= last; index++) {
        add_item(L, &buffer, index, &meter);
        meter_add_bytes(&meter, METER_BYTES_PER_STEP + separator_length);
        if (index == last) {
            break;
        }
        buffer_add(&buffer, separator, separator_length);
    }
    meter_finish(&meter);
    luaL_pushresult(&buffer);
    return 1;
}

static int tablib_pack(lua_State *L) {
    const int count = lua_gettop(L);
    meter_spend_bytes(L, (size_t)count * METER_BYTES_PER_STEP);
    lua_createtable(L, count, 1);
    for (int index = 1; index <= count; index++) {
        lua_pushvalue(L, index);
        lua_rawseti(L, -2, index);
    }
    lua_pushinteger(L, count);
    lua_setfield(L, -2, "n");
    return 1;
}

static int tablib_unpack(lua_State *L) {
    const lua_Integer first = luaL_optinteger(L, 2, 1);
    const lua_Integer last = lua_isnoneornil(L, 3) ? luaL_len(L, 1) : luaL_checkinteger(L, 3);
    if (first > last) {
        return 0;
    }
    const lua_Unsigned extent = distance(first, last);
    if (extent >= INT_MAX || !lua_checkstack(L, (int)extent + 1)) {
        return luaL_error(L, "too many results to unpack");
    }
    Meter meter = meter_start(L);
    for (lua_Unsigned offset = 0; offset <= extent; offset++) {
        list_push_item(L, 1, offset_index(first, offset));
        meter_add_step(&meter);
    }
    meter_finish(&meter);
    return (int)extent + 1;
}

static int tablib_sort(lua_State *L) {
    check_list(L, 1, ACCESS_ALL);
    const lua_Integer count = luaL_len(L, 1);
    if (count < 2) {
        return 0;
    }
    luaL_argcheck(L, count < INT_MAX, 1, "array too big");
    luaL_argexpected(L, lua_isnoneornil(L, 2) || lua_isfunction(L, 2), 2, "function");
    lua_settop(L, 2);
    tablib_sort_list(L, count);
    return 0;
}

static void register_builtins(lua_State *L) {
    builtin_register(L, BUILTIN_INSERT, tablib_insert);
    builtin_register(L, BUILTIN_REMOVE, tablib_remove);
    builtin_register(L, BUILTIN_UNPACK, tablib_unpack);
}

int luaopen_table(lua_State *L) {
    register_builtins(L);
    static const luaL_Reg functions[] = {
        {"concat", tablib_concat}, {"insert", tablib_insert}, {"move", tablib_move},     {"pack", tablib_pack},
        {"remove", tablib_remove}, {"sort", tablib_sort},     {"unpack", tablib_unpack}, {NULL, NULL},
    };
    luaL_newlib(L, functions);
    return 1;
}
