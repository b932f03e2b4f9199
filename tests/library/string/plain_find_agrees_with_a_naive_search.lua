local function naive(text, needle, start)
    for index = start, #text - #needle + 1 do
        if text:sub(index, index + #needle - 1) == needle then
            return index
        end
    end
end

local function random_text(length)
    local codes = {}
    for index = 1, length do
        codes[index] = math.random(4) == 1 and 0 or 97
    end
    return string.char(table.unpack(codes))
end

math.randomseed(1)
for _ = 1, 60 do
    local text, needle, start = random_text(math.random(0, 400)), random_text(math.random(0, 12)), math.random(9)
    assert(text:find(needle, start, true) == naive(text, needle, start))
end
assert((("a"):rep(100000) .. "b"):find(("a"):rep(700) .. "b", 1, true) == 99301)
assert(("a.b"):find(".", 1, true) == 2 and ("a)"):find("a)") == 1)
