local check = dofile("../fixtures/check.lua")
local joined = check.joined

for _, case in ipairs({
    { "aaab", "a*ab", "1,4" }, { "aaab", "a-b", "1,4" }, { "aaa", "a-", "1,0" }, { "aaa", "(a-)$", "1,3,aaa" },
    { "ab1", "%w+%d", "1,3" }, { "ab 1", "%a+%d", "nil" }, { "x,y,z", "([^,]*),([^,]*)$", "3,5,y,z" },
    { "  a b  ", "^%s*(.-)%s*$", "1,7,a b" }, { "ab", "a?ab", "1,2" }, { "a\200b", "%S*\200", "1,2" },
    { "aaba", "(a+)b%1$", "2,4,a" }, { "aa", "()a%1", "nil" }, { "f(a(b))c)", "%b()", "2,7" },
    { "'a'b'", "%b''", "1,3" }, { "one two", "%f[%w]%w+%f[%W]$", "5,7" }, { "a$b", "a$b", "1,3" },
    { "abc", "()b()", "2,2,2,3" }, { "", "a*", "1,0" }, { "b", "a+", "nil" }, { "a\0b", ".-\0", "1,2" },
}) do
    assert(joined(case[1]:find(case[2])) == case[3], case[2])
end
local long = ("abcdefgh"):rep(20)
assert(("-" .. long):match(long .. "$") == long and not long:match(long .. "x"))
assert(#("a"):rep(100000):match("%a+") == 100000 and #("(" .. ("a"):rep(100000) .. ")"):match("%b()") == 100002)

-- Only repeats that have something to give back make a pattern too complex.
for _, item in ipairs({ "a*", "a-", "a?", "[ac]*" }) do
    assert(("b"):match(item:rep(1000) .. "b") == "b", item)
end
assert(("aaab"):match(("a*"):rep(1000) .. "b") == "aaab")
