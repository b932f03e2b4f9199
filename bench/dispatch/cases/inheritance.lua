-- A field and a method found at the far end of an __index chain, and a store at the end of a __newindex chain.
local SETUP = [[
local root = { value = 1, method = function() return 1 end }
local object = root
for _ = 1, %d do object = setmetatable({}, { __index = object, __newindex = object }) end
]]

local cases = {}
for _, access in ipairs {
  { name = "field", operation = "total = total + object.value" },
  { name = "method", operation = "total = total + object:method()" },
  { name = "store", operation = "total = total + one; object.value = total", finish = "total = root.value" },
} do
  for _, depth in ipairs { 1, 2, 4, 8, 16 } do
    cases[#cases + 1] = {
      name = ("chain/%s, depth %d"):format(access.name, depth),
      setup = SETUP:format(depth),
      operation = access.operation,
      finish = access.finish,
    }
  end
end
return cases
