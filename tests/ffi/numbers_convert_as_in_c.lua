local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

for _, case in ipairs {
    { "int8_t", 200, -56 }, { "uint8_t", -1, 255 }, { "int16_t", 0x18000, -32768 }, { "uint16_t", 65537, 1 },
    { "int", -3.9, -3 }, { "int", true, 1 }, { "unsigned", -1, 0xffffffff }, { "int64_t", 2 ^ 53, 1 << 53 },
    { "int64_t", math.maxinteger, math.maxinteger }, { "uint64_t", 2 ^ 63, math.mininteger },
    { "bool", 256, true }, { "bool", 0.5, true }, { "bool", 0, false }, { "bool", false, false },
    { "float", 0.1, 0.10000000149011612 }, { "double", 3, 3.0 }, { "double", ffi.new("long double", 0.1), 0.1 },
} do
    local ctype, value, expected = case[1], case[2], case[3]
    equal(ffi.cast(ctype, value), expected)
    equal(ffi.new(ctype, value), expected)
    local cell = ffi.new(ctype .. "[1]")
    cell[0] = value
    equal(cell[0], expected)
end
equal(ffi.new "int64_t", 0)
equal(ffi.new("long double[1]", 2.5)[0], 2.5)
equal(tostring(ffi.new("complex", 1, -2.5)), "1-2.5i")
equal(ffi.new("complex[1]", 3)[0].re, 3.0)

for _, value in ipairs { 0 / 0, math.huge, 2 ^ 64, -2 ^ 64 } do
    fails("number has no integer representation", ffi.cast, "int", value)
end
fails("cannot convert 'string' to 'double'", ffi.new, "double", "1")
fails("cannot convert 'void *' to 'int'", ffi.new, "int", ffi.new "void *")
fails("cannot convert 'void *' to 'double'", ffi.cast, "double", ffi.new "void *")
fails("invalid C type 'int [2]'", ffi.cast, "int[2]", 1)

local bits = ffi.new [[struct __attribute__((packed)) {
    int a : 3; unsigned b : 5; bool c : 1; int64_t d : 64; uint64_t e : 63;
}]]
bits.a, bits.b, bits.c, bits.d, bits.e = 5, 33, true, math.mininteger + 1, -1
equal(table.concat({ bits.a, bits.b, bits.d, bits.e }, " "), ("-3 1 %d %d"):format(-math.maxinteger, math.maxinteger))
equal(bits.c, true)
equal(table.concat({ ffi.offsetof("struct { char a; int b : 3, c : 5; }", "c") }, " "), "0 11 5")
