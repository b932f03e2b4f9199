local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal = support.equal

ffi.cdef [[
    /* A comment
       of two lines. */
    # 12 "header.h"
    #pragma once
    typedef unsigned long long big, *big_pointer, big_pair[2]; // Three at once.
    typedef int handler(int signal, char *const names[static 2], void (*)(void));
    typedef int word __attribute__((__mode__(__HI__)));
    typedef enum { false, true } bool;
    typedef struct list list;
    struct list { list *next; };
    union number { int i; };
    enum colour { RED };
    __extension__ extern int __attribute__((visibility("default"))) abs(int __x)
        __attribute__((__nothrow__, __leaf__)) __attribute__((__const__, nonnull(1), deprecated("a ) b")));
    static __inline int twice(int x) { if (x) { return x * 2.0e0; } return '}'; }
    __declspec(dllimport) _Noreturn void __cdecl leave(int);;
    _Static_assert(sizeof(big) == 8, "eight");
    long labs(long)
]]

for source, name in pairs {
    ["long long unsigned int"] = "uint64_t",
    ["short signed"] = "short",
    ["unsigned"] = "unsigned int",
    ["__int16 unsigned"] = "unsigned short",
    ["int const volatile"] = "const volatile int",
    ["double long"] = "long double",
    ["_Bool"] = "bool",
    ["bool"] = "bool",
    ["float _Complex"] = "complex float",
    ["word"] = "short",
    ["const big_pointer"] = "uint64_t *const",
    ["const big_pair"] = "const uint64_t [2]",
    ["int *const *restrict"] = "int *const *",
    ["int *[3]"] = "int *[3]",
    ["int (*)[3]"] = "int (*)[3]",
    ["int[?][2]"] = "int [?][2]",
    ["int[]"] = "int []",
    ["int &"] = "int &",
    ["handler *"] = "int (*)()",
    ["int (__attribute__((unused)) *(*[2])(void))[3]"] = "int (*(*[2])())[3]",
    ["list *"] = "struct list *",
    ["union number"] = "union number",
    ["const enum colour"] = "const enum colour",
} do
    equal(tostring(ffi.typeof(source)), "ctype<" .. name .. ">")
end
equal(ffi.C.abs(-1) + ffi.C.labs(-2), 3)

assert(rawequal(ffi.typeof "handler", ffi.typeof "int (int, char *const *, void (*const)())"))
assert(ffi.typeof "list" == ffi.typeof(ffi.new "struct list"))
assert(ffi.typeof "struct { int a; }" ~= ffi.typeof "struct { int a; }")
equal(ffi.sizeof "intmax_t" + ffi.sizeof "uint_least16_t" + ffi.sizeof "int8_t", 11)
equal(ffi.sizeof "ssize_t", ffi.sizeof "ptrdiff_t")
equal(ffi.sizeof "void", nil)
equal(ffi.sizeof "handler", nil)
equal(ffi.sizeof "int[?]", nil)
equal(ffi.sizeof("int[?][2]", 3), 24)
equal(ffi.offsetof("list", "missing"), nil)

-- The first declaration of a typedef or a function stands.
ffi.cdef "typedef char big; typedef int size_t; double abs(double);"
equal(ffi.sizeof "big", 8)
equal(ffi.C.abs(-3), 3)

-- As in LuaJIT, names may repeat, and a record with a name can be an anonymous member.
equal(ffi.offsetof("struct { int a, padding, b, padding; }", "padding"), 4)
equal(ffi.offsetof("struct { int a; union number; struct forward; }", "i"), 4)

-- A qualified name for an opaque type sees the body that comes later.
ffi.cdef "typedef const struct late late_t;"
equal(ffi.sizeof "late_t", nil)
ffi.cdef "struct late { int a[3]; };"
equal(ffi.sizeof "late_t", 12)

local pair = ffi.typeof("struct { $ $[$]; }", ffi.typeof "short", "items", 2)
equal(pair({ { 1, 2 } }).items[1], 2)
ffi.cdef("typedef $ *$;", pair, "pair_pointer")
assert(ffi.typeof "pair_pointer" == ffi.typeof("$ *", pair()))

assert(ffi.istype("list", ffi.new "const list") and ffi.istype("list", ffi.new "list *"))
assert(ffi.istype("const char *", ffi.new "char *") and ffi.istype("int[2]", ffi.new "int[2]"))
assert(not ffi.istype("list *", ffi.new "list") and not ffi.istype("void *", ffi.new "int *"))
assert(not ffi.istype("int[2]", ffi.new "int[3]") and not ffi.istype("list", {}) and not ffi.istype("list", nil))
