-- Each site is warmed on the very table that is then frozen, and goes on working for that table's unfrozen twin.
local check = dofile("../language/fixtures/check.lua")
local perigee = require("perigee")

local statements = {
    "t.field = v", "t.field = 1", "t.field = t.field + v", "t.field, t.other = v, v", "t.added = v t.added = nil",
    "t[1] = v", "t[1] = true", "t[v] = v", "t[v] = false", "t[v] = t[v] + 1", "t[v], t[1] = t[1], t[v]",
    "t[#t + 1] = v", "t[name] = v", "t[long] = v", "t[-v] = v", "t[v + 0.5] = v", "t[true] = v",
    "upvalue.field = v", "upvalue[v] = v", "field = v", "local _ENV = t field = v", "function t.method() end",
    "for index = 1, 3 do t[index] = v end", "for key in pairs(t) do t[key] = v end",
    "rawset(t, 'field', v)", "rawset(t, v, v)", "setmetatable(t, getmetatable(t))", "insert(t, v)", "remove(t)",
}

local function record()
    local subject = { field = 1, other = 2 }
    for index = 1, 50 do subject[index] = index end
    return subject
end
local function dictionary()
    local subject = record()
    for index = 1, 50 do subject["key" .. index] = index end
    return subject
end
local function instance()
    return setmetatable(record(), { __index = {} })
end

local function compile(statement, subject)
    local source = [[
        local upvalue, pairs, rawset, setmetatable, getmetatable, insert, remove = ...
        local name, long = "field", ("long"):rep(20)
        return function(t, v) ]] .. statement .. " end"
    local chunk = assert(load(source, statement, "t", subject))
    return chunk(subject, pairs, rawset, setmetatable, getmetatable, table.insert, table.remove)
end

for _, statement in ipairs(statements) do
    for _, make in ipairs({ record, dictionary, instance }) do
        local subject, twin = make(), make()
        local site = compile(statement, subject)
        for _ = 1, 30 do site(subject, 2) end
        perigee.freeze(subject)
        check.raises("frozen table", site, subject, 2)
        if statement:find("%f[%w]t%f[%W]") then
            for _ = 1, 10 do site(twin, 2) end
            check.raises("frozen table", site, subject, 2)
        end
    end
end

-- A site that adds a key knows the next shape, and a site that has seen many shapes has given up on them.
local function add(subject) subject.added = true end
for _ = 1, 30 do add({ field = 1 }) end
check.raises("frozen table", add, perigee.freeze({ field = 1 }))
for index = 1, 30 do add(load(("return { key%d = 1, added = 1 }"):format(index))()) end
check.raises("frozen table", add, perigee.freeze({ key30 = 1, added = 1 }))

-- Freezing takes effect in the middle of a hot loop.
local counter = { count = 0 }
check.raises("frozen table", function()
    for round = 1, 200 do
        counter.count = round
        if round == 100 then perigee.freeze(counter) end
    end
end)
check.warm(100, function() return counter.count end)
