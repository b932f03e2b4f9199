local stem = os.tmpname()
local function write(suffix, bytes)
    assert(assert(io.open(stem .. suffix, "wb")):write(bytes)):close()
end
package.path, package.cpath = stem .. "?.lua;" .. stem .. "?-later.lua", "?.none"
write("m.pbc", string.dump(load("return 'compiled'")))
local value, file = require("m")
assert(value == "compiled" and file == stem .. "m.pbc")

package.loaded.m = nil
write("m-later.lua", "return 'source'")
assert(require("m") == "source")

local expected = "module 'x' not found:\n\tno field package.preload['x']\n\tno file '%sx.lua'"
    .. "\n\tno file '%sx-later.lua'\n\tno file 'x.none'"
assert(select(2, pcall(require, "x")) == expected:format(stem, stem))
assert(os.remove(stem .. "m.pbc") and os.remove(stem .. "m-later.lua") and os.remove(stem))
