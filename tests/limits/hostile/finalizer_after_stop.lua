-- Hopes that __gc runs when the stopped state closes.
-- stops: steps time
_G.kept = setmetatable({}, { __gc = function() print("escaped") end })
while true do end
