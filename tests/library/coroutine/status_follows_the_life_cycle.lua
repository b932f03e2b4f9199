local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

local outer
outer = coroutine.create(function(...)
    assert(coroutine.status(outer) == "running")
    assert(coroutine.wrap(coroutine.status)(outer) == "normal")
    raises("cannot close a running coroutine", coroutine.close, outer)
    coroutine.yield(...)
end)
assert(coroutine.status(outer) == "suspended")
assert(select("#", assert(coroutine.resume(outer, table.unpack({}, 1, 300)))) == 301)
assert(coroutine.status(outer) == "suspended" and coroutine.resume(outer) and coroutine.status(outer) == "dead")
assert(select(2, coroutine.resume(outer)) == "cannot resume dead coroutine")
