local check = dofile("../fixtures/check.lua")

local function pass(...) return ... end
local function after_two(a, b, ...) return select("#", ...), b, a, ... end

check.values("", pass())
check.values("nil", (pass()))
check.values("nil nil", pass(nil, nil))
check.values("1 3 4", pass(1, 2), pass(3, 4))
check.values("0 nil 1", after_two(1))
check.values("2 2 1 nil 4", after_two(1, 2, nil, 4))
check.values("1 nil nil", (function(...) local a, b, c = ... return a, b, c end)(1))
check.values("1 1 2", table.unpack((function(...) return { ..., ... } end)(1, 2)))
check.values("'changed' 2", (function(first, ...) first = first and "changed" return first, ... end)(1, 2))

local function pick(which, ...) return select(which, ...) end
check.values("'b' 'c'", pick(2, "a", "b", "c"))
check.values("'c'", pick(-1, "a", "b", "c"))
check.values("'b'", pick("2", "a", "b"))
check.values("", pick(math.maxinteger, "a"))
check.raises("bad argument #1 to 'select' (index out of range)", pick, 0, "a")
check.raises("bad argument #1 to 'select' (index out of range)", pick, -3, "a")

-- The counts cross every width that an instruction or a frame might store one in.
for _, count in ipairs({ 254, 255, 256, 257, 32768, 65537 }) do
    local values = table.pack(coroutine.wrap(pass)(pcall(pass, table.unpack({ [count] = "last" }, 1, count))))
    check.values(count + 1 .. " 'last'", values.n, values[count + 1])
end
check.message("return function() return ... end", "test:1: cannot use '...' outside a vararg function near '...'")
