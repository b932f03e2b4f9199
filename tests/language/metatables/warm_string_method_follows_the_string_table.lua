local check = dofile("../fixtures/check.lua")

local function length(text) return text:len() end
local function first_byte(text) return text:byte(1) end
local meta = getmetatable("")

check.warm(3, length, "abc")
check.warm(97, first_byte, "abc")
local original = string.byte
rawset(string, "byte", string.sub)
check.warm("abc", first_byte, "abc")
rawset(string, "byte", original)

meta.__index = { len = string.upper }
check.warm("ABC", length, "abc")
meta.__index = function() return string.reverse end
check.warm("cba", length, "abc")
debug.setmetatable("", { __index = setmetatable({}, { __index = string }) })
check.warm(3, length, "abc")
debug.setmetatable("", nil)
local succeeded = pcall(length, "abc")
debug.setmetatable("", meta)
meta.__index = string
assert(not succeeded)
check.warm(97, first_byte, "abc")
