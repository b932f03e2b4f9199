local check = dofile("../language/fixtures/check.lua")
local perigee = require("perigee")

local function snapshot(subject)
    local parts = { tostring(getmetatable(subject)) }
    for key, value in next, subject do
        parts[#parts + 1] = check.describe(key, value)
    end
    return table.concat(parts, ", ")
end

local routes = {
    function(t) t[1] = 0 end,
    function(t) t[1] = nil end,
    function(t) t[#t + 1] = 0 end,
    function(t) t.field = 0 end,
    function(t) t.absent = nil end,
    function(t) t[1.5] = 0 end,
    function(t) t[t] = 0 end,
    function(t) rawset(t, 1, 0) end,
    function(t) rawset(t, "field", 0) end,
    function(t) setmetatable(t, {}) end,
    function(t) setmetatable(t, nil) end,
    function(t) debug.setmetatable(t, {}) end,
    function(t) setmetatable({}, { __newindex = t }).field = 0 end,
    function(t) load("field = 0", "", "t", t)() end,
    function(t) table.insert(t, 0) end,
    function(t) table.insert(t, 1, 0) end,
    function(t) table.remove(t) end,
    function(t) table.remove(t, 1) end,
    function(t) table.move({ 7, 8 }, 1, 2, 1, t) end,
    function(t) table.move(t, 1, 2, 2) end,
    function(t) table.sort(t) end,
    function(t) table.sort(t, function(a, b) return a < b end) end,
}
local layouts = {
    function() return { 3, 1, 2 } end,
    function() return { 3, 1, 2, field = 1 } end,
    function() return { [3] = 2, [2] = 1, [1] = 3, field = 1, [1.5] = 1 } end,
    function() return setmetatable({ "c", "a", "b", field = 1 }, {}) end,
}
for _, route in ipairs(routes) do
    for _, make in ipairs(layouts) do
        for _ = 1, 10 do
            route(make())
        end
        local subject = make()
        local before = snapshot(subject)
        assert(not perigee.isfrozen(subject) and perigee.freeze(subject) == subject and perigee.isfrozen(subject))
        check.raises("frozen table", route, subject)
        assert(snapshot(subject) == before)
    end
end

-- A table that is frozen in the middle of a library call changes no more.
local list, frozen_as = {}, nil
for index = 1, 100 do list[index] = -index end
check.raises("frozen table", table.sort, list, function(a, b)
    frozen_as = frozen_as or snapshot(perigee.freeze(list))
    return a < b
end)
assert(snapshot(list) == frozen_as)

-- Freezing is shallow, and a handler for absent keys stores nothing in the table itself.
local log = {}
local proxy = perigee.freeze(setmetatable({ inner = {} }, { __newindex = log }))
proxy.inner.field, proxy.absent = 1, 2
check.values("1 2 nil false", proxy.inner.field, log.absent, proxy.absent, perigee.isfrozen("text"))
