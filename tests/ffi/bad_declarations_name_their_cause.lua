local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

ffi.cdef "struct taken { int a; }; enum { ONE = 1 }; typedef int a_type; struct opaque;"

for source, message in pairs {
    ["int a b;"] = "';' expected near 'b' at line 1",
    ["/* one\ntwo */\n// three\nmystery_t f(void);"] = "near 'mystery_t' at line 4",
    ["int f(mystery_t);"] = "unknown type",
    ["struct a1 {\nint x;\n"] = "near '<eof>' at line 3",
    ["int *;"] = "identifier expected",
    ["long char c;"] = "invalid combination",
    ["long long long c;"] = "invalid combination",
    ["a_type int c;"] = "invalid combination",
    ["typedef extern int c;"] = "more than one storage class",
    ["/* open"] = "unfinished comment",
    ['int f(void) asm("open);'] = "unfinished string",
    ["#define X 1"] = "preprocessor directives are not supported near '#define X 1'",
    ["#pragma pack(3)"] = "malformed '#pragma pack'",
    [("#pragma pack(push)\n"):rep(17)] = "nested too deep",
    ["struct taken { int b; };"] = "attempt to redefine 'taken'",
    ["union taken *p;"] = "attempt to redefine 'taken'",
    ["struct twice { struct twice { int a; } b; };"] = "attempt to redefine 'struct twice'",
    ["enum { ONE };"] = "attempt to redefine 'ONE'",
    ["int a_type(void);"] = "attempt to redefine 'a_type'",
    ["struct a3 { struct a3 self; };"] = "size of member 'self' is unknown",
    ["struct a4 { int x[]; int y; };"] = "'x' is not the last member",
    ["struct a5 { int x : 33; };"] = "invalid bit-field width",
    ["struct a6 { int x : 0; };"] = "invalid bit-field width",
    ["struct a7 { float x : 3; };"] = "does not have an integer type",
    ["struct a8 { int x __attribute__((aligned(3))); };"] = "power of two",
    ["struct opaque a[2];"] = "size of array element is unknown",
    ["int a[-1];"] = "size of array is negative",
    ["int a[0x7fffffffffffffff];"] = "too large",
    ["char a[0x7fffffff][0x7fffffff][16];"] = "too large",
    ["struct a9 { char a[1ull << 58], b[1ull << 58], c[1ull << 58]; };"] = "too large",
    ["int a[99999999999999999999];"] = "integer constant expected",
    ["int a[1.5];"] = "integer constant expected",
    ["int a[MISSING];"] = "unknown constant 'MISSING'",
    ["int a[1 % 0];"] = "division by zero",
    ["int a[1 << 32];"] = "shift count is out of range",
    ["int a[sizeof(struct opaque)];"] = "size of C type is unknown",
    ["static const double d = 1;"] = "integer type",
    ["int f(void, int);"] = "cannot have type 'void'",
    ["int f(int, ..., int);"] = "')' expected",
    ["int f(void)[2];"] = "cannot return an array",
    ["int f(int" .. (", int"):rep(127) .. ");"] = "too many parameters",
    ["int &*p;"] = "invalid use of a reference",
    ['_Static_assert(0, "why");'] = "static assertion failed near '\"why\"'",
    ["$ x;"] = "wrong number of type parameters",
    ["int a\0;"] = "';' expected",
} do
    fails(message, ffi.cdef, source)
end

for _, source in ipairs {
    "int " .. ("*"):rep(5000) .. "p;",
    "int " .. ("("):rep(5000) .. "p;",
    "int p" .. ("[1]"):rep(5000) .. ";",
    ("struct { "):rep(5000),
    ("int f("):rep(5000),
    "int a[" .. ("("):rep(5000),
    "int a[" .. ("-"):rep(5000),
    "int a[" .. ("1 ? "):rep(5000),
    "int a[" .. ("sizeof(int["):rep(5000),
    ("_Alignas("):rep(5000),
} do
    fails("nested too deep", ffi.cdef, source)
end
for _, step in ipairs { "$ *", "$[1]", "struct { $ a; }" } do
    fails("nested too deep", function()
        local ctype = ffi.typeof "int"
        for _ = 1, 200 do
            ctype = ffi.typeof(step, ctype)
        end
    end)
end

fails("too many members", function()
    local ctype = ffi.typeof "struct { char a; }"
    for _ = 1, 40 do
        ctype = ffi.typeof("union { $; $; }", ctype, ctype)
    end
end)
fails("unknown type", ffi.new, "mystery_t")
fails("undeclared or implicit tag 'mystery'", ffi.typeof, "struct mystery *")
fails("'<eof>' expected near 'name'", ffi.typeof, "int name")
fails("wrong number of type parameters", ffi.typeof, "int", 1)
fails("type parameter is not", ffi.typeof, "$", {})
fails("C type expected, got table", ffi.sizeof, {})

-- A struct whose body failed can still be declared.
ffi.cdef "struct a5 { int x : 3; };"
equal(ffi.sizeof "struct a5", 4)
