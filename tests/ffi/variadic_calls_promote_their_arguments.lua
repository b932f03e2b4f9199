local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

local lib = support.testlib()
ffi.cdef [[
    double weigh_further(const char *kinds, ...);
    int snprintf(char *, size_t, const char *, ...);
    int sscanf(const char *, const char *, ...);
    int no_fixed(...) __asm__("widen");
]]
local weigh = lib.weigh_further
equal(weigh "", 0.0)
equal(weigh("ii", -3, true), -1.0)
equal(weigh("dsl", 0.5, "four", -5), -6.5)
equal(weigh("ss", nil, ffi.new("char[4]", "abc")), 5.0)
equal(weigh("Li", ffi.new("long double", 1.5), 2), 5.5)
equal(weigh("id", ffi.new("int", 2), ffi.new("float", 3)), 8.0)

-- From registers alone to mostly stack, twice so that each call interface is also reused.
for _ = 1, 2 do
    local kinds, values, total = "", {}, 0.0
    for count = 1, 40 do
        local kind = count % 3 == 0 and "i" or "d"
        kinds, values[count] = kinds .. kind, kind == "i" and -count or count + 0.5
        total = total + count * values[count]
        equal(weigh(kinds, table.unpack(values)), total)
    end
end

local buffer = ffi.new "char[64]"
equal(ffi.C.snprintf(buffer, 64, "%d %s %.2f %lld %c %u", -42, "text", 1.5, math.maxinteger, 65, 7), 37)
equal(ffi.string(buffer), "-42 text 1.50 9223372036854775807 A 7")
local integer, number = ffi.new "int[1]", ffi.new "double[1]"
equal(ffi.C.sscanf("12 0.25", "%d %lf", integer, number), 2)
equal(integer[0] + number[0], 12.25)

fails("expected at least 1, got 0", weigh)
fails("cannot pass 'table' as a variadic argument", weigh, "s", {})
fails("cannot pass 'function' as a variadic argument", weigh, "s", print)
fails("cannot pass 'complex' as a variadic argument", weigh, "d", ffi.new "complex")
fails("too many arguments", weigh, "", table.unpack({}, 1, 127))
fails("needs a fixed parameter", lib.no_fixed, 1)
