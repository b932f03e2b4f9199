print(math.randomseed(42, 7))
for _ = 1, 5 do
    print(math.random(0), ("%a"):format(math.random()), math.random(5), math.random(-1000, 1 << 40))
end
print(math.random(math.mininteger, math.maxinteger), math.random(3, 3))
print(pcall(math.random, 2, 1))
print(pcall(math.random, 1, 2, 3))

local first, second = math.randomseed()
local drawn = math.random(0)
math.randomseed(first, second)
assert(math.random(0) == drawn)
