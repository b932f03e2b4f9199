-- One lookup that compares megabytes.
-- stops: steps time
local set, twin = { [("x"):rep(1 << 22)] = true }, ("x"):rep(1 << 22)
while set[twin] do end
