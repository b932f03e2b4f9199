-- Loops in a reader, whose errors load returns.
-- stops: steps time
load(function() while true do end end)
print("escaped")
