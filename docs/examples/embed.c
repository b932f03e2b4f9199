// A host that gives scripts a `money` type with operators, then runs a source or bytecode file.
//
//     cc embed.c $(pkg-config --cflags --libs perigee) -o embed
//     perigeec -o invoice.pbc invoice.lua && ./embed invoice.pbc
#include <stdio.h>

#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>

typedef struct {
    lua_Integer cents;
} Money;

// Small enough that the product of two checked numbers cannot overflow.
#define LARGEST_AMOUNT 2000000000

static int push_money(lua_State *L, lua_Integer cents) {
    if (cents < 0 || cents > LARGEST_AMOUNT) {
        return luaL_error(L, "amount out of range");
    }
    Money *money = lua_newuserdatauv(L, sizeof *money, 0);
    money->cents = cents;
    luaL_setmetatable(L, "money");
    return 1;
}

static lua_Integer check_cents(lua_State *L, int argument) {
    const Money *money = luaL_checkudata(L, argument, "money");
    return money->cents;
}

static int money_new(lua_State *L) {
    return push_money(L, luaL_checkinteger(L, 1));
}

static int money_add(lua_State *L) {
    return push_money(L, check_cents(L, 1) + check_cents(L, 2));
}

// The handler is found on either operand, so the count may come first or second.
static int money_multiply(lua_State *L) {
    int count_argument = lua_isnumber(L, 1) ? 1 : 2;
    lua_Integer count = luaL_checkinteger(L, count_argument);
    luaL_argcheck(L, count >= 0 && count <= LARGEST_AMOUNT, count_argument, "count out of range");
    return push_money(L, count * check_cents(L, 3 - count_argument));
}

// `==` may pair our userdata with one of another type, which is not an error.
static int money_equal(lua_State *L) {
    const Money *left = luaL_testudata(L, 1, "money"), *right = luaL_testudata(L, 2, "money");
    lua_pushboolean(L, left != NULL && right != NULL && left->cents == right->cents);
    return 1;
}

static int money_less(lua_State *L) {
    lua_pushboolean(L, check_cents(L, 1) < check_cents(L, 2));
    return 1;
}

static int money_to_string(lua_State *L) {
    lua_Integer cents = check_cents(L, 1);
    lua_pushfstring(L, "$%I.%I%I", cents / 100, cents / 10 % 10, cents % 10);
    return 1;
}

// Whatever allocates can raise an error, so all of the work is done inside a protected call.
static int run_file(lua_State *L) {
    static const luaL_Reg events[] = {
        {"__add", money_add}, {"__mul", money_multiply},       {"__eq", money_equal},
        {"__lt", money_less}, {"__tostring", money_to_string}, {NULL, NULL},
    };
    const char *path = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_newmetatable(L, "money");
    luaL_setfuncs(L, events, 0);
    lua_register(L, "cents", money_new);

    if (luaL_loadfile(L, path) != LUA_OK) {
        return lua_error(L);
    }
    lua_call(L, 0, 0);
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: embed FILE\n", stderr);
        return 2;
    }
    lua_State *L = luaL_newstate();
    if (L == NULL) {
        fputs("embed: not enough memory\n", stderr);
        return 1;
    }
    lua_pushcfunction(L, run_file);
    lua_pushlightuserdata(L, argv[1]);
    int status = lua_pcall(L, 1, 0, 0);
    if (status != LUA_OK) {
        fprintf(stderr, "embed: %s\n", lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "the script failed");
    }
    lua_close(L);
    return status == LUA_OK ? 0 : 1;
}
