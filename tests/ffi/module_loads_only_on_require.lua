local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal = support.equal

equal(rawget(_G, "ffi"), nil)
equal(type(package.preload.ffi), "function")

-- Opening it again must not make a second set of types.
package.loaded.ffi = nil
assert(rawequal(require "ffi", ffi))

equal(ffi.abi "64bit", ffi.sizeof "void *" == 8)
equal(ffi.abi "32bit", ffi.sizeof "void *" == 4)
equal(ffi.abi "le", string.pack("=I2", 1) == "\1\0")
equal(ffi.abi "be", not ffi.abi "le")
equal(ffi.abi "win", false)
assert(ffi.os:find "^%u" and ffi.arch:find "^%l")
