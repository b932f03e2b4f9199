-- Each change is made to a fresh chain, under sites that have cached where the old value was.
local check = dofile("../fixtures/check.lua")

local function old() return "old" end
local function new() return "new" end

local function grow(t)
    for index = 1, 70 do
        t["extra" .. index] = index
    end
end

-- object -> class -> middle -> base, where each class is also the metatable of the one before it.
local changes = {
    function(c) c.base.get = new end,
    function(c) rawset(c.base, "get", new) end,
    function(c) c.middle.get = new end,
    function(c) rawset(c.class, "get", new) end,
    function(c) c.object.get = new end,
    function(c) c.middle.other, c.middle.get = 1, new end,
    function(c) c.base.get = nil setmetatable(c.base, { __index = { get = new } }) end,
    function(c) c.class.__index = { get = new } end,
    function(c) c.middle.__index = function() return new end end,
    function(c) rawset(c.base, "__index", { get = new }) end,
    function(c) setmetatable(c.object, { __index = { get = new } }) end,
    function(c) setmetatable(c.class, { __index = { get = new } }) end,
    function(c) debug.setmetatable(c.middle, { __index = { get = new } }) end,
    function(c) setmetatable(c.middle, nil).get = new end,
    function(c) grow(c.base) c.base.get = new end,
    function(c) grow(c.middle) c.middle.get = new end,
    function(c) grow(c.object) c.object.get = new end,
    function(c) collectgarbage() c.class.get = new end,
}
local preparations = {
    function() end,
    -- The key has a slot in every link, but the slot holds nil.
    function(c)
        for _, link in ipairs({ c.object, c.class, c.middle }) do
            link.get = old
            link.get = nil
        end
    end,
    function(c) grow(c.class) grow(c.base) end,
}

local function derive(parent)
    local class = setmetatable({}, parent)
    class.__index = class
    return class
end

for _, prepare in ipairs(preparations) do
    for _, change in ipairs(changes) do
        local chain = { base = derive(nil) }
        chain.base.get = old
        chain.middle = derive(chain.base)
        chain.class = derive(chain.middle)
        chain.object = setmetatable({ own = 1 }, chain.class)
        prepare(chain)

        local call = check.compile("return (...):get()")
        local read = check.compile("return (...).get")
        local read_key = check.compile("local object, key = ... return object[key]")
        check.warm("old", call, chain.object)
        check.warm(old, read, chain.object)
        check.warm(old, read_key, chain.object, "get")
        change(chain)
        check.warm("new", call, chain.object)
        check.warm(new, read, chain.object)
        check.warm(new, read_key, chain.object, "get")
    end
end
