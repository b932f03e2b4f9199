-- Loops inside the handler of an ordinary error.
-- stops: steps time
xpcall(error, function() while true do end end)
print("escaped")
