local check = dofile("../fixtures/check.lua")

local answer, seen
local function recorder(name)
    return function(a, b)
        seen = ("%s %s %s"):format(name, type(a) == "table" and a[1] or a, type(b) == "table" and b[1] or b)
        return answer, "dropped"
    end
end
local meta = { __eq = recorder("eq"), __lt = recorder("lt"), __le = recorder("le") }
local a, b = setmetatable({ "a" }, meta), setmetatable({ "b" }, meta)

local calls = {
    ["a == b"] = "eq a b", ["a ~= b"] = "eq a b",
    ["a < b"] = "lt a b", ["a > b"] = "lt b a", ["a <= b"] = "le a b", ["a >= b"] = "le b a",
    ["a < 1"] = "lt a 1", ["a > 1"] = "lt 1 a", ["1 <= a"] = "le 1 a", ["1 >= a"] = "le a 1",
    ["a < 2.0"] = "lt a 2.0", ["2.0 < a"] = "lt 2.0 a", ["a >= 0.5"] = "le 0.5 a", ["a <= 'x'"] = "le a x",
}
local answers = table.pack(true, false, nil, 0, "")
for expression, call in pairs(calls) do
    local as_value = check.compile("local a, b = ... return " .. expression)
    local as_branch = check.compile("local a, b = ... if " .. expression .. " then return true end return false")
    local negated = check.compile("local a, b = ... while not (" .. expression .. ") do return false end return true")
    for index = 1, answers.n do
        answer = answers[index]
        local expected = (not answer) == (expression == "a ~= b")
        for _, form in ipairs({ as_value, as_branch, negated }) do
            seen = nil
            check.values(tostring(expected), form(a, b))
            assert(seen == call, expression)
        end
    end
end
