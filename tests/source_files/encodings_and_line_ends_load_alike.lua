local name = os.tmpname()
local function save(bytes)
    assert(assert(io.open(name, "wb")):write(bytes)):close()
    return name
end

local function utf16(order, text)
    return (text:gsub(utf8.charpattern, function(character)
        local code = utf8.codepoint(character)
        if code < 0x10000 then
            return string.pack(order .. "I2", code)
        end
        return string.pack(order .. "I2I2", 0xD7C0 + (code >> 10), 0xDC00 + (code & 0x3FF))
    end))
end

local text = "\u{E9}\u{20AC}\u{1F600}"
for _, line_end in ipairs({ "\n", "\r\n", "\r" }) do
    for _, first_line in ipairs({ "", "#!/usr/bin/env perigee" }) do
        local source = first_line .. line_end:rep(2) .. "return '" .. text .. "', debug.getinfo(1).currentline"
        local marked = "\u{FEFF}" .. source
        for _, bytes in ipairs({ source, marked, utf16("<", marked), utf16(">", marked) }) do
            local value, line = dofile(save(bytes))
            assert(value == text and line == 3)
        end
        local header = first_line == "" and "" or first_line .. line_end
        assert(dofile(save("\u{FEFF}" .. header .. string.dump(load("return 7")))) == 7)
    end
end
assert(dofile(save("return '\xE9' -- \xFF")) == "\xE9")
assert(select("#", dofile(save("#!no line end"))) == 0)

-- One of these splits a surrogate pair between two reads.
local pairs_text = ("\u{1F600}"):rep(50)
for padding = 4040, 4041 do
    local bytes = utf16("<", "\u{FEFF}") .. (" \0"):rep(padding) .. utf16("<", "return '" .. pairs_text .. "'")
    assert(dofile(save(bytes)) == pairs_text)
end
assert(os.remove(name))
