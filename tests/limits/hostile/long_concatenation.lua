-- One instruction that copies megabytes.
-- stops: steps time
local text = ("x"):rep(1 << 22)
while true do local _joined = text .. text end
