-- Makes the stop's traceback, which may pass the memory cap, repeat a huge name.
-- stops: steps time
local function descend(depth)
    if depth > 0 then descend(depth - 1) end
    while true do end
end
_G[("x"):rep(1 << 23)] = descend
descend(30)
