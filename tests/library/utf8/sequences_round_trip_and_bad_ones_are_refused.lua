local check = dofile("../fixtures/check.lua")
local fails, joined = check.fails, check.joined

for length, last in ipairs({ 0x7F, 0x7FF, 0xFFFF, 0x1FFFFF, 0x3FFFFFF, 0x7FFFFFFF }) do
    assert(#utf8.char(last) == length and utf8.codepoint(utf8.char(last), 1, 1, true) == last)
    assert(length == 6 or #utf8.char(last + 1) == length + 1)
end
local text = "a\u{E9}\u{20AC}\u{1F600}"
assert(joined(utf8.codepoint(text, 1, -1)) == "97,233,8364,128512" and select(2, text:gsub(utf8.charpattern, "")) == 4)
assert(joined(utf8.offset(text, 3), utf8.offset(text, -1), utf8.offset(text, 0, 5)) == "4,7,4")
assert(utf8.offset(text, 5) == 11 and not utf8.offset(text, 6) and not utf8.offset(text, -5))
assert(utf8.len(("plain text " .. text):rep(5000)) == 75000 and utf8.len(text, 11) == 0)
local positions = ""
for position in utf8.codes(text) do
    positions = positions .. position
end
assert(positions == "1247")

for _, bad in ipairs({ "\x80", "\xC0\x80", "\xE2\x82", "\xFE", "\u{D800}", "\u{110000}" }) do
    assert(joined(utf8.len("eight by" .. bad)) == "nil,9")
    fails("invalid UTF-8 code", utf8.codepoint, bad)
    fails("invalid UTF-8 code", function()
        for _, code in utf8.codes("a" .. bad) do
            assert(code == 97)
        end
    end)
end
fails("initial position is a continuation byte", utf8.offset, text, 1, 3)
fails("final position out of bounds", utf8.len, text, 1, 11)
