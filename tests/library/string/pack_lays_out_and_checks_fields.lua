local function fails(message, ...)
    local ok, actual = pcall(...)
    assert(not ok and actual:find(message, 1, true), actual)
end

local function joined(...)
    local values = table.pack(...)
    for index = 1, values.n do
        values[index] = tostring(values[index])
    end
    return table.concat(values, ",")
end

assert(string.pack(">i3<I2", -2, 258) == "\255\255\254\2\1" and string.pack("<i9", -1) == ("\255"):rep(9))
assert(string.pack("<!4 b i4 s1 z c3", 1, 2, "a", "b", "c") == "\1\0\0\0\2\0\0\0\1ab\0c\0\0")
assert(string.pack(">f", 1) == "\63\128\0\0" and string.packsize("!8 b Xi8 x") == 9)
assert(joined(string.unpack("<i16 d s2 z", string.pack("<i16 d s2 z", -5, 0.25, "ab", "c"))) == "-5,0.25,ab,c,31")
assert(joined(string.unpack("b", "\1\255", -1)) == "-1,3")
assert(select("#", string.unpack(("b"):rep(90), ("x"):rep(90))) == 91)
fails("integer overflow", string.pack, "b", 128)
fails("unsigned overflow", string.pack, "B", -1)
fails("number expected, got nil", string.pack, "i")
fails("data string too short", string.unpack, "s8", ("\255"):rep(8))
fails("9-byte integer does not fit into Lua Integer", string.unpack, "<I9", ("\1"):rep(9))
fails("format result too large", string.packsize, ("c1000000000"):rep(3))
