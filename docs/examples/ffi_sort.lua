local ffi = require "ffi"
ffi.cdef [[
    void qsort(void *base, size_t count, size_t size, int (*compare)(const int *, const int *));
    int snprintf(char *buffer, size_t size, const char *format, ...);
]]

local numbers = ffi.new("int[4]", 30, 10, 40, 20)
local compare = ffi.cast("int (*)(const int *, const int *)", function(a, b) return a[0] - b[0] end)
ffi.C.qsort(numbers, 4, ffi.sizeof "int", compare)
compare:free()

local buffer = ffi.new "char[32]"
ffi.C.snprintf(buffer, ffi.sizeof(buffer), "%d..%d, %.1f%%", numbers[0], numbers[3], 99.5)
print(ffi.string(buffer))
