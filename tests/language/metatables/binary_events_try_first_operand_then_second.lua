-- Each operator is tried with its other operand in a register and as each kind of constant, on either side.
local check = dofile("../fixtures/check.lua")

local operators = {
    add = "+", sub = "-", mul = "*", div = "/", mod = "%", pow = "^", idiv = "//",
    band = "&", bor = "|", bxor = "~", shl = "<<", shr = ">>", concat = "..",
}
local constants = { "0", "1", "-1", "127", "-128", "100000", "1.0", "0.5", "-0.0", "'10'", "'x'", "true" }

for event, operator in pairs(operators) do
    local function tagged(tag)
        local function handler(...)
            return tag .. ": " .. check.describe(...), "dropped"
        end
        return setmetatable({}, { ["__" .. event] = handler })
    end
    local first, second = tagged("first"), tagged("second")

    local apply = check.compile(("local a, b = ... return a %s b"):format(operator))
    for _ = 1, 3 do
        check.values("'first: table table'", apply(first, second))
        check.values("'second: table table'", apply(second, first))
        check.values("'second: table table'", apply({}, second))
        check.values("'second: nil table'", apply(nil, second))
        check.values("'first: table function'", apply(first, print))
        assert(apply(6, 3) == check.compile(("return 6 %s 3"):format(operator))())
    end

    for _, constant in ipairs(constants) do
        local both_ways = check.compile(("local a = ... return a %s (%s), (%s) %s a"):format(
            operator, constant, constant, operator))
        check.values(("'first: table %s' 'first: %s table'"):format(constant, constant), both_ways(first))
    end

    local in_place = check.compile(("local a, b = ... a = a %s b b = 1 %s b return a, b"):format(operator, operator))
    check.values("'first: table table' 'second: 1 table'", in_place(first, second))
end
