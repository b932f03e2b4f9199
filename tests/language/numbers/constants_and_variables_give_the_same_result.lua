-- Folding, constant operands and registers are separate code paths, which must agree on every edge.
-- heavy: it compiles 40,000 chunks.
local check = dofile("../fixtures/check.lua")

local numerals = {
    "0", "1", "-1", "3", "-7", "63", "64", "-64", "127", "128", "-129", "32768", "0x80000000", "9007199254740993",
    "0x7fffffffffffffff", "0x8000000000000000", "0.0", "-0.0", "2.0", "0.5", "-2.5", "0x1p53", "0x1p63", "-0x1p63",
    "1e309", "-1e309", "(0/0)",
}
local operators = { "+", "-", "*", "/", "%", "//", "^", "&", "|", "~", "<<", ">>", "==", "~=", "<", "<=", ">", ">=" }

local function outcome(succeeded, result)
    if not succeeded then
        return (result:gsub(" %(local '.'%)", ""))
    end
    return math.type(result) == "float" and result == result and ("%a"):format(result) or check.describe(result)
end

local values = check.compile("return {" .. table.concat(numerals, ", ") .. "}")()
for _, operator in ipairs(operators) do
    local general = check.compile("local a, b = ... return a " .. operator .. " b")
    for i, left in ipairs(numerals) do
        for j, right in ipairs(numerals) do
            local expected = outcome(pcall(general, values[i], values[j]))
            for _, form in ipairs({ "(L) @ (R)", "a @ (R)", "(L) @ b" }) do
                local expression = form:gsub("[LR@]", { L = left, R = right, ["@"] = operator })
                local special = check.compile("local a, b = ... return " .. expression)
                local actual = outcome(pcall(special, values[i], values[j]))
                if actual ~= expected then
                    error(("%s with a = %s, b = %s: %s, not %s"):format(expression, left, right, actual, expected))
                end
            end
        end
    end
end
