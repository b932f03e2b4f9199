local function announce(name)
    return setmetatable({}, {
        __gc = function() print("finalized", name) end,
        __close = function() print("closed", name) end,
    })
end

local _first <close> = announce("first")
local _second = announce("second")
local _third <close> = announce("third")
os.exit(true, true)
