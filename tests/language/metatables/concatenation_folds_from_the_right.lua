local check = dofile("../fixtures/check.lua")

local meta = {}
local function node(text) return setmetatable({ text = text }, meta) end
local function text_of(value) return type(value) == "table" and value.text or value end
function meta.__concat(left, right)
    return node("(" .. text_of(left) .. " " .. text_of(right) .. ")")
end
local a, b = node("a"), node("b")

check.values("'(a (b a))'", (a .. b .. a).text)
check.values("'(1 (x (a yz2)))'", (1 .. "x" .. a .. "y" .. "z" .. 2).text)
check.values("'((a b) a)'", ((a .. b) .. a).text)

-- A number is passed as it is, and a handler's string joins the plain operands to its left.
function meta.__concat(left, right)
    return "<" .. check.describe(left, right) .. ">"
end
check.values("'xy<1.5 table>'", "x" .. "y" .. 1.5 .. a)
check.values("'<table 'x<table 2>'>'", b .. "x" .. a .. 2)
check.values("'<'' table>' '<table ''>'", "" .. a, a .. "")
