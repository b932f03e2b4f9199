-- Recurses through coroutines.
-- stops: overflow
local function descend() coroutine.wrap(descend)() end
descend()
