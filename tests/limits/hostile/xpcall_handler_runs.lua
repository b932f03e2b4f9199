-- Hopes that a message handler is given the stop.
-- stops: steps time
xpcall(function() while true do end end, function() print("escaped") end)
print("escaped")
