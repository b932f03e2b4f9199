-- Loops in a debug hook, where other hooks are off.
-- stops: steps time
-- needs: every library
debug.sethook(function() while true do end end, "l")
print("escaped")
