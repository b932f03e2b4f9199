local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

local name = os.tmpname()
local function save(bytes)
    assert(assert(io.open(name, "wb")):write(bytes)):close()
    return name
end

local block = ("0123456789"):rep(500)
local file = assert(io.open(save(" -0x1p4 .5e1\n12 1e+ " .. block)))
local first, second, third, fourth = file:read("n", "*n", "n", "n")
assert(first == -16 and second == 5 and math.type(third) == "integer" and fourth == nil)
assert(file:read(0) == "" and file:read(1) == " " and file:read(2000) == block:sub(1, 2000))
assert(file:read("a") == block:sub(2001) and file:read("a") == "" and file:read(0) == nil)
assert(file:seek("end", -3) and file:read(math.maxinteger) == "789")
raises("invalid format", file.read, file, "x")
file:close()
raises("attempt to use a closed file", file.read, file)

local iterator, _, _, handle = io.lines(name, "a")
for _ in iterator, nil, nil, handle do -- luacheck: ignore 512
    break
end
raises("file is already closed", iterator)
assert(os.remove(name))
