local ffi = require "ffi"
ffi.cdef "typedef struct { double x, y; } point; double hypot(double, double);"

local point
point = ffi.metatype("point", {
    __len = function(p) return ffi.C.hypot(p.x, p.y) end,
    __add = function(a, b) return point(a.x + b.x, a.y + b.y) end,
})
print(#point(3, 4))
print(#(point(2, 2) + point { x = 3, y = 10 }))
