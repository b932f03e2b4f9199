local check = dofile("../fixtures/check.lua")

local function descend(depth)
    return depth == 0 and 0 or 1 + descend(depth - 1)
end

-- A new coroutine has a small stack, which the handler outgrows.
local function deep() return descend(300) end
local object = setmetatable({}, { __add = deep, __index = deep, __len = deep, __concat = deep, __lt = deep,
    __newindex = deep, __call = deep })
for expression, result in pairs({ ["a + 1"] = "300", ["a.x"] = "300", ["#a"] = "300", ["1 .. a .. 2"] = "'1300'",
    ["a < a"] = "true", ["a()"] = "300" }) do
    local body = check.compile("local a = ... local before = 1 local function peek() return before end "
        .. "local r = " .. expression .. " before = 2 return r, peek()")
    check.values(result .. " 2", coroutine.wrap(body)(object))
end

local once = {}
function once.__index(t, key)
    setmetatable(t, nil)
    once.__index = nil
    collectgarbage()
    t[key] = "memoised"
    return "computed"
end
local lazy = setmetatable({}, once)
check.values("'computed' 'memoised' nil", lazy.x, lazy.x, lazy.y)
