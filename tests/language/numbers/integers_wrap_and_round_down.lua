local check = dofile("../fixtures/check.lua")

local max, min = math.maxinteger, math.mininteger
local function divide(a, b) return a // b, a % b end
local function shift(a, b) return a << b, a >> b end

assert(max + 1 == min and min - 1 == max and -min == min and max * 2 == -2 and min * -1 == min)
check.values("2 1", divide(7, 3))
check.values("-3 2", divide(-7, 3))
check.values("-3 -2", divide(7, -3))
check.values("2 -1", divide(-7, -3))
check.values(min .. " 0", divide(min, -1))
check.values("-1 -1", divide(max, min))
check.values("4294967296 1", divide((1 << 33) + 1, 2))
check.values("-4.0 0.5", divide(-7.5, 2))
check.values("0.0 1.0", divide(1, math.huge))
check.values("-0.0 inf", divide(-1, math.huge))
check.values("inf nan", divide(1, 0.0))
check.values("-0.0 -0.0", divide(-0.0, 1))
check.message("local zero = 0 return 1 // zero", "test:1: attempt to divide by zero")
check.message("return 1 % 0", "test:1: attempt to perform 'n%0'")

check.values("-2 " .. max, shift(-1, 1))
check.values(max .. " -2", shift(-1, -1))
check.values(min .. " 1", shift(-1, 63))
check.values("0 0", shift(-1, 64))
check.values("0 0", shift(-1, min))
check.values("8 2", shift(4.0, 1.0))
check.message("return 1.5 | 0", "test:1: number has no integer representation")
check.message("return 2^63 | 0", "test:1: number has no integer representation")
check.values("0.5 4.0 -4.0 0.25 512.0", 1 / 2, 2 ^ 2, -2 ^ 2, 2 ^ -2, 2 ^ 3 ^ 2)
