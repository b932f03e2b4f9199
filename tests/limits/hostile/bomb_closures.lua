-- Many closures, each holding the last.
-- stops: memory
local chain
while true do
    local previous = chain
    chain = function() return previous end
end
