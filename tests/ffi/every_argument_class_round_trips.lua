local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

local lib = support.testlib()

-- Sends `value` to C and back in registers, in the last register, on the stack and through a callback.
local function round_trip(name, ctype, value, check)
    ffi.cdef((([[
        TYPE echo_NAME(TYPE);
        TYPE last_NAME(double, int, int, int, int, int, TYPE, int *, double);
        TYPE spill_NAME(int, int, int, int, int, int, double, double, double, double, double, double, double, double,
                        char, TYPE, int *);
        TYPE relay_NAME(TYPE (*)(double, int, int, int, int, int, TYPE, TYPE, int), TYPE);
        TYPE apply_NAME(TYPE (*)(float, TYPE, int), TYPE);
    ]]):gsub("%u%u%u%u", { TYPE = ctype, NAME = name })))
    local sum = ffi.new "int[1]"
    check(lib["echo_" .. name](value))
    check(lib["last_" .. name](100, 1, 2, 3, 4, 5, value, sum, 2000))
    equal(sum[0], 2115)
    check(lib["spill_" .. name](1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, value, sum))
    equal(sum[0], 120)
    check(lib["relay_" .. name](function(half, a, b, c, d, e, first, second, last)
        equal(table.concat({ half, a, b, c, d, e, last }, " "), "0.5 1 2 3 4 5 6")
        check(first)
        check(second)
        return first
    end, value))
    check(lib["apply_" .. name](function(half, argument, last)
        equal(half + last, -0.5)
        return argument
    end, value))
end

for _, case in ipairs {
    { "bool", "bool", true },
    { "bool", "bool", false },
    { "int8", "int8_t", -128 },
    { "uint8", "uint8_t", 255 },
    { "int16", "int16_t", -32768 },
    { "uint16", "uint16_t", 65535 },
    { "int32", "int32_t", -0x80000000 },
    { "uint32", "uint32_t", 0xffffffff },
    { "int64", "int64_t", math.mininteger + 1 },
    { "uint64", "uint64_t", -1 },
    { "float", "float", 1.25 },
    { "double", "double", math.pi },
    { "long_double", "long double", -0.1 },
    { "pointer", "void *", ffi.cast("void *", 0x12345678) },
} do
    round_trip(case[1], case[2], case[3], function(result) equal(result, case[3]) end)
end

local function same(object, fields)
    for key, value in pairs(fields) do
        if type(value) == "table" then
            same(object[key], value)
        else
            equal(object[key], value)
        end
    end
end

local records = {
    { "complex_float", "complex float", { re = 1.5, im = -2.5 } },
    { "complex_double", "complex double", { re = 0.1, im = 0.2 } },
    { "three_bytes", "struct { int8_t a, b, c; }", { a = -1, b = 2, c = 3 } },
    { "two_ints", "struct { int a, b; }", { a = -1, b = 2 } },
    { "two_longs", "struct { int64_t a, b; }", { a = math.maxinteger, b = -2 } },
    { "one_float", "struct { float a; }", { a = 0.5 } },
    { "three_floats", "struct { float a, b, c; }", { a = 0.5, b = 1.5, c = 2.5 } },
    { "two_doubles", "struct { double a, b; }", { a = 0.1, b = 0.2 } },
    { "int_float", "struct { int a; float b; }", { a = -7, b = 0.5 } },
    { "long_then_double", "struct { int64_t a; double b; }", { a = 1 << 40, b = 0.3 } },
    { "double_then_int", "struct { double a; int b; }", { a = 0.3, b = -9 } },
    { "nested", "struct { struct { float a; } inner; float list[2]; short b; }",
      { inner = { a = 1.5 }, list = { [0] = 2.5, 3.5 }, b = -4 } },
    { "odd_size", "struct { int8_t a, list[17], b; }", { a = 1, list = { [0] = 2, 3 }, b = 4 } },
    { "large", "struct { double a; int64_t list[80]; int8_t b; }", { a = 0.1, list = { [0] = 2, 3 }, b = 4 } },
    { "extended", "struct { long double a; }", { a = 0.1 } },
    { "extended_pair", "struct { long double a, b; }", { a = 0.1, b = 0.2 } },
    { "float_union", "union { float list[2]; double a; }", { a = 0.1 }, x64_only = true },
    { "mixed_union", "union { double a; int64_t other; }", { a = 0.1 }, x64_only = true },
    { "bits", "struct { int a : 5; unsigned b : 9; float c; double d; }", { a = -3, b = 500, c = 0.5, d = 0.1 },
      x64_only = true },
    { "packed_large", "struct __attribute__((packed)) { int8_t a; double b, c; }", { a = 1, b = 0.1, c = 0.2 },
      x64_only = true },
}
for _, case in ipairs(records) do
    local name, fields = case[1], case[3]
    local function check(result) same(result, fields) end
    ffi.cdef(("typedef %s %s;"):format(case[2], name))
    if case.x64_only and ffi.arch ~= "x64" then
        fails("cannot pass or return", round_trip, name, name, fields, check)
    else
        round_trip(name, name, fields, check)
        round_trip(name, name, ffi.new(name, fields), check)
    end
end
