local check = dofile("../fixtures/check.lua")

local events = { __add = rawequal, __len = rawequal, __call = rawequal, __index = { x = 1 }, __tostring = error,
    __metatable = "hidden", __eq = error, __pairs = error, __name = "inherited" }
local meta = setmetatable({}, { __index = events })
local object = setmetatable({ __add = rawequal, __call = rawequal }, meta)

check.raises("attempt to perform arithmetic on a table value", function() return object + 1 end)
check.raises("attempt to call a table value", object)
check.values("0 nil false true", #object, object.x, object == {}, getmetatable(object) == meta)
assert(tostring(object):find("^table: ") and pairs(object) == next)
