local check = dofile("../fixtures/check.lua")

local function read(t) return t.key end
local function write(t, value) t.key = value end

-- A miss that was cached along the whole chain.
local base = {}
local class = setmetatable({}, { __index = base })
local object = setmetatable({}, { __index = class })
check.warm(nil, read, object)
setmetatable(base, { __index = function() return "computed" end })
check.warm("computed", read, object)
base.key = "base"
check.warm("base", read, object)
object.key = "own"
check.warm("own", read, object)
object.key = nil
check.warm("base", read, object)
getmetatable(class).__index = nil
check.warm(nil, read, object)

-- A store may skip `__newindex` only while the key holds a value.
local diverted = {}
local guard = { __newindex = diverted }
local guarded = setmetatable({ key = 0 }, guard)
check.warm(nil, write, guarded, 1)
write(guarded, nil)
write(guarded, 2)
check.values("nil 2", rawget(guarded, "key"), diverted.key)

-- A site that has learnt to add the key must still ask the metatable of the next table of that shape.
for value = 1, 20 do
    write({}, value)
    write(setmetatable({}, base), value)
end
local fresh = setmetatable({}, guard)
write(fresh, 3)
check.values("nil 3", rawget(fresh, "key"), diverted.key)

-- The same holds for holes in the array part.
local list = setmetatable({ 1, 2, 3 }, { __index = function() return "hole" end, __newindex = diverted })
list[2] = nil
list[2], list[4] = "two", "four"
check.values("'hole' 'hole' 'two' 'four'", list[2], list[4], diverted[2], diverted[4])

-- Metatables with the same keys, or at the address of a dead one, are still different metatables.
for round = 1, 40 do
    assert(read(setmetatable({}, { __index = { key = round } })) == round)
    assert(setmetatable({}, { __add = function() return round end }) + 1 == round)
    collectgarbage()
end
