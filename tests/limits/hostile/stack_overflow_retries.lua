-- Overflows the stack again and again.
-- stops: steps time
local function descend() return 1 + descend() end
while true do pcall(descend) end
