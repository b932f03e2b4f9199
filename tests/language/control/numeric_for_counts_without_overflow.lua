local check = dofile("../fixtures/check.lua")

local function steps(first, limit, step)
    local seen = {}
    for value = first, limit, step do
        seen[#seen + 1] = value
        if #seen == 4 then break end
    end
    return table.unpack(seen)
end
local max, min = math.maxinteger, math.mininteger

check.values("1 2 3", steps(1, 3.9, 1))
check.values("3 2", steps(3, 1.1, -1))
check.values("1.0 2.0", steps(1, 2, 1.0))
check.values("0.5 0.25 0.0", steps(0.5, 0, -0.25))
check.values("", steps(1, 0, 1))
check.values("", steps(1, 0 / 0, 1))
check.values("", steps(1, -math.huge, 1))
check.values("", steps(max, 1e100, -1))
check.values(check.describe(max - 1, max), steps(max - 1, math.huge, 1))
check.values(check.describe(min + 1, min), steps(min + 1, min, -1))
check.values(check.describe(min, -1, max - 1), steps(min, max, max))
check.values(check.describe(max, -1), steps(max, min, min))

check.values("3", check.compile("local n = 0 for i = 1, 3 do n = n + 1 i = 'changed' end return n")())
check.values("1 2",
    check.compile("local f = {} for i = 1, 2 do f[i] = function() return i end end return f[1](), f[2]()")())

check.message("for i = 1, 2, 0 do end", "test:1: 'for' step is zero")
check.message("for i = 1.0, 2, 0 do end", "test:1: 'for' step is zero")
check.message("for i = nil, 2 do end", "test:1: bad 'for' initial value (number expected, got nil)")
check.message("for i = 1, {} do end", "test:1: bad 'for' limit (number expected, got table)")
check.message("for i = 1, 2, print do end", "test:1: bad 'for' step (number expected, got function)")
