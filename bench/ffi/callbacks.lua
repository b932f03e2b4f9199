-- C calls Lua: `qsort` with a comparison that takes pointers, then a function of numbers through its C address.
local ffi = require "ffi"
ffi.cdef "void qsort(void *, size_t, size_t, int (*)(const int *, const int *));"

local COUNT, ROUNDS, CALLS = 5000, 16, 600000
local numbers = ffi.new("int[?]", COUNT)
local compare = ffi.cast("int (*)(const int *, const int *)", function(left, right) return left[0] - right[0] end)
local seed, medians = 1, 0
for _ = 1, ROUNDS do
    for i = 0, COUNT - 1 do
        seed = seed * 16807 % 2147483647
        numbers[i] = seed % 1000000
    end
    ffi.C.qsort(numbers, COUNT, ffi.sizeof "int", compare)
    for i = 1, COUNT - 1 do
        assert(numbers[i - 1] <= numbers[i])
    end
    medians = medians + numbers[COUNT / 2]
end

local scale = ffi.cast("double (*)(double, int)", function(value, factor) return value * factor end)
local total = 0
for i = 1, CALLS do
    total = total + scale(0.5, i)
end

assert(total == CALLS * (CALLS + 1) / 4)
print(("%d %.0f"):format(medians, total))
