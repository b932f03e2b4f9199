-- One instruction that compares megabytes.
-- stops: steps time
local left, right = ("x"):rep(1 << 22), ("x"):rep(1 << 22)
while left == right and left <= right do end
