local check = dofile("../fixtures/check.lua")

local environment = setmetatable({ math = { floor = math.floor } }, { __index = _G })
local site = assert(load("local value = ... return type(value) .. math.floor(value)", "=test", "t", environment))

check.warm("number2", site, 2.5)
check.warm("string3", site, "3.5")
environment.math.floor = math.ceil
check.warm("number3", site, 2.5)
environment.type = function() return "mine" end
check.warm("mine3", site, 2.5)
environment.type = setmetatable({}, { __call = function() return "callable" end })
check.warm("callable3", site, 2.5)
check.raises("test:1: bad argument #1 to 'floor' (number expected, got table)", site, {})

-- One site, each kind of builtin, and every count of arguments and results.
local function call(f, ...)
    local first, second, third = f(...)
    return first, second, third
end
for _ = 1, 3 do
    check.values("'nil' nil nil", call(type, nil, "extra"))
    check.values("97 98 nil", call(string.byte, "ab", 1, 2))
    check.values("nil nil nil", call(string.byte, ""))
    check.values("'b' nil nil", call(string.sub, "abc", 2.0, "-2"))
    check.values("1 'x' nil", call(next, { "x" }))
    check.values("3 nil nil", call(math.max, 1, 3, 2.5))
    check.values("1e+100 nil nil", call(math.floor, 1e100))
    check.values("1 2 3", call(assert, 1, 2, 3, 4))
    check.values("true true 'number'", call(pcall, pcall, type, 1))
    check.raises("(value expected)", call, type)
    check.raises("(value expected)", call, pcall)
    check.raises("(table expected, got nil)", call, rawget, nil, 1)
end
