-- A few coroutines with deep stacks.
-- stops: memory
local function descend(depth)
    if depth == 0 then coroutine.yield() end
    return 1 + descend(depth - 1)
end
local kept = {}
while true do
    kept[#kept + 1] = coroutine.wrap(descend)
    kept[#kept](100000)
end
