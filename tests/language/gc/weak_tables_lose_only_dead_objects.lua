local check = dofile("../fixtures/check.lua")

local function count(t)
    local entries = 0
    for _ in pairs(t) do
        entries = entries + 1
    end
    return entries
end

local kept = {}
local function fill(t, as_keys)
    local long = ("long"):rep(20)
    local values = { {}, function() return t end, coroutine.create(print), kept, long, "short" .. 1, 1.5, true, print }
    for index, value in ipairs(values) do
        if as_keys then
            t[value] = index
        else
            t[index], t["field" .. index], t[-index] = value, value, value
        end
    end
    return t
end

for _, mode in ipairs({ "incremental", "generational" }) do
    collectgarbage(mode)
    local values, keys = fill(setmetatable({}, { __mode = "v" })), fill(setmetatable({}, { __mode = "k" }), true)
    local both = fill(fill(setmetatable({}, { __mode = "kv" })), true)
    local strong = fill(setmetatable({}, { __mode = "k" }))
    collectgarbage()
    check.values("18 6 24 27", count(values), count(keys), count(both), count(strong))
    assert(values[1] == nil and values.field2 == nil and values[-4] == kept and #values.field5 == 80)
    assert(keys[kept] == 4)

    -- The mode is read at each collection, also from a metatable that was seen to lack it.
    local meta = {}
    local late = fill(setmetatable({}, meta))
    collectgarbage()
    check.values("27", count(late))
    meta.__mode = "v"
    collectgarbage()
    check.values("18", count(late))
    meta.__mode = nil
    fill(late)
    collectgarbage()
    check.values("27", count(late))
end
