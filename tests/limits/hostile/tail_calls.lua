-- A loop with no jump in it.
-- stops: steps time
local function again() return again() end
again()
