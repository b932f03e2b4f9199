-- Ends at once, and loops as the state closes.
-- stops: steps time
_G.last = setmetatable({}, { __gc = function() print("escaped") end })
_G.first = setmetatable({}, { __gc = function() while true do end end })
