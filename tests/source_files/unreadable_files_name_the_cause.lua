local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

local name = os.tmpname()
local function save(bytes)
    assert(assert(io.open(name, "wb")):write(bytes)):close()
    return name
end

for _, start in ipairs({ "", "#!perigee\n", "-- comment\n" }) do
    for _, unit in ipairs({ "%0\0", "\0%0" }) do
        raises("UTF-16 without a byte-order mark", dofile, save(((start .. "return 1"):gsub(".", unit))))
    end
end
raises("UTF-32", dofile, save("\xFF\xFE\0\0x\0\0\0"))
for _, ending in ipairs({ " ", "\0\xD8", "\0\xDC \0", "\0\xD8 \0" }) do
    raises("malformed UTF-16", dofile, save("\xFF\xFE \0" .. ending))
end
assert(not select(2, loadfile(save("return ="))):find("UTF"))
raises("cannot read .: Is a directory", dofile, ".")
raises("cannot open absent.lua", dofile, "absent.lua")
assert(os.remove(name))
