local check = dofile("../fixtures/check.lua")
local fails = check.fails

for pattern, message in pairs({
    ["a["] = "malformed pattern (missing ']')",
    ["a%"] = "malformed pattern (ends with '%')",
    ["a%b("] = "malformed pattern (missing arguments to '%b')",
    ["a%fx"] = "missing '[' after '%f' in pattern",
    ["a)"] = "invalid pattern capture",
    ["(a"] = "unfinished capture",
    ["(a)%2"] = "invalid capture index %2",
    ["(a%1)"] = "invalid capture index %1",
    ["a" .. ("()"):rep(33)] = "too many captures",
}) do
    fails(message, string.match, "a", pattern)
    assert(("b"):match(pattern) == nil)
end
assert(select("#", ("a"):match(("()"):rep(32))) == 32)
fails("pattern too complex", string.match, ("a"):rep(500), ("a?"):rep(500))
