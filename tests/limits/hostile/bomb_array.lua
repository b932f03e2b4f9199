-- One array that grows.
-- stops: memory
local list = {}
for index = 1, math.maxinteger do list[index] = index end
