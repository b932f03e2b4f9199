-- Debian's lua-filesystem, unmodified: iterators that close, and our file handles read through luaL_Stream.
local lfs = require("lfs")

local root = os.tmpname()
assert(os.remove(root))
assert(lfs.mkdir(root))
assert(lfs.mkdir(root .. "/inner"))
for name, size in pairs({ ["a.txt"] = 3, ["inner/b.txt"] = 5000 }) do
    local file <close> = assert(io.open(root .. "/" .. name, "wb"))
    assert(lfs.lock(file, "w"))
    file:write(("x"):rep(size))
    assert(lfs.unlock(file))
end
assert(lfs.touch(root .. "/a.txt", 1000, 2000))
assert(lfs.attributes(root .. "/a.txt").modification == 2000)

local function remove_and_measure(path)
    if lfs.attributes(path, "mode") == "file" then
        local size = lfs.attributes(path, "size")
        assert(os.remove(path))
        return size
    end
    local total = 0
    for name in lfs.dir(path) do
        if name ~= "." and name ~= ".." then
            total = total + remove_and_measure(path .. "/" .. name)
        end
    end
    assert(lfs.rmdir(path))
    return total
end
assert(remove_and_measure(root) == 5003)

local attributes, problem = lfs.attributes(root)
assert(attributes == nil and problem:find("No such file"), problem)
