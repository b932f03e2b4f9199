local check = dofile("../fixtures/check.lua")

local outer
outer = coroutine.create(function(...)
    local inner = coroutine.wrap(function()
        coroutine.yield(coroutine.status(outer), coroutine.resume(outer))
    end)
    check.values("'normal' false 'cannot resume non-suspended coroutine'", inner())
    return xpcall(function(...)
        error({ coroutine.yield(coroutine.status(outer), ...) })
    end, function(problem) return problem[2] end, ...)
end)
check.values("true 'running' 1 nil", coroutine.resume(outer, 1, nil))
check.values("true false 'second'", coroutine.resume(outer, "first", "second"))
check.values("'dead' false 'cannot resume dead coroutine'", coroutine.status(outer), coroutine.resume(outer))

local function walk(depth)
    if depth > 0 then
        assert(pcall(walk, depth - 1))
        coroutine.yield(depth)
    end
end
local sum = 0
for depth in coroutine.wrap(function() walk(100) end) do
    sum = sum + depth
end
check.values("5050", sum)

local object = {}
assert(select(2, pcall(coroutine.wrap(error), object)) == object)
check.message("local f = coroutine.wrap(function()\nerror('x') end) f()", "test:2: test:2: x")
check.raises("attempt to yield from outside a coroutine", coroutine.yield)
check.raises("attempt to yield across a C-call boundary", coroutine.wrap(table.sort), { 1, 2 }, coroutine.yield)
check.raises("attempt to yield across a C-call boundary", coroutine.wrap(table.concat),
    setmetatable({}, { __len = coroutine.yield }))
check.raises("cannot close a running coroutine", coroutine.close, coroutine.running())
