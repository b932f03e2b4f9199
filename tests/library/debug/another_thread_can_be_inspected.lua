local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

local function body(value)
    coroutine.yield()
    return value
end
local thread, events = coroutine.create(body), {}
coroutine.resume(thread, 1)
local info = debug.getinfo(thread, 1, "fLlu")
assert(info.func == body and info.activelines[info.currentline] and info.nparams == 1 and info.source == nil)
assert(debug.setlocal(thread, 1, 1, 2) == "value" and select(2, debug.getlocal(thread, 1, 1)) == 2)
raises("level out of range", debug.getlocal, thread, 2, 1)
raises("invalid option", debug.getinfo, thread, 1, "fX")
debug.sethook(thread, function(event) events[#events + 1] = event end, "l")
assert(select(2, debug.gethook(thread)) == "l" and debug.gethook() == nil)
assert(select(2, coroutine.resume(thread)) == 2 and events[1] == "line")
