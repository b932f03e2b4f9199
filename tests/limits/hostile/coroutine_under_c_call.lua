-- Catches the stop beneath a library function that cannot yield.
-- stops: steps time
string.gsub("a", "a", function()
    coroutine.resume(coroutine.create(table.sort), { 1, 2, 3 }, function() while true do end end)
    print("escaped")
end)
print("escaped")
