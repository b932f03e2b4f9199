-- Catches the stop and tries again.
-- stops: steps time
while true do
    pcall(function() while true do end end)
    print("escaped")
end
