-- One call that moves a hundred thousand values.
-- stops: steps time
local function pass(...) return ... end
local function spin(...)
    while true do pass(...) end
end
spin(table.unpack({}, 1, 100000))
