local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local fails = support.fails

-- The address is not code, so a call that got through would crash.
local function refused(text, signature, ...)
    fails(text, ffi.cast(signature, 1), ...)
    fails(text, ffi.cast, signature, print)
end

ffi.cdef [[
    struct opaque;
    enum undefined;
    struct __attribute__((packed)) unaligned { char a; int b; };
    struct __attribute__((aligned(32))) overaligned { int a; };
    struct __attribute__((packed)) unaligned_bits { char a; struct { short b : 3; } inner; };
    struct __attribute__((packed)) unaligned_anonymous { int a; union { long long b : 40; }; };
    struct unaligned_element { struct __attribute__((packed)) { short a; char b; } list[2]; };
    struct empty {};
    struct flexible { int a; int rest[]; };
    struct variable { int a; int rest[?]; };
    struct disputed { float a; int : 8; };
    union extended { long double a; int b; };
    struct huge { char bytes[100000]; };
    struct big { char bytes[40000]; };
    typedef float vector __attribute__((vector_size(16)));
    struct holds_vector { vector a; };
]]
for _, name in ipairs {
    "struct opaque", "enum undefined", "struct unaligned", "struct overaligned", "struct empty", "struct flexible",
    "struct variable", "struct disputed", "union extended", "struct huge", "vector", "struct holds_vector",
    "struct unaligned_bits", "struct unaligned_anonymous", "struct unaligned_element", "__int128", "_Float128",
} do
    refused("cannot pass or return", ("void (*)(%s)"):format(name), {})
    refused("cannot pass or return", name .. " (*)(void)")
end
refused("arguments are too large", "void (*)(struct big, struct big)", {}, {})
fails("cannot be variadic", ffi.cast, "void (*)(int, ...)", print)
fails("attribute 'ms_abi' is not supported", ffi.cdef, "int __attribute__((ms_abi)) other_convention(int);")

ffi.cdef "int abs(int); size_t strlen(const char *); char *strcpy(char *, const char *);"
fails("wrong number of arguments for function call (expected 1, got 0)", ffi.C.abs)
fails("wrong number of arguments for function call (expected 1, got 2)", ffi.C.abs, 1, 2)
fails("bad argument #1", ffi.C.abs, "1")
fails("cannot convert 'string' to 'int'", ffi.C.abs, "1")
fails("cannot convert 'nil' to 'int'", ffi.C.abs, nil)
fails("no integer representation", ffi.C.abs, 0 / 0)
fails("cannot convert 'number' to 'const char *'", ffi.C.strlen, 0)
fails("cannot convert 'int [1]' to 'const char *'", ffi.C.strlen, ffi.new "int[1]")
fails("cannot convert 'string' to 'char *'", ffi.C.strcpy, "target", "source")
fails("bad argument #2", ffi.C.strcpy, ffi.new "char[4]", {})
fails("attempt to call a null pointer", ffi.new "void (*)(void)")
fails("'int [1]' is not callable", ffi.new "int[1]")

-- A type that was incomplete at first can be passed once it has a body.
ffi.cdef "struct later; struct later later_div(int, int) __asm__(\"div\");"
fails("its size is unknown", ffi.C.later_div, 7, 2)
ffi.cdef "struct later { int quot, rem; };"
assert(ffi.C.later_div(7, 2).rem == 1)
