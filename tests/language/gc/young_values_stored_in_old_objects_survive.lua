-- A missing write barrier would let the collector free the value, which the weak table then shows.
local check = dofile("../fixtures/check.lua")

local function boxed()
    local value
    return function(new) value = new end, function() return value end
end

local holders = {
    function(t) return function(new) t.field = new end, function() return t.field end end,
    function(t) return function(new) t[1] = new end, function() return t[1] end end,
    function(t) return function(new) t[0.5] = new end, function() return t[0.5] end end,
    function(t) return function(new) rawset(t, "raw", new) end, function() return t.raw end end,
    function(t) return function(new) table.insert(t, 1, new) end, function() return t[1] end end,
    function(t) return function(new) t[next(t) or 1] = nil t[new] = 1 end, function() return (next(t)) end end,
    function(t) return function(new) setmetatable(t, new) end, function() return getmetatable(t) end end,
    function(t) return function(new) setmetatable({}, { __newindex = t }).x = new end, function() return t.x end end,
    boxed,
    function()
        local _, get = boxed()
        return function(new) debug.setupvalue(get, 1, new) end, get
    end,
    function()
        local _, get = boxed()
        return function(new) debug.upvaluejoin(get, 1, function() return new end, 1) end, get
    end,
    function()
        local thread = coroutine.wrap(function(value)
            while true do
                value = coroutine.yield(value) or value
            end
        end)
        return thread, thread
    end,
}

for _, mode in ipairs({ "incremental", "generational" }) do
    collectgarbage(mode)
    local setters, getters, witnesses = {}, {}, setmetatable({}, { __mode = "v" })
    for index, make in ipairs(holders) do
        setters[index], getters[index] = make({})
    end
    collectgarbage()
    collectgarbage()

    local function store(index, round)
        local value = { { round } }
        witnesses[index] = value[1]
        setters[index](value)
    end
    for round = 1, 30 do
        for index = 1, #holders do
            store(index, round)
        end
        for _ = 0, round % 5 do
            collectgarbage("step")
        end
        for index, get in ipairs(getters) do
            check.values(index .. " true " .. round, index, get()[1] == witnesses[index], get()[1][1])
        end
    end
end
