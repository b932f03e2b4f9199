-- heavy: each loop makes more calls than the stack has slots.
local check = dofile("../fixtures/check.lua")

local COUNT = 1100000

local is_odd
local function is_even(n)
    if n == 0 then return true end
    return is_odd(n - 1, "an", "extra")
end
function is_odd(n, ...)
    if n == 0 then return false, ... end
    return is_even(n - 1)
end
check.values("false 'an' 'extra'", is_even(COUNT + 1))

local machine = {}
function machine:step(n)
    if n == 0 then return select(2, "through", "a builtin") end
    return self(n - 1)
end
setmetatable(machine, { __call = machine.step })
check.values("'a builtin'", machine:step(COUNT))

-- The frame is reused, so its captured variables must be closed first.
local function capture(n, getter)
    if n == 0 then return getter() end
    return capture(n - 1, function() return n end)
end
check.values("1", capture(3))

local function not_a_tail_call(n) return (not_a_tail_call(n + 1)) end
for _ = 1, 2 do
    check.raises("stack overflow", not_a_tail_call, 1)
    check.raises("stack overflow", coroutine.wrap(not_a_tail_call), 1)
end
check.values("false 'handled'", xpcall(not_a_tail_call, function() return "handled" end, 1))
