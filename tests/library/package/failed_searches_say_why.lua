local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

local name = os.tmpname()
local function save(bytes)
    assert(assert(io.open(name, "wb")):write(bytes)):close()
    return name
end

assert(select(2, package.searchpath("a.b", "?;;x/?")) == "no file 'a/b'\n\tno file ''\n\tno file 'x/a/b'")
assert(select(3, package.loadlib("./absent.so", "f")) == "open")
package.path = save("return =")
raises("error loading module 'broken' from file '" .. name .. "':\n\t", require, "broken")
assert(os.remove(name))
