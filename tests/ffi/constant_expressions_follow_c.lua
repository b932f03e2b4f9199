local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

for i, case in ipairs {
    { "1 + 2 * 3 - 8 / 4 % 3", 5 },
    { "1 << 4 | 3 & 6 ^ 1", 19 },
    { "-7 / 2 * 10 + -7 % 2", -31 },
    { "-8 >> 1", -4 },
    { "~0u >> 1", 0x7fffffff },
    { "0xffffffff + 1", 0 },
    { "4294967295 + 1", 1 << 32 },
    { "1ull << 40", 1 << 40 },
    { "-1 < 0u", 0 },
    { "-1LL < 0u", 1 },
    { "(2 >= 2) + (2 <= 1) + (3 > 2) + (1 != 1) + (1 == 1)", 3 },
    { "!5 + !0 + +1", 2 },
    { "0 && 1 / 0", 0 },
    { "2 || 1 << 99", 1 },
    { "0 ? 1 / 0 : 1 ? 7 : 8", 7 },
    { "1 ? -1 : 0u", 0xffffffff },
    { "017 + 0x1F + 0b101", 51 },
    { "'a' + '\\n' + '\\x10' + '\\101' + '\\''", 227 },
    { "(uint8_t)0x1ff + (int8_t)0x80 + (bool)7", 128 },
    { "sizeof(int[3]) + sizeof 1LL + __alignof__(short)", 22 },
    { "(-9223372036854775807LL - 1) / -1", math.mininteger },
} do
    ffi.cdef(("static const int64_t value_%d = %s;"):format(i, case[1]))
    equal(ffi.C["value_" .. i], case[2])
end

ffi.cdef [[
    enum level { LOW = -1, MIDDLE, HIGH = MIDDLE + 10, HIGHER, };
    enum flags { TOP = 1u << 31, BELOW_TOP = TOP >> 1 };
    enum wide { WIDE = 1LL << 40 };
    enum __attribute__((packed)) small { SMALL = 255 };
    enum signed_small { SIGNED_SMALL = -129 } __attribute__((packed));
    static const uint8_t WRAPPED = 257, NEXT = WRAPPED + 1;
    struct sized { static const int COUNT = HIGHER + 1; enum level level; char bytes[COUNT]; enum flags flags; };
]]
local C = ffi.C
equal(table.concat({ C.LOW, C.MIDDLE, C.HIGH, C.HIGHER, C.WRAPPED, C.NEXT }, " "), "-1 0 10 11 1 2")
equal(C.TOP + C.BELOW_TOP, 0xc0000000)
equal(C.WIDE, 1 << 40)
for name, size in pairs { level = 4, flags = 4, wide = 8, small = 1, signed_small = 2 } do
    equal(ffi.sizeof("enum " .. name), size)
end

local scoped = ffi.new "struct { enum { FIRST = 3, SECOND }; enum level; enum { THIRD } kind; int THIRD; }"
scoped.THIRD = 5
equal(scoped.FIRST + ffi.typeof(scoped).SECOND + scoped.THIRD + ffi.sizeof(scoped), 20)
fails("constant location", function() scoped.FIRST = 1 end)

local sized = ffi.new("struct sized", "LOW", "", "TOP")
equal(sized.level, -1)
equal(sized.flags, 0x80000000)
equal(ffi.sizeof(sized.bytes), 12)
equal(sized.COUNT + ffi.typeof(sized).COUNT, 24)
equal(ffi.cast("enum level", "HIGH"), 10)
fails("no constant 'TOP'", function() sized.level = "TOP" end)
fails("constant location", function() sized.COUNT = 1 end)
fails("constant location", function() ffi.typeof(sized).COUNT = 1 end)
