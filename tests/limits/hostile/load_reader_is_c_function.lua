-- An endless chunk, read with no Lua code running.
-- stops: steps time
math.randomseed(1)
while load(math.random) == nil do end
