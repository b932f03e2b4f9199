local function trace()
    local text = debug.traceback()
    return text
end
local name = ("x"):rep(100000)
_G[name] = trace
assert(trace():find("in function '" .. name:sub(1, 256) .. "...'\n", 1, true))
_G[name] = nil

local text = load("local t = ... return (t." .. name .. "())")({ [name] = trace })
assert(#text < 1000 and text:find("in field 'x+%.%.%.'"), text)
