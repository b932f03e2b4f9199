local check = dofile("../fixtures/check.lua")

local log
local function closer(name, failure)
    return setmetatable({}, { __close = function(_, problem)
        log[#log + 1] = name .. (problem and ":" .. problem or "")
        if failure then error(failure, 0) end
    end })
end
local function trace(code)
    log = {}
    local outcome = check.describe(pcall(check.compile("local closer = ... " .. code), closer))
    return table.concat(log, " ") .. " -> " .. outcome
end
local function expect(expected, code)
    check.values("'" .. expected .. "'", trace(code))
end

expect("b a -> true", "do local a <close> = closer('a') local n <close> = nil local b <close> = closer('b') end")
expect("1 2 -> true", "for i = 1, 5 do local a <close> = closer(i) if i == 2 then break end end")
expect("b a -> true", "do local a <close> = closer('a') do local b <close> = closer('b') goto out end end ::out::")
expect("1 2 -> true", "local i = 0 repeat i = i + 1 local a <close> = closer(i) until i == 2 and a")
expect("a -> true 1 2", "local x, y = 1, 2 local a <close> = closer('a') return x, y")
expect("inner a -> true 1 nil", "local a <close> = closer('a') "
    .. "return (function(...) local i <close> = closer('inner') return ... end)(1, nil)")
expect("loop -> true", "for _ in next, {1, 2}, nil, closer('loop') do end")
expect("body loop -> true 1",
    "for k in next, {1}, nil, closer('loop') do local b <close> = closer('body') return k end")
expect("b:boom a:boom -> false 'boom'", "local a <close> = closer('a') local b <close> = closer('b') error('boom', 0)")
expect("b a:late -> false 'late'", "local a <close> = closer('a') local b <close> = closer('b', 'late') return 1")
expect("b:one a:two -> false 'three'",
    "local a <close> = closer('a', 'three') local b <close> = closer('b', 'two') error('one', 0)")
expect("a:BOOM -> true false 'BOOM'",
    "return xpcall(function() local a <close> = closer('a') error('boom', 0) end, string.upper)")

local suspended = "local co = coroutine.create(function() "
    .. "local a <close> = closer(%s) coroutine.yield() error('x', 0) end) "
expect(" -> true", suspended:format("'a'") .. "coroutine.resume(co) coroutine.resume(co)")
expect("a -> true true", suspended:format("'a'") .. "coroutine.resume(co) return coroutine.close(co)")
expect("a -> true false 'y'", suspended:format("'a', 'y'") .. "coroutine.resume(co) return coroutine.close(co)")
expect("a:x -> true false 'x'",
    suspended:format("'a'") .. "coroutine.resume(co) coroutine.resume(co) return coroutine.close(co)")

check.message("local x <close> = 1", "test:1: variable 'x' got a non-closable value")
check.message("for _ in next, {}, nil, 1 do end", "test:1: variable '(for state)' got a non-closable value")
check.message("local m = {__close = print} local x <close> = setmetatable({}, m) m.__close = nil",
    "test:1: attempt to call a nil value (metamethod 'close')")
check.message("local a <close>, b <close> = nil", "test:1: multiple to-be-closed variables in local list")
check.message("local a <close> = nil a = 1", "test:1: attempt to assign to const variable 'a'")
