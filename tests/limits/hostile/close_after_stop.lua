-- Hopes that __close runs as the stop unwinds.
-- stops: steps time
local closer = setmetatable({}, { __close = function() print("escaped") end })
local _outer <close> = closer
coroutine.wrap(function()
    local _inner <close> = closer
    while true do end
end)()
