local check = dofile("../fixtures/check.lua")
local fails = check.fails

local function double(value)
    return value * 2
end
assert(load(string.dump(double), "", "b")(4) == 8 and load(string.dump(double, true), "", "b")(5) == 10)
fails("unable to dump given function", string.dump, print)
