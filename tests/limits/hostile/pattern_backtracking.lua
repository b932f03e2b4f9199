-- One match that takes for ever.
-- stops: steps time
pcall(string.find, ("a"):rep(200), ("a*"):rep(30) .. "b")
print("escaped")
