local check = dofile("../fixtures/check.lua")

local ten, hex, float = "10", " 0x10 ", "1e1"
check.values("11 15 20.0 -10 3 1 100.0 5.0", ten + 1, hex - 1, float * 2, -ten, ten // "3", ten % 3, ten ^ 2, ten / 2)
check.raises("attempt to perform bitwise operation on a string value", function() return ten & 2 end)
check.raises("attempt to add a 'string' with a 'number'", function() return "ten" + 1 end)
check.raises("attempt to compare string with number", function() return ten < 11 end)
check.values("'theirs'", "ten" + setmetatable({}, { __add = function() return "theirs" end }))

local meta = getmetatable("")
local function increment(text) return text + 1 end
check.warm(11, increment, ten)
meta.__add = function(a, b) return a .. b end
check.warm("101", increment, ten)
check.values("'12'", check.compile("return '1' + 2")())
meta.__add = nil
check.raises("attempt to perform arithmetic on a string value", increment, ten)

-- Length, concatenation and order of strings never consult it.
meta.__len, meta.__concat, meta.__lt = error, error, error
check.values("2 '1010' true", #ten, ten .. ten, ten < "9")
