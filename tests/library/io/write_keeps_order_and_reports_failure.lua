local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

local name = os.tmpname()
local function save(bytes)
    assert(assert(io.open(name, "wb")):write(bytes)):close()
    return name
end

local file <close> = assert(io.tmpfile())
local long = ("x"):rep(600)
assert(file:write("a", math.mininteger, long, 0.5, " ", 1e100) == file)
raises("string expected, got table", file.write, file, "kept", {})
file:seek("set")
assert(file:read("a") == "a-9223372036854775808" .. long .. "0.5 1e+100kept")

local read_only <close> = assert(io.open(save("")))
local result, message, code = read_only:write("x", 1)
assert(result == nil and #message > 0 and code > 0)
assert(os.remove(name))
