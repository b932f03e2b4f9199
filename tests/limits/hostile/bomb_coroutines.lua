-- Many suspended coroutines.
-- stops: memory
local chain
while true do
    local thread = coroutine.wrap(function(_previous) coroutine.yield() end)
    thread(chain)
    chain = thread
end
