local check = dofile("../fixtures/check.lua")

local first, second = {}, {}
setmetatable(first, { __index = second, __newindex = second })
setmetatable(second, { __index = first, __newindex = first })

for _ = 1, 3 do
    check.raises("'__index' chain too long; possible loop", function() return first.key end)
    check.raises("'__index' chain too long; possible loop", function() return first[1] end)
    check.raises("'__index' chain too long; possible loop", function() return first:method() end)
    check.raises("'__newindex' chain too long; possible loop", function() first.key = 1 end)
    check.raises("'__index' chain too long; possible loop", table.unpack, first, 1, 1)
end

rawset(second, "key", "present")
check.values("'present'", first.key)
