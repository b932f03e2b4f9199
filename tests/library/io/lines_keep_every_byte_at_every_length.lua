local name = os.tmpname()
local function save(bytes)
    assert(assert(io.open(name, "wb")):write(bytes)):close()
    return name
end

for _, length in ipairs({ 1, 2, 253, 254, 255, 256, 257, 1020, 1021, 1022, 1023, 1024, 5000 }) do
    for _, byte in ipairs({ "x", "\0" }) do
        local line = byte:rep(length)
        local file <close> = assert(io.open(save(line .. "\n" .. line .. "\n\n" .. line)))
        assert(file:read() == line and file:read("L") == line .. "\n" and file:read("l") == "")
        assert(file:read("L") == line and file:read() == nil)
    end
end
assert(os.remove(name))
