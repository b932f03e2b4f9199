local check = dofile("../fixtures/check.lua")

local meta = { __lt = function(a, b) return a.rank < b.rank and "yes" end }
local low, high = setmetatable({ rank = 1 }, meta), setmetatable({ rank = 2 }, meta)
local function at_most(a, b) return a <= b end

check.warm(true, at_most, low, high)
check.warm(true, at_most, low, low)
check.warm(false, at_most, high, low)
check.values("true false", high >= low, low >= high)

-- The second operand's `__le` is preferred to the first one's `__lt`.
check.values("'own'", at_most(high, setmetatable({}, { __le = rawlen })) and "own")
meta.__le = function() return false end
check.warm(false, at_most, low, high)
meta.__le, meta.__lt = nil, nil
check.raises("attempt to compare two table values", at_most, low, high)

meta.__le = rawequal
check.raises("attempt to compare two table values", function() return low < high end)
