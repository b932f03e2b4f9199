-- Hopes that a __close with no Lua code in it still runs.
-- stops: steps time
local _closer <close> = setmetatable({}, { __close = print, __name = "escaped" })
while true do end
