-- Spends its time in the compiler.
-- stops: steps time
local source = ("x = x + 1 "):rep(1 << 18)
while true do load(source) end
