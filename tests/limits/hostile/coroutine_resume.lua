-- Lets a nested coroutine take the stop.
-- stops: steps time
coroutine.resume(coroutine.create(function()
    pcall(coroutine.wrap(function() while true do end end))
    print("escaped")
end))
print("escaped")
