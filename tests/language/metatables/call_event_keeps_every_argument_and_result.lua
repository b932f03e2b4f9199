local check = dofile("../fixtures/check.lua")

local echo = setmetatable({}, { __call = function(...) return ... end })
check.values("table", echo())
check.values("table 1 nil 3 nil", echo(1, nil, 3, nil))
check.values("true table 'x'", pcall(echo, "x"))
check.values("table table 2", ({ method = echo }):method(2))
assert(select("#", echo(table.unpack({}, 1, 1000))) == 1001)

local chain = echo
for _ = 1, 10 do
    chain = setmetatable({}, { __call = chain })
end
local results = table.pack((function(...) return chain(...) end)("last"))
assert(results.n == 12 and results[1] == echo and results[11] == chain and results[12] == "last")

local countdown = setmetatable({}, { __call = function(self, n)
    if n == 0 then
        return debug.getinfo(1, "t").istailcall, debug.getinfo(2, "S").what
    end
    return self(n - 1)
end })
check.values("true 'main'", countdown(1000))

local sum = 0
for number in setmetatable({}, { __call = function(_, limit, n) return n < limit and n + 1 or nil end }), 4, 0 do
    sum = sum + number
end
check.values("10", sum)
