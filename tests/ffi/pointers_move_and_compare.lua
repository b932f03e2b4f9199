local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

ffi.cdef "typedef struct { int x, y; } point;"
local array = ffi.new("int[4]", 10, 11, 12, 13)
local second = array + 1

assert(ffi.istype("int *", second))
equal(second[0] + second[-1] + (2 + array)[1] + (second - 1)[2.0], 46)
equal((array + 3) - second, 2)
equal(array - second, -1)
equal(ffi.cast("uintptr_t", second) - ffi.cast("uintptr_t", array), 4)
equal(ffi.cast("int *", ffi.cast("intptr_t", second))[0], 11)
equal(ffi.cast("intptr_t", ffi.cast("void *", -1)), -1)
assert(array < second and array <= second and second <= second + 0 and second > array)
assert((second < second + 0) == false and (second <= array) == false)
assert(second == ffi.cast("char *", array) + 4 and second ~= array and ffi.cast("void *", array) == array)
assert(ffi.cast("void *", -1) > ffi.cast("void *", 1))
assert(array ~= io.stdout and array ~= ffi.typeof(array))

local points = ffi.new "point[2]"
local pointer = points + 1
pointer.x, pointer[0].y = 5, 6
equal(points[1].x + points[1].y, 11)
assert(ffi.new("point *", points[1]) == pointer and pointer == points[1] and points[0] ~= points[1])

local holder = ffi.new("struct { int &number; point &place; }", array, pointer)
holder.number, holder.place = holder.number + 1, { 7, 8 }
equal(array[0] + holder.place.y + points[1].x, 26)

equal(tostring(ffi.cast("int *", 0x1234)), "cdata<int *>: 0x00001234")
equal(tostring(ffi.new "const void *"), "cdata<const void *>: NULL")
assert(tostring(array):find "^cdata<int %[4%]>: 0x%x+$" and tostring(points[0]):find "^cdata<struct %d+ &>: 0x%x+$")

for _, ctype in ipairs { "const int *", "unsigned *", "void *", "int (*)[4]" } do
    assert(ffi.new(ctype, array) == array)
end
fails("cannot convert 'int [4]' to 'float *'", ffi.new, "float *", array)
fails("cannot convert 'const int *' to 'void *'", ffi.new, "void *", ffi.new "const int *")
fails("cannot convert 'number' to 'void *'", ffi.new, "void *", 0)
fails("cannot convert 'ctype' to 'void *'", ffi.cast, "void *", ffi.typeof "int")
fails("attempt to perform arithmetic on 'void *' and 'number'", function() return ffi.new "void *" + 1 end)
fails("attempt to perform arithmetic on 'int *' and 'float *'", function() return second - ffi.new "float *" end)
fails("attempt to perform arithmetic on 'number' and 'int *'", function() return 1 - second end)
fails("attempt to perform arithmetic on 'int *' and 'string'", function() return second * "2" end)
fails("attempt to compare 'int *' with 'number'", function() return second < 1 end)
fails("attempt to get length of 'int [4]'", function() return #array end)
fails("attempt to concatenate 'string' and 'int [4]'", function() return "" .. array end)
equal(array * setmetatable({}, { __mul = function() return "theirs" end }), "theirs")
