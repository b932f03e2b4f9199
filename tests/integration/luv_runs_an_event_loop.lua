-- Debian's lua-luv, unmodified: callbacks from C, registry references, and a second state on another thread.
local uv = require("luv")

local ticks = 0
local timer = uv.new_timer()
timer:start(0, 1, function()
    ticks = ticks + 1
    collectgarbage()
    if ticks == 3 then
        timer:close()
    end
end)

local ends = assert(uv.pipe({ nonblock = true }, { nonblock = true }))
local reader, writer = uv.new_pipe(), uv.new_pipe()
assert(reader:open(ends.read))
assert(writer:open(ends.write))

local received = {}
reader:read_start(function(problem, bytes)
    assert(not problem, problem)
    received[#received + 1] = bytes
    if not bytes then
        reader:close()
    end
end)

local send
send = coroutine.wrap(function()
    for number = 1, 5 do
        writer:write(number .. ";", function(problem) send(problem) end)
        assert(coroutine.yield() == nil)
    end
    writer:close()
end)
send()

-- luv dumps the function, and loads it into a state of its own.
local answer, signal
signal = uv.new_async(function(value)
    answer = value
    signal:close()
end)
uv.new_thread(function(factor, reply) reply:send(factor * 6) end, 7, signal):join()

uv.run()
assert(ticks == 3)
assert(table.concat(received) == "1;2;3;4;5;")
assert(answer == 42)
