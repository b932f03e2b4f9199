local check = dofile("../fixtures/check.lua")

local function callable(action)
    return setmetatable({}, { __call = function(_, ...) return action(...) end })
end
local closed
local counter = callable(function(...) return select("#", ...) end)
local object = setmetatable({}, {
    __add = counter, __unm = counter, __len = counter, __concat = counter, __lt = counter, __eq = counter,
    __call = counter, __tostring = callable(function() return "text" end),
    __close = callable(function() closed = true end),
})
check.values("2 2 2 2 true true 3 'text'", object + 1, -object, #object, "a" .. object, object < 1, object == {},
    object(1, 2), tostring(object))
do
    local _ <close> = object
end
assert(closed)

-- Builtins are handlers like any other, including those that run without a C frame.
local builtin = setmetatable({ 7 }, { __add = rawget, __sub = type, __mul = pcall, __len = rawlen, __index = rawequal,
    __newindex = rawset, __call = next, __div = setmetatable, __mod = coroutine.wrap(function() return "resumed" end) })
builtin.field = 1
builtin.field = nil
check.values("7 'table' true 1 false 'resumed'", builtin + 1, builtin - 1, builtin * nil, #builtin, builtin.x,
    builtin % 1)
check.values("1 7", builtin())
assert(rawequal(builtin / nil, builtin) and getmetatable(builtin) == nil)

-- `__index` is the exception: a callable table is indexed.
check.values("nil", setmetatable({}, { __index = counter }).anything)

check.raises("attempt to call a number value", function() return setmetatable({}, { __add = 1 }) + 1 end)
check.raises("attempt to call a boolean value", function() return #setmetatable({}, { __len = false }) end)
check.raises("attempt to index a boolean value", function() return setmetatable({}, { __index = false }).x end)
