-- Loops in a variable that coroutine.close closes.
-- stops: steps time
local thread = coroutine.create(function()
    local _first <close> = setmetatable({}, { __close = function() print("escaped") end })
    local _second <close> = setmetatable({}, { __close = function() while true do end end })
    coroutine.yield()
end)
coroutine.resume(thread)
coroutine.close(thread)
print("escaped")
