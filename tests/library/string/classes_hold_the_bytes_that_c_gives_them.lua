local all = ""
for code = 0, 255 do
    all = all .. string.char(code)
end

local classes = {
    a = "A-Za-z", c = "\0-\31\127", d = "0-9", g = "!-~", l = "a-z", p = "!-/:-@[-`{-~", s = "\t-\r ", u = "A-Z",
    w = "0-9A-Za-z", x = "0-9A-Fa-f", z = "\0",
}
for letter, ranges in pairs(classes) do
    local others, members = all:gsub("[" .. ranges .. "]", ""), all:gsub("[^" .. ranges .. "]", "")
    assert(#others + #members == 256 and #members > 0)
    for _, form in ipairs({ "%%%s", "[%%%s]", "%%%s+" }) do
        assert(all:gsub(form:format(letter), "") == others and all:gsub(form:format(letter:upper()), "") == members)
    end
    assert(all:gsub("[^%" .. letter .. "]", "") == members and all:gsub("[^%" .. letter:upper() .. "]", "") == others)
end
assert(("a\200\201"):gsub("[^%a\200]", "") == "a\200" and ("]-^"):match("[]^-]+") == "]-^")
