local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

ffi.cdef [[
    typedef struct { int x, y; } point;
    typedef struct { point from, to; char label[4]; } line;
    typedef struct { int tag; union { int i; float f; }; struct { int a, b; }; } variant;
    typedef struct { int count; double values[?]; } series;
]]

local function list(array, count)
    local values = {}
    for i = 1, count do
        values[i] = array[i - 1]
    end
    return table.concat(values, " ")
end

equal(list(ffi.new "int[3]", 3), "0 0 0")
equal(list(ffi.new("int[3]", 7), 3), "7 7 7")
equal(list(ffi.new("int[3]", 1, 2), 3), "1 2 0")
equal(list(ffi.new("int[3]", {}), 3), "0 0 0")
equal(list(ffi.new("int[3]", { 7 }), 3), "7 7 7")
equal(list(ffi.new("int[3]", { 1, 2 }), 3), "1 2 0")
equal(list(ffi.new("int[3]", { [0] = 1, 2 }), 3), "1 2 0")
equal(list(ffi.new("int[?]", 5, 7), 5), "7 7 7 7 7")
equal(list(ffi.new("int[?]", 3, { 7 }), 3), "7 0 0")
equal(list(ffi.new("int[3]", ffi.new("int[?]", 3, 1, 2, 3)), 3), "1 2 3")
equal(list(ffi.new("char[3]", "abcdef"), 3), "97 98 99")
equal(list(ffi.new("int[2][2]", { { 1, 2 }, { 3, 4 } })[1], 2), "3 4")
equal(ffi.new("point[3]", ffi.new("point", 1, 2))[2].y, 2)
equal(ffi.sizeof(ffi.new("int[?]", 0)), 0)

local point = ffi.typeof "point"
for expected, value in pairs {
    ["0 0"] = point(), ["1 0"] = point(1), ["1 2"] = point(1, 2), ["3 4"] = point { 3, 4, 5 },
    ["5 6"] = point { [0] = 5, 6 }, ["0 7"] = point { y = 7, z = 8 }, ["8 0"] = point { 8, y = 9 },
    ["9 9"] = point(point(9, 9)),
} do
    equal(value.x .. " " .. value.y, expected)
end

local variant = ffi.new("variant", 1, 2, 3, 4)
equal(table.concat({ variant.tag, variant.i, variant.a, variant.b }, " "), "1 2 3 4")
equal(ffi.new("variant", { f = 1 }).i, 0x3f800000)

local series = ffi.new("series", 3, { 3, { 0.5, 1.5 } })
equal(ffi.sizeof(series), ffi.sizeof("series", 3))
equal(list(series.values, 3), "0.5 1.5 0.0")
equal(ffi.new("series", 2, series).values[1], 1.5)

-- An assignment may read from its own target, and one that fails changes nothing.
local lines = ffi.new("line[1]", { { { 1, 2 }, point(3, 4), "abc" } })
lines[0] = { lines[0].to, lines[0].from, lines[0].label }
equal(lines[0].from.x .. lines[0].to.x .. ffi.string(lines[0].label), "31abc")
fails("cannot convert 'string' to 'int'", function() lines[0].from = { 9, "x" } end)
equal(lines[0].from.x, 3)
lines[0].label = "z"
equal(list(lines[0].label, 3), "122 0 99")
local rows = ffi.new "int[2][100]"
rows[1] = { 6 }
equal(rows[1][99] + rows[0][99], 6)

fails("too many initializers for 'int [2]'", ffi.new, "int[2]", 1, 2, 3)
fails("too many initializers", ffi.new, "int[2]", { 1, 2, 3 })
fails("too many initializers", ffi.new, "int[?]", 0, 1)
fails("too many initializers", ffi.new, "point", 1, 2, 3)
fails("too many initializers", ffi.new, "union { int a, b; }", 1, 2)
fails("too many initializers", ffi.new, "int", 1, 2)
fails("too many initializers", ffi.new, "struct { int a; int rest[]; }", 1, { 2 })
fails("cannot convert 'number' to 'int [2]'", ffi.new, "int[2][2]", { 1, 2 })
fails("cannot convert 'int [3]'", ffi.new, "int[2]", ffi.new "int[3]")
fails("number of elements expected", ffi.new, "int[?]")
for _, count in ipairs { -1, 1 << 62, math.maxinteger } do
    fails("size of C type is unknown or too large", ffi.new, "int[?]", count)
    fails("size of C type is unknown or too large", ffi.sizeof, "series", count)
end
for _, name in ipairs { "void", "int[]", "int (void)" } do
    fails("size of C type is unknown", ffi.new, name)
end
for _, alignment in ipairs { 16, 64, 4096 } do
    local object = ffi.new(("struct __attribute__((aligned(%d))) { char a; }"):format(alignment))
    equal(ffi.cast("uintptr_t", object) % alignment, 0)
end
