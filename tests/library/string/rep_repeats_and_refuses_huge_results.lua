local check = dofile("../fixtures/check.lua")
local fails = check.fails

local expected = "abc"
for count = 1, 70 do
    assert(("abc"):rep(count, ", ") == expected)
    expected = expected .. ", abc"
end
assert(("abc"):rep(40000, "-"):gsub("abc%-", "") == "abc")
assert(("x"):rep(0, "-") == "" and ("x"):rep(-1) == "" and (""):rep(3, "-") == "--")
assert((""):rep(math.maxinteger) == "")
fails("resulting string too large", string.rep, "ab", 1 << 30)
fails("resulting string too large", string.rep, "", math.maxinteger, "ab")
