-- One string that doubles.
-- stops: memory
local text = "x"
while true do text = text .. text end
