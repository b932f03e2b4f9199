// The types, limits and default paths of the Lua 5.4 API.
// These are facts of the ABI, not options: compiled hosts and modules have them built in.
#ifndef luaconf_h
#define luaconf_h

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

// Linkage. The library hides every symbol that is not marked with one of the first three.

#if defined(__GNUC__)
#define LUA_API extern __attribute__((visibility("default")))
#define LUAI_FUNC extern __attribute__((visibility("hidden")))
#define luai_likely(condition) (__builtin_expect(!!(condition), 1))
#define luai_unlikely(condition) (__builtin_expect(!!(condition), 0))
#else
#define LUA_API extern
#define LUAI_FUNC extern
#define luai_likely(condition) (condition)
#define luai_unlikely(condition) (condition)
#endif
#define LUALIB_API LUA_API
#define LUAMOD_API LUA_API

// Numbers: 64-bit integers and doubles. Modules test these names to learn so.

#define LUA_INT_INT 1
#define LUA_INT_LONG 2
#define LUA_INT_LONGLONG 3
#define LUA_INT_DEFAULT LUA_INT_LONGLONG
#define LUA_INT_TYPE LUA_INT_LONGLONG
#define LUA_FLOAT_FLOAT 1
#define LUA_FLOAT_DOUBLE 2
#define LUA_FLOAT_LONGDOUBLE 3
#define LUA_FLOAT_DEFAULT LUA_FLOAT_DOUBLE
#define LUA_FLOAT_TYPE LUA_FLOAT_DOUBLE
#define LUA_32BITS 0
#define LUA_C89_NUMBERS 0
#define LUAI_IS32INT (UINT_MAX >= 0xFFFFFFFFu)

#define LUA_INTEGER long long
#define LUA_UNSIGNED unsigned long long
#define LUA_MININTEGER LLONG_MIN
#define LUA_MAXINTEGER LLONG_MAX
#define LUA_MAXUNSIGNED ULLONG_MAX
#define LUA_NUMBER double
#define LUA_KCONTEXT intptr_t

// What an integer and a float are when passed through `...`, and how `printf` writes them.
#define LUAI_UACINT long long
#define LUAI_UACNUMBER double
#define LUA_INTEGER_FRMLEN "ll"
#define LUA_INTEGER_FMT "%lld"
#define LUA_NUMBER_FRMLEN ""
#define LUA_NUMBER_FMT "%.14g"

// Stores a float with an integral value in `*result` and gives 1, or gives 0 if it is out of range.
#define lua_numbertointeger(number, result)                                                                            \
    ((number) >= -9223372036854775808.0 && (number) < 9223372036854775808.0 ? (*(result) = (LUA_INTEGER)(number), 1)   \
                                                                            : 0)

// The C library's operations on these types. The user includes the C header that each one needs.
#define l_mathop(name) name
#define l_floatatt(name) (DBL_##name)
#define l_floor(number) (floor(number))
#define l_sprintf(buffer, size, format, value) snprintf((buffer), (size), format, value)
#define lua_integer2str(buffer, size, integer) snprintf((buffer), (size), LUA_INTEGER_FMT, (LUAI_UACINT)(integer))
#define lua_number2str(buffer, size, number) snprintf((buffer), (size), LUA_NUMBER_FMT, (LUAI_UACNUMBER)(number))
#define lua_number2strx(L, buffer, size, format, number)                                                               \
    ((void)(L), snprintf((buffer), (size), format, (LUAI_UACNUMBER)(number)))
#define lua_pointer2str(buffer, size, pointer) snprintf((buffer), (size), "%p", (pointer))
#define lua_str2number(text, end) strtod((text), (end))
#define lua_strx2number(text, end) strtod((text), (end))
#ifndef lua_getlocaledecpoint
#define lua_getlocaledecpoint() (*localeconv()->decimal_point)
#endif

// Sizes

// The most slots that one thread's stack may have.
#define LUAI_MAXSTACK 1000000
// The bytes before each `lua_State` that belong to the host.
#define LUA_EXTRASPACE (sizeof(void *))
// The size of `short_src` in `lua_Debug`.
#define LUA_IDSIZE 60
// The bytes that a `luaL_Buffer` holds before it allocates.
#define LUAL_BUFFERSIZE ((int)(sizeof(void *) * sizeof(LUA_NUMBER) * 16))
// Members that give a union the alignment that userdata have.
#define LUAI_MAXALIGN                                                                                                  \
    LUA_NUMBER n;                                                                                                      \
    double u;                                                                                                          \
    void *s;                                                                                                           \
    LUA_INTEGER i;                                                                                                     \
    long l

// Module paths: LuaRocks installs under /usr/local, and the system's packages under /usr.

#define LUA_DIRSEP "/"
#define LUA_PATH_SEP ";"
#define LUA_PATH_MARK "?"
#define LUA_EXEC_DIR "!"
#define LUA_IGMARK "-"

#define LUA_VDIR "5.4"
#define LUA_ROOT "/usr/local/"
#define LUA_LDIR LUA_ROOT "share/lua/" LUA_VDIR "/"
#define LUA_CDIR LUA_ROOT "lib/lua/" LUA_VDIR "/"

// The build names Debian's directory for this architecture in PERIGEE_MULTIARCH, as a string.
#if defined(PERIGEE_MULTIARCH)
#define PERIGEE_MULTIARCH_CPATH "/usr/lib/" PERIGEE_MULTIARCH "/lua/" LUA_VDIR "/?.so;"
#elif defined(__linux__) && defined(__x86_64__) && defined(__LP64__)
#define PERIGEE_MULTIARCH_CPATH "/usr/lib/x86_64-linux-gnu/lua/" LUA_VDIR "/?.so;"
#elif defined(__linux__) && defined(__aarch64__)
#define PERIGEE_MULTIARCH_CPATH "/usr/lib/aarch64-linux-gnu/lua/" LUA_VDIR "/?.so;"
#else
#define PERIGEE_MULTIARCH_CPATH ""
#endif

// clang-format off
#ifndef LUA_PATH_DEFAULT
#define LUA_PATH_DEFAULT \
    LUA_LDIR "?.lua;" LUA_LDIR "?/init.lua;" \
    LUA_CDIR "?.lua;" LUA_CDIR "?/init.lua;" \
    "/usr/share/lua/" LUA_VDIR "/?.lua;/usr/share/lua/" LUA_VDIR "/?/init.lua;" \
    "./?.lua;./?/init.lua"
#endif
#ifndef LUA_CPATH_DEFAULT
#define LUA_CPATH_DEFAULT \
    LUA_CDIR "?.so;" PERIGEE_MULTIARCH_CPATH "/usr/lib/lua/" LUA_VDIR "/?.so;" LUA_CDIR "loadall.so;./?.so"
#endif
// clang-format on

// The library always has the 5.3 behaviours. Older API names appear only for a user who defines LUA_COMPAT_5_3,
// because many modules define those names themselves.
#if defined(LUA_COMPAT_5_3)
#define LUA_COMPAT_APIINTCASTS
#define LUA_COMPAT_LT_LE
#define LUA_COMPAT_MATHLIB
#define lua_objlen(L, index) lua_rawlen((L), (index))
#define lua_strlen(L, index) lua_rawlen((L), (index))
#define lua_equal(L, left, right) lua_compare((L), (left), (right), LUA_OPEQ)
#define lua_lessthan(L, left, right) lua_compare((L), (left), (right), LUA_OPLT)
#endif

#endif
