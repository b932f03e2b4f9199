-- heavy: needs a heap that takes many steps to mark
local check = dofile("../language/fixtures/check.lua")
local perigee = require("perigee")

local kept = {}
for index = 1, 200000 do kept[index] = { index } end

for _, mode in ipairs({ "incremental", "generational" }) do
    collectgarbage(mode)
    collectgarbage()
    collectgarbage("stop")
    local finalized = false
    setmetatable({}, { __gc = function() finalized = true end })
    for index = 1, 100000 do kept[index] = { index } end
    local before = collectgarbage("count")

    assert(perigee.collect(0) == false and collectgarbage("count") == before)
    local calls = 1
    while not perigee.collect(20) do calls = calls + 1 end
    assert(calls > 5, "a whole cycle ran in a few short calls")
    assert(perigee.collect(60e6) and finalized)
    assert(mode == "generational" or collectgarbage("count") < before * 0.8)
    assert(not collectgarbage("isrunning"))
end
for index = 1, 200000 do assert(kept[index][1] == index) end
check.raises("must not be negative", perigee.collect, -1)
check.raises("must not be negative", perigee.collect, 0 / 0)
