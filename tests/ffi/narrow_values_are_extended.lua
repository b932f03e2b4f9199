local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal = support.equal

local lib = support.testlib()
ffi.cdef [[
    int widen_int8(int8_t) __asm__("widen");
    int widen_uint16(uint16_t) __asm__("widen");
    int8_t narrow_int8(int) __asm__("widen");
    uint16_t narrow_uint16(int) __asm__("widen");
    bool narrow_bool(int) __asm__("widen");
    double weigh_registers(int, double, int64_t, float, short, double, int8_t, float, unsigned, double, int, double,
                           double, double);
    double apply_to_registers(double (*)(int, double, int64_t, float, short, double, int8_t, float, unsigned, double,
                                         int, double, double, double));
]]
equal(lib.widen_int8(0x1ff), -1)
equal(lib.widen_uint16(-1), 0xffff)
equal(lib.narrow_int8(0x1280), -128)
equal(lib.narrow_uint16(-2), 0xfffe)
equal(lib.narrow_bool(0x100), false)
equal(lib.narrow_bool(0x101), true)

-- The sum of the first 14 squares: every register holds its own argument.
equal(lib.weigh_registers(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14), 1015.0)
equal(lib.apply_to_registers(function(...) return lib.weigh_registers(...) end), 1015.0)

local function identity(value) return value end
equal(ffi.cast("int (*)(int)", ffi.cast("int (*)(int8_t)", identity))(0x1280), -128)
equal(ffi.cast("int (*)(int)", ffi.cast("uint8_t (*)(int)", identity))(-1), 255)
