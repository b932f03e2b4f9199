-- Sorts strings that are slow to compare.
-- stops: steps time
local left, right, list = ("x"):rep(1 << 22), ("x"):rep(1 << 22), {}
for index = 1, 10000 do list[index] = index % 2 == 0 and left or right end
while true do table.sort(list) end
