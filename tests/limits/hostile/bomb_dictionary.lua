-- One hash table that grows.
-- stops: memory
local set = {}
for index = 1, math.maxinteger do set[-index] = true end
