local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

local wrapped = coroutine.wrap(function()
    local _guard <close> = setmetatable({}, { __close = function(_, cause) error(cause .. " second", 0) end })
    error("first", 0)
end)
raises("first second", wrapped)
raises("cannot resume dead coroutine", wrapped)
