local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

assert(tonumber(" +z ", 36) == 35 and tonumber("-fF", 16) == -255 and tonumber(("f"):rep(18), 16) == -1)
for _, text in ipairs({ "", "-", "2", "1 1", "1\0", "1.0", "@", "[" }) do
    assert(tonumber(text, 2) == nil, text)
end
assert(tonumber("1\0") == nil and tonumber({}) == nil and tonumber(" 0x10 ") == 16)
raises("base out of range", tonumber, "1", 37)
raises("string expected, got number", tonumber, 1, 10)
