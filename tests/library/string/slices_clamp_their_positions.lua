local check = dofile("../fixtures/check.lua")
local fails, joined = check.fails, check.joined

assert(("hello"):sub(2, -2) == "ell" and ("hello"):sub(0) == "hello" and ("hello"):sub(4, 3) == "")
assert(("hello"):sub(math.mininteger, math.maxinteger) == "hello")
assert(("hello"):sub(math.maxinteger) == "" and ("hello"):sub(1, math.mininteger) == "")
assert(("hello"):sub(1, -5) == "h" and ("hello"):sub(1, -6) == "" and string.sub(1234, 3) == "34")
assert(joined(("a\0\255"):byte(-9, 9)) == "97,0,255" and joined(("abc"):byte(0)) == "")
assert(select("#", ("x"):rep(100):byte(1, -1)) == 100)
assert(string.char(0, 65, 255) == "\0A\255" and ("a\0b"):len() == 3)
fails("(value out of range)", string.char, 65, 256)
