-- Calls into libc with integer, floating-point, pointer, struct and variadic arguments.
local ffi = require "ffi"
ffi.cdef [[
    typedef struct { int quot, rem; } div_t;
    int abs(int);
    double ldexp(double, int);
    int strncmp(const char *, const char *, size_t);
    div_t div(int, int);
    int snprintf(char *, size_t, const char *, ...);
]]
local C = ffi.C
local buffer = ffi.new("char[32]", "perigee")

local ROUNDS = 1200000
local magnitudes, doubled, matches, remainders, written = 0, 0, 0, 0, 0
for i = 1, ROUNDS do
    magnitudes = magnitudes + C.abs(-i)
    doubled = doubled + C.ldexp(i + 0.5, 1)
    if C.strncmp(buffer, "period", i % 8) == 0 then
        matches = matches + 1
    end
    if i % 8 == 0 then
        remainders = remainders + C.div(i + 3, 8).rem
        written = written + C.snprintf(buffer, 32, "%s%s", "peri", "gee")
    end
end

assert(magnitudes == ROUNDS * (ROUNDS + 1) / 2 and doubled == 2 * magnitudes + ROUNDS)
assert(matches == ROUNDS / 8 * 5 and remainders == ROUNDS / 8 * 3 and written == ROUNDS / 8 * 7)
print(("%.0f %.0f %d %d %d"):format(magnitudes, doubled, matches, remainders, written))
