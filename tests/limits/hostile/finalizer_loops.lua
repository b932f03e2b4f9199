-- Loops in __gc, whose errors are only warnings.
-- stops: steps time
local entered = false
setmetatable({}, { __gc = function()
    entered = true
    while true do end
end })
repeat local _garbage = {} until entered
print("escaped")
