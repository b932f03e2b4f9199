-- One read that passes through many tables.
-- stops: steps time
local object = {}
for _ = 1, 1900 do object = setmetatable({}, { __index = object }) end
while not object[1] do end
