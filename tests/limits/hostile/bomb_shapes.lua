-- Tables that each have their keys in a new order.
-- stops: memory
local setters, chain = {}, nil
for index = 1, 200 do setters[index] = load(("local t = ... t.key%d = true"):format(index)) end
math.randomseed(1)
while true do
    chain = { chain }
    for _ = 1, 24 do setters[math.random(#setters)](chain) end
end
