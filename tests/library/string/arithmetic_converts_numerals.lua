local check = dofile("../fixtures/check.lua")
local fails = check.fails

assert("10" + 1 == 11 and math.type("10" * "2") == "integer" and math.type("1e1" - 0) == "float")
assert(" 0x10 " // 3 == 5 and "7" % 4 == 3 and "2" ^ 3 == 8 and "1" / 2 == 0.5 and -"3" == -3)
assert("a" + setmetatable({}, { __add = function(left) return left .. "!" end }) == "a!")
fails("attempt to add a 'string' with a 'number'", function() return "1\0" + 1 end)
fails("attempt to mul a 'table' with a 'string'", function() return {} * "1" end)
