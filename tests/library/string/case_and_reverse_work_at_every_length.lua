local function shifted(text, first, last, distance)
    local codes = { text:byte(1, -1) }
    for index, code in ipairs(codes) do
        codes[index] = code >= first and code <= last and code + distance or code
    end
    return string.char(table.unpack(codes))
end

local text, reversed = "", ""
for code = 0, 255 do
    text, reversed = text .. string.char(code), string.char(code) .. reversed
    assert(text:reverse() == reversed)
    assert(text:upper() == shifted(text, 97, 122, -32) and reversed:lower() == shifted(reversed, 65, 90, 32))
end
assert(("aZ\200"):rep(30000):upper() == ("AZ\200"):rep(30000))
assert(("abc"):rep(30000):reverse() == ("cba"):rep(30000))
