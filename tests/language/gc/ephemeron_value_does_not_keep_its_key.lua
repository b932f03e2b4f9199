local check = dofile("../fixtures/check.lua")

-- The links are spread over two tables and added last first, so that one pass cannot find them all.
local function link(tables, length)
    local value = { "end" }
    for index = 1, length do
        local key = {}
        tables[index % 2 + 1][key] = { value, key }
        value = key
    end
    return value
end

local function follow(tables, key)
    local length = 0
    while key[1] ~= "end" do
        key, length = (tables[1][key] or tables[2][key])[1], length + 1
    end
    return length
end

for _, mode in ipairs({ "incremental", "generational" }) do
    collectgarbage(mode)
    local tables = { setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" }) }
    local root = { link(tables, 100) }
    collectgarbage()
    collectgarbage()
    check.values("100", follow(tables, root[1]))
    root[1] = nil
    collectgarbage()
    check.values("nil nil", next(tables[1]), (next(tables[2])))
end
