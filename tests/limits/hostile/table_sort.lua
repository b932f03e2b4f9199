-- Sorts a billion elements with no Lua code running.
-- stops: steps time
local endless = { __len = function() return 1 << 30 end, __index = rawlen, __newindex = rawequal }
while true do table.sort(setmetatable({}, endless)) end
