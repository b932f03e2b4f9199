// The math library, with the functions that Lua 5.3 deprecated and Debian's `lua5.4` keeps.
#include <math.h>
#include <stdbool.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include "vm/exec/builtin.h"
#include "vm/lib/math_random.h"
#include "vm/lib/meter.h"

#define PI 3.141592653589793238462643383279502884

static inline int return_float(lua_State *L, lua_Number value) {
    lua_pushnumber(L, value);
    return 1;
}

static inline int return_integer(lua_State *L, lua_Integer value) {
    lua_pushinteger(L, value);
    return 1;
}

// False for NaN. A float that passes still fits once it is rounded either way.
static inline bool fits_integer(lua_Number value) {
    return value >= (lua_Number)LUA_MININTEGER && value < -(lua_Number)LUA_MININTEGER;
}

#define FLOAT_FUNCTIONS(X) X(acos) X(asin) X(cos) X(cosh) X(exp) X(log10) X(sin) X(sinh) X(sqrt) X(tan) X(tanh)

#define DEFINE_FLOAT_FUNCTION(name)                                                                                    \
    static int mathlib_##name(lua_State *L) {                                                                          \
        return return_float(L, name(luaL_checknumber(L, 1)));                                                          \
    }
FLOAT_FUNCTIONS(DEFINE_FLOAT_FUNCTION)

static int mathlib_abs(lua_State *L) {
    if (!lua_isinteger(L, 1)) {
        return return_float(L, fabs(luaL_checknumber(L, 1)));
    }
    const lua_Integer value = lua_tointeger(L, 1);
    return return_integer(L, value < 0 && value != LUA_MININTEGER ? -value : value);
}

// Rounds towards the sign of `direction`. A float too large for an integer is whole already.
static inline int round_argument(lua_State *L, int direction) {
    if (lua_isinteger(L, 1)) {
        lua_settop(L, 1);
        return 1;
    }
    const lua_Number value = luaL_checknumber(L, 1);
    if (!fits_integer(value)) {
        return return_float(L, value);
    }
    const lua_Integer truncated = (lua_Integer)value;
    const bool falls_short = direction < 0 ? (lua_Number)truncated > value : (lua_Number)truncated < value;
    return return_integer(L, falls_short ? truncated + direction : truncated);
}

static int mathlib_floor(lua_State *L) {
    return round_argument(L, -1);
}

static int mathlib_ceil(lua_State *L) {
    return round_argument(L, 1);
}

static int mathlib_modf(lua_State *L) {
    lua_Number fraction = 0;
    if (lua_isinteger(L, 1)) {
        lua_settop(L, 1);
    } else {
        const lua_Number value = luaL_checknumber(L, 1);
        if (fits_integer(value)) {
            const lua_Integer whole = (lua_Integer)value;
            lua_pushinteger(L, whole);
            fraction = value == (lua_Number)whole ? 0 : value - (lua_Number)whole;
        } else {
            lua_pushnumber(L, value);
            fraction = isnan(value) ? value : 0;
        }
    }
    lua_pushnumber(L, fraction);
    return 2;
}

static int mathlib_fmod(lua_State *L) {
    if (!lua_isinteger(L, 1) || !lua_isinteger(L, 2)) {
        const lua_Number dividend = luaL_checknumber(L, 1);
        return return_float(L, fmod(dividend, luaL_checknumber(L, 2)));
    }
    const lua_Integer divisor = lua_tointeger(L, 2);
    if (divisor == 0) {
        return luaL_argerror(L, 2, "zero");
    }
    // In C, the least integer modulo -1 overflows.
    return return_integer(L, divisor == -1 ? 0 : lua_tointeger(L, 1) % divisor);
}

static int mathlib_atan(lua_State *L) {
    const lua_Number y = luaL_checknumber(L, 1);
    return return_float(L, atan2(y, luaL_optnumber(L, 2, 1)));
}

static int mathlib_log(lua_State *L) {
    const lua_Number value = luaL_checknumber(L, 1);
    if (lua_isnoneornil(L, 2)) {
        return return_float(L, log(value));
    }
    // The dedicated functions are exact at powers of their base, which a quotient is not.
    const lua_Number base = luaL_checknumber(L, 2);
    return return_float(L, base == 2 ? log2(value) : base == 10 ? log10(value) : log(value) / log(base));
}

static int mathlib_deg(lua_State *L) {
    return return_float(L, luaL_checknumber(L, 1) * (180 / PI));
}

static int mathlib_rad(lua_State *L) {
    return return_float(L, luaL_checknumber(L, 1) * (PI / 180));
}

static int mathlib_pow(lua_State *L) {
    const lua_Number base = luaL_checknumber(L, 1);
    return return_float(L, pow(base, luaL_checknumber(L, 2)));
}

static int mathlib_frexp(lua_State *L) {
    int exponent = 0;
    lua_pushnumber(L, frexp(luaL_checknumber(L, 1), &exponent));
    lua_pushinteger(L, exponent);
    return 2;
}

static int mathlib_ldexp(lua_State *L) {
    const lua_Number fraction = luaL_checknumber(L, 1);
    return return_float(L, ldexp(fraction, (int)luaL_checkinteger(L, 2)));
}

// Of equal arguments the first wins, which decides whether the result is an integer or a float.
static inline int select_extreme(lua_State *L, bool greatest) {
    const int count = lua_gettop(L);
    luaL_argcheck(L, count > 0, 1, "value expected");
    Meter meter = meter_start(L);
    int best = 1;
    for (int argument = 2; argument <= count; argument++) {
        if (lua_compare(L, greatest ? best : argument, greatest ? argument : best, LUA_OPLT)) {
            best = argument;
        }
        meter_add_step(&meter);
    }
    meter_finish(&meter);
    lua_pushvalue(L, best);
    return 1;
}

static int mathlib_max(lua_State *L) {
    return select_extreme(L, true);
}

static int mathlib_min(lua_State *L) {
    return select_extreme(L, false);
}

static int mathlib_tointeger(lua_State *L) {
    int converted;
    const lua_Integer value = lua_tointegerx(L, 1, &converted);
    if (converted) {
        return return_integer(L, value);
    }
    luaL_checkany(L, 1);
    luaL_pushfail(L);
    return 1;
}

static int mathlib_type(lua_State *L) {
    if (lua_type(L, 1) == LUA_TNUMBER) {
        lua_pushstring(L, lua_isinteger(L, 1) ? "integer" : "float");
    } else {
        luaL_checkany(L, 1);
        luaL_pushfail(L);
    }
    return 1;
}

static int mathlib_ult(lua_State *L) {
    const lua_Unsigned left = (lua_Unsigned)luaL_checkinteger(L, 1);
    lua_pushboolean(L, left < (lua_Unsigned)luaL_checkinteger(L, 2));
    return 1;
}

#define LIST_FLOAT_FUNCTION(name) {#name, mathlib_##name},

static void register_builtins(lua_State *L) {
    builtin_register(L, BUILTIN_ABS, mathlib_abs);
    builtin_register(L, BUILTIN_FLOOR, mathlib_floor);
    builtin_register(L, BUILTIN_CEIL, mathlib_ceil);
    builtin_register(L, BUILTIN_MIN, mathlib_min);
    builtin_register(L, BUILTIN_MAX, mathlib_max);
    builtin_register(L, BUILTIN_SQRT, mathlib_sqrt);
    builtin_register(L, BUILTIN_SIN, mathlib_sin);
    builtin_register(L, BUILTIN_COS, mathlib_cos);
    builtin_register(L, BUILTIN_EXP, mathlib_exp);
    builtin_register(L, BUILTIN_LOG, mathlib_log);
    builtin_register(L, BUILTIN_FMOD, mathlib_fmod);
}

int luaopen_math(lua_State *L) {
    register_builtins(L);
    static const luaL_Reg functions[] = {
        {"abs", mathlib_abs},
        {"atan", mathlib_atan},
        {"atan2", mathlib_atan},
        {"ceil", mathlib_ceil},
        {"deg", mathlib_deg},
        {"floor", mathlib_floor},
        {"fmod", mathlib_fmod},
        {"frexp", mathlib_frexp},
        {"ldexp", mathlib_ldexp},
        {"log", mathlib_log},
        {"max", mathlib_max},
        {"min", mathlib_min},
        {"modf", mathlib_modf},
        {"pow", mathlib_pow},
        {"rad", mathlib_rad},
        {"tointeger", mathlib_tointeger},
        {"type", mathlib_type},
        {"ult", mathlib_ult},
        FLOAT_FUNCTIONS(LIST_FLOAT_FUNCTION){NULL, NULL},
    };
    enum { OTHER_FIELDS = 6 };
    lua_createtable(L, 0, (int)(sizeof functions / sizeof *functions) - 1 + OTHER_FIELDS);
    luaL_setfuncs(L, functions, 0);
    mathlib_add_random(L);
    lua_pushnumber(L, PI);
    lua_setfield(L, -2, "pi");
    lua_pushnumber(L, HUGE_VAL);
    lua_setfield(L, -2, "huge");
    lua_pushinteger(L, LUA_MAXINTEGER);
    lua_setfield(L, -2, "maxinteger");
    lua_pushinteger(L, LUA_MININTEGER);
    lua_setfield(L, -2, "mininteger");
    return 1;
}
