-- The figures of docs/limits.md.
-- heavy: compiles large chunks and fills the stack
local check = dofile("../language/fixtures/check.lua")

local function numbered(count, format, separator)
    local pieces = {}
    for index = 1, count do pieces[index] = format:gsub("@", index) end
    return table.concat(pieces, separator)
end

local function holds(most, message, attempt)
    attempt(most)
    check.raises(message, attempt, most + 1)
end

holds(200, "too many local variables (limit is 200)", function(count)
    check.compile(numbered(count, "local v@", " "))
end)
holds(255, "too many upvalues (limit is 255)", function(count)
    check.compile(numbered(150, "local a@", " ") .. " return function() " .. numbered(count - 150, "local b@", " ")
        .. " return function() return " .. numbered(150, "a@", "+") .. "+" .. numbered(count - 150, "b@", "+")
        .. " end end")
end)
holds(250, "too many variables in an assignment (limit is 250)", function(count)
    check.compile("local v " .. numbered(count, "v", ",") .. " = nil")
end)
-- The calls through C that are in progress count as levels too.
check.compile(("do "):rep(195) .. ("end "):rep(195))
check.raises("too many nested syntax levels (limit is 200)", check.compile, ("do "):rep(200) .. ("end "):rep(200))
holds(255, "too many registers (limit is 255)", function(count)
    check.compile("return " .. numbered(count, "@", ","))
end)
holds(32, "too many captures", function(count)
    assert(("a"):rep(count):find(("(a)"):rep(count)))
end)
holds(1999, "'__index' chain too long", function(count)
    local object = { found = true }
    for _ = 1, count do object = setmetatable({}, { __index = object }) end
    assert(object[("found"):rep(1)])
end)
