local check = dofile("../fixtures/check.lua")

local meta = {}
local object = setmetatable({}, meta)
check.warm(meta, getmetatable, object)
check.warm(object, setmetatable, object, meta)

for _, guard in ipairs({ "locked", false, 0 }) do
    meta.__metatable = guard
    check.warm(guard, getmetatable, object)
    check.raises("cannot change a protected metatable", function() return (setmetatable(object, {})) end)
    check.raises("cannot change a protected metatable", function() setmetatable(object, nil) end)
    check.raises("cannot change a protected metatable", setmetatable, object, meta)
    assert(debug.getmetatable(object) == meta)
end

meta.__metatable = nil
check.values("nil", getmetatable(setmetatable(object, nil)))
check.raises("bad argument #2 to 'setmetatable' (nil or table expected", function() setmetatable(object) end)
check.raises("bad argument #2 to 'setmetatable' (nil or table expected", function() setmetatable(object, 1) end)
check.raises("bad argument #1 to 'setmetatable' (table expected, got string)", function() setmetatable("", {}) end)
