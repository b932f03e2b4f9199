local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal = support.equal

local double = ffi.cast("int (*)(int)", function(n) return 2 * n end)
equal(double(1), 2)
package.loaded.survivor = ffi.gc(ffi.new("int[1]", 21), function(cell) print(double(cell[0])) end)
