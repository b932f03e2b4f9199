-- A loop with no call in it.
-- stops: steps time
while true do end
