-- Recurses without end.
-- stops: overflow
local function descend() return 1 + descend() end
descend()
