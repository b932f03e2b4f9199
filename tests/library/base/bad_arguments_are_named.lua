local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

raises("bad argument #1 to 'select' (index out of range)", select, -2, 1)
raises("bad argument #1 to 'select' (index out of range)", select, math.mininteger)
raises("bad argument #3 to 'rawset' (value expected)", rawset, {}, 1)
raises("bad argument #2 to 'setmetatable' (nil or table expected, got no value)", setmetatable, {})
raises("cannot change a protected metatable", setmetatable, setmetatable({}, { __metatable = false }), {})
raises("number expected, got Point", select, setmetatable({}, { __name = "Point" }))
raises("invalid option 'x'", collectgarbage, "x")
raises("'__tostring' must return a string", tostring, setmetatable({}, { __tostring = function() end }))
raises("calling 'read' on bad self (FILE* expected, got table)", function()
    local impostor = { read = io.stdin.read }
    impostor:read()
end)
