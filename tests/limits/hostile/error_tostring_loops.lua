-- Loops when the host describes the error.
-- stops: steps time
error(setmetatable({}, { __tostring = function() while true do end end }))
