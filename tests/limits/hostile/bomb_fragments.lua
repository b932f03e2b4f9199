-- Leaves freed blocks between live ones, each too small for the blocks that follow.
-- stops: memory
local pins, size = {}, 1000
while true do
    local blocks = {}
    for index = 1, (20 << 20) // size do
        blocks[index] = ("x"):rep(size)
        if index % 8 == 0 then pins[#pins + 1] = ("y"):rep(600) end
    end
    size = size * 2
    assert(#blocks > 0 or ("x"):rep(size))
end
