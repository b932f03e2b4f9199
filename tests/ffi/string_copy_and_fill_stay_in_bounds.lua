local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

local buffer = ffi.new "char[8]"
ffi.fill(buffer, 8, 0x100 + ("x"):byte())
equal(ffi.string(buffer), "xxxxxxxx")
ffi.copy(buffer, "abc")
equal(ffi.string(buffer, 5), "abc\0x")
equal(ffi.string(buffer + 1), "bc")
ffi.copy(buffer + 1, buffer, 3)
ffi.copy(buffer, "QR", 1)
ffi.fill(buffer + 6, 2)
equal(ffi.string(buffer, 8), "Qabcxx\0\0")
equal(ffi.string("a\0b"), "a")
equal(ffi.string(nil, 0), "")

local record = ffi.new "struct { uint8_t a, b; }"
ffi.copy(record, "\1\2", 2)
equal(record.b, 2)

fails("length 9 is out of bounds for an object of 8 bytes", ffi.string, buffer, 9)
fails("out of bounds", ffi.fill, buffer, 9)
fails("out of bounds", ffi.fill, record, 3)
fails("out of bounds", ffi.fill, ffi.new("int[?]", 2), 9)
fails("out of bounds", ffi.copy, buffer, "12345678")
fails("out of bounds", ffi.copy, buffer, "ab", 4)
fails("negative", ffi.string, buffer, -1)
fails("null pointer", ffi.string, ffi.new "char *")
fails("null pointer", ffi.copy, nil, "a")
fails("null pointer", ffi.copy, buffer, nil, 1)
fails("null pointer", ffi.fill, ffi.new "char *", 1)
fails("cannot convert 'const char [2]' to 'void *'", ffi.fill, ffi.new "const char[2]", 1)
fails("cannot convert 'string' to 'void *'", ffi.copy, "target", "a")
fails("bad argument #3", ffi.copy, buffer, buffer)
