-- heavy: it makes hundreds of thousands of stores, and traversals between them.
local check = dofile("../fixtures/check.lua")

local keys = { true, false, print, {}, 0, -1, 0.5, math.maxinteger, math.mininteger, ("long"):rep(20) }
for index = 1, 100 do
    keys[#keys + 1] = index
    keys[#keys + 1] = "name" .. index
end

-- The model is a list beside `keys`, which never changes size.
local function compare(t, model)
    local expected = 0
    for place = 1, #keys do
        assert(t[keys[place]] == (model[place] or nil))
        expected = expected + (model[place] and 1 or 0)
    end
    local seen = {}
    for key, value in pairs(t) do
        assert(not seen[key] and rawget(t, key) == value)
        seen[key], expected = true, expected - 1
    end
    local border = #t
    check.values("0 true nil", expected, border == 0 or t[border] ~= nil, t[border + 1])
end

for seed = 1, 60 do
    math.randomseed(seed)
    local t, model, reach = {}, {}, math.random(12, #keys)
    for place = 1, #keys do
        model[place] = false
    end
    for phase = 1, 12 do
        local filling = math.random()
        for step = 1, math.random(400) do
            local place = phase % 3 == 0 and step % reach + 1 or math.random(reach)
            model[place] = math.random() < filling and step
            t[keys[place]] = model[place] or nil
        end
        compare(t, model)
    end

    -- Fields may be changed or cleared during a traversal, even across a collection.
    for key in pairs(t) do
        t[key] = 0
        t[key] = nil
        if math.random(20) == 1 then collectgarbage() end
    end
    check.values("nil 0", next(t), #t)
end
