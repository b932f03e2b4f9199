local check = dofile("../fixtures/check.lua")

local function collect(...)
    local seen = {}
    for a, b, c in ... do
        seen[#seen + 1] = check.describe(a, b, c)
    end
    return table.concat(seen, ", ")
end

check.values("'1 'a' nil, 2 false nil'", collect(ipairs({ "a", false, nil, "d" })))
check.values("'2 'b' nil'", collect(next, { "a", "b" }, 1))
check.values("'3 'c' nil'", collect(ipairs({}), { "a", "b", "c" }, 2))
check.values("'false 1 2'", collect(function(_, last) if last == nil then return false, 1, 2, 3 end end))
check.values("'1 'x' nil'", collect(ipairs(setmetatable({}, { __index = { "x" } }))))
check.raises("bad argument #1 to 'for iterator' (table expected, got number)", collect, next, 5)
check.raises("attempt to call a nil value", collect)

-- The names of the builtins mean nothing, and the loop's own state is not its visible variable.
check.values("'mine'", check.compile("function pairs() return string.gmatch('mine', '.+') end "
    .. "for word in pairs({1}) do return word end")())
check.values("6", check.compile("local n = 0 for i, v in ipairs({1, 2, 3}) do n = n + v i = 10 end return n")())
check.values("6", check.compile("local n = 0 for k, v in pairs({a = 1, b = 2, 3}) do n = n + v k = nil end return n")())

local growing = { 1 }
for index, value in ipairs(growing) do
    growing[index + 1] = index < 50 and value + 1 or nil
end
check.values("50", #growing)
