-- Fills its memory, and then makes every allocation collect.
-- stops: steps time
local chain
local function fill()
    while true do chain = { chain } end
end
while true do pcall(fill) end
