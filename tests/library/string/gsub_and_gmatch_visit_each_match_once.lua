local check = dofile("../fixtures/check.lua")
local fails, joined = check.fails, check.joined

assert(joined(("abc"):gsub("b*", "-")) == "-a-c-,3" and joined(("aaa"):gsub("^a", "b")) == "baa,1")
assert(joined(("a=1 b=2"):gsub("(%w)=(%w)", "%2%%%1%0", 1)) == "1%aa=1 b=2,1")
assert(("ab"):gsub("()", "%1") == "1a2b3" and ("ab"):gsub(".", { a = 1, b = false }) == "1b")
assert(joined(("ab"):gsub(".", function() end)) == "ab,2" and joined(("ab"):gsub(".", "x", 0)) == "ab,0")
fails("invalid use of '%' in replacement string", string.gsub, "a", "a", "%")
fails("invalid capture index %2", string.gsub, "a", "(a)", "%2")
fails("invalid replacement value (a table)", string.gsub, "a", "a", { a = {} })

-- The pattern in use survives a collection and a nested use of itself.
assert(("ab cd"):gsub("(%a)(%a)", function(left, right)
    collectgarbage()
    return (right .. left):gsub("(%a)(%a)", "%1%1%2")
end) == "bba ddc")

local function matches(...)
    local found = {}
    for value in string.gmatch(...) do
        collectgarbage()
        found[#found + 1] = value
    end
    return table.concat(found, "|")
end
assert(matches("a,,b", "[^,]*") == "a||b" and matches("abcd", ".", -2) == "c|d" and matches("a", "", 3) == "")
assert(("a^a"):match("^a") == "a" and matches("a^a", "^a") == "^a")
