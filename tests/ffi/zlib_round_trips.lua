local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal = support.equal

ffi.cdef [[
    unsigned long compressBound(unsigned long sourceLen);
    int compress2(uint8_t *dest, unsigned long *destLen, const uint8_t *source, unsigned long sourceLen, int level);
    int uncompress(uint8_t *dest, unsigned long *destLen, const uint8_t *source, unsigned long sourceLen);
    unsigned long crc32(unsigned long crc, const uint8_t *buffer, unsigned length);
]]
local zlib = ffi.load "libz.so.1"
local text = ("perigee\0"):rep(500)

local length = ffi.new("unsigned long[1]", zlib.compressBound(#text))
local buffer = ffi.new("uint8_t[?]", length[0])
equal(zlib.compress2(buffer, length, text, #text, 9), 0)
local compressed = ffi.string(buffer, length[0])
assert(#compressed < #text // 10)

buffer, length[0] = ffi.new("uint8_t[?]", #text), #text
equal(zlib.uncompress(buffer, length, compressed, #compressed), 0)
equal(ffi.string(buffer, length[0]), text)
equal(zlib.crc32(0, "123456789", 9), 0xCBF43926)
