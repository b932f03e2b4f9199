-- heavy: it makes millions of objects.
local check = dofile("../fixtures/check.lua")

local finalized = { __gc = function() end }
local weak = setmetatable({}, { __mode = "k" })
local queue = {}
local makers = {
    tables = function(n) return { n, { x = n } } end,
    strings = function(n) return "text" .. n, ("long"):rep(20) .. n end,
    closures = function(n) return function() return n end end,
    shapes = function(n) return { ["key" .. n] = 1, ["other" .. n % 1000] = 2 } end,
    metatables = function(n) return setmetatable({}, { __index = { x = n } }).x end,
    coroutines = function(n) return n % 4 == 0 and coroutine.wrap(coroutine.yield)(n) end,
    chunks = function(n) return n % 8 == 0 and load("return {field" .. n .. " = 1}")() end,
    errors = function(n) return pcall(error, { n }) end,
    finalizers = function() setmetatable({}, finalized) end,
    ["finalizers with contents"] = function() setmetatable({ ("x"):rep(200) }, finalized) end,
    ephemerons = function() local key = {} weak[key] = { key } end,
    ["passing keys"] = function(n) queue[n], queue[n - 10], queue["k" .. n], queue["k" .. n - 10] = n, nil, n, nil end,
}

for _, mode in ipairs({ "incremental", "generational" }) do
    collectgarbage(mode)
    for name, make in pairs(makers) do
        collectgarbage()
        local start, peak = collectgarbage("count"), 0
        -- Kept, these would take 10 MB or more.
        for n = 1, 200000 do
            make(n)
            if n % 1000 == 0 then
                peak = math.max(peak, collectgarbage("count"))
            end
        end
        check.values(("'%s' '%s' 'flat'"):format(mode, name), mode, name,
            peak - start < 4096 and "flat" or peak - start)
    end
end
