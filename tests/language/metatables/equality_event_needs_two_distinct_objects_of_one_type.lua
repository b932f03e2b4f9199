local check = dofile("../fixtures/check.lua")

local calls = 0
local function always()
    calls = calls + 1
    return true
end
local object = setmetatable({}, { __eq = always })
local function equal(a, b) return a == b end

check.values("true 0", equal(object, object), calls)
check.values("false false false false 0", equal(object, 1), equal(nil, object), equal(object, io.stdout),
    object == "x", calls)
check.values("true true 2", equal(object, {}), equal({}, object), calls)
check.values("false nil 2", rawequal(object, {}), ({ [object] = 1 })[{}], calls)

getmetatable(io.stdout).__eq = always
check.values("true false 3", equal(io.stdout, io.stderr), equal(io.stdout, object), calls)

debug.setmetatable(print, { __eq = always })
debug.setmetatable(0, { __eq = always })
check.values("false false 3", equal(print, type), equal(1, 2), calls)
