local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

local lib = support.testlib()
ffi.cdef "int get_errno(void); int errno_across(void (*)(void), int); int close(int);"

equal(ffi.C.close(-1), -1)
local bad_descriptor = ffi.errno()
assert(bad_descriptor > 0)
local _, _, missing = io.open "/no/such/file"
assert(missing ~= bad_descriptor)
equal(ffi.errno(), bad_descriptor)

equal(ffi.errno(33), bad_descriptor)
equal(lib.get_errno(), 33)
equal(lib.errno_across(function() io.open "/no/such/file" end, 44), 44)
equal(lib.errno_across(function() ffi.errno(ffi.errno() + 1) end, 44), 45)
equal(ffi.errno(), 45)
fails("out of range", ffi.errno, 1 << 40)
