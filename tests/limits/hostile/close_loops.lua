-- Loops in __close while an ordinary error unwinds.
-- stops: steps time
pcall(function()
    local _closer <close> = setmetatable({}, { __close = function() while true do end end })
    error("ordinary")
end)
print("escaped")
