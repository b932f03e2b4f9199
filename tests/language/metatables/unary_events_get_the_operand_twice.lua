local check = dofile("../fixtures/check.lua")

local function handler(...)
    local first, second = ...
    return select("#", ...) == 2 and rawequal(first, second) and "twice", "dropped"
end
local object = setmetatable({ 1, 2 }, { __unm = handler, __bnot = handler, __len = handler })

for _ = 1, 3 do
    check.values("'twice'", -object)
    check.values("'twice'", ~object)
    check.values("'twice'", #object)
end
check.values("2", rawlen(object))
check.values("nil", -setmetatable({}, { __unm = function() end }))
