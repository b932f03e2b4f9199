local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

local lib = support.testlib()
ffi.cdef "void collect(int (*callback)(int), int *results, int count);"

-- C runs to its end, but sees zero from the callback that failed and from all later ones, which are skipped.
local results, calls, thrown = ffi.new("int[5]", -1), 0, {}
local ok, caught = pcall(lib.collect, function(i)
    calls = calls + 1
    return i == 2 and error(thrown) or i + 10
end, results, 5)
assert(not ok and rawequal(caught, thrown))
equal(calls, 3)
for i, expected in ipairs { 10, 11, 0, 0, 0 } do
    equal(results[i - 1], expected)
end

local function works()
    lib.collect(function(i) return -i end, results, 5)
    equal(results[4], -4)
end
works()

fails("cannot convert 'nil' to 'int'", lib.collect, function() end, results, 1)
fails("cannot convert 'string' to 'double'", ffi.cast("double (*)(void *)", function() return "x" end), nil)
fails("inner", lib.collect, function() lib.collect(function() error "inner" end, results, 2) end, results, 2)

-- An error that a callback catches itself does not reach the outer call.
lib.collect(function(i) return pcall(lib.collect, error, results, 1) and -1 or i end, results, 5)
equal(results[4], 4)

local runaway
runaway = ffi.cast("int (*)(int)", function(n) return runaway(n) + 1 end)
fails("stack overflow", runaway, 1)
works()

-- A callback runs in the coroutine that made the call, and may resume others, but may not yield through C.
local worker = coroutine.wrap(function()
    local thread = coroutine.running()
    lib.collect(function(i)
        equal(coroutine.running(), thread)
        return coroutine.wrap(function()
            works()
            coroutine.yield(i * 2)
        end)()
    end, results, 5)
    coroutine.yield(results[4])
    fails("attempt to yield across a C-call boundary", lib.collect, coroutine.yield, results, 1)
    lib.collect(function() error "in a coroutine" end, results, 1)
end)
equal(worker(), 8)
fails("in a coroutine", worker)
works()
