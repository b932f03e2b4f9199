local check = dofile("../fixtures/check.lua")
local fails = check.fails

local function sorts(count, make, order)
    local list, tally = {}, {}
    for index = 1, count do
        local value = make(index, count)
        list[index], tally[value] = value, (tally[value] or 0) + 1
    end
    table.sort(list, order)
    for index = 1, count do
        local previous = list[index - 1] or list[index]
        assert(previous == list[index] or (previous > list[index]) == (order ~= nil))
        tally[list[index]] = tally[list[index]] - 1
        assert(tally[list[index]] >= 0)
    end
end

math.randomseed(2)
for _, count in ipairs({ 0, 1, 2, 3, 9, 128, 129, 130, 700 }) do
    for _, make in ipairs({
        function() return math.random(1000) end,
        function() return math.random(3) end,
        function() return math.random() end,
        function(index) return index end,
        function(index, total) return math.min(index, total - index) end,
    }) do
        sorts(count, make)
        sorts(count, make, function(left, right) return left > right end)
    end
end

for _, count in ipairs({ 4, 300 }) do
    local list = { ("x"):rep(count):byte(1, -1) }
    fails("invalid order function for sorting", table.sort, list, function(left, right)
        return assert(left) and assert(right)
    end)
end
fails("attempt to compare", table.sort, { 1, "x", 2 })
