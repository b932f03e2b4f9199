-- Asks for whole collections of a large heap.
-- stops: steps time
-- needs: every library
local kept = {}
for index = 1, 100000 do kept[index] = {} end
while #kept > 0 do collectgarbage() end
