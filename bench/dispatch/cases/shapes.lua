-- One site that sees objects of several shapes and classes. Every case walks the same ring of 64 objects.
local SETUP = [[
local classes, ring = {}, {}
for kind = 1, %d do
  classes[kind] = { ["marker" .. kind] = true, method = function() return 1 end, __add = function() return 1 end }
  classes[kind].__index = classes[kind]
end
for index = 1, 64 do
  local kind = index %% #classes + 1
  ring[index] = setmetatable({ ["field" .. kind] = true }, classes[kind])
  ring[index].value = 1
end
]]

local cases = {}
for _, access in ipairs {
  { name = "field", expression = "ring[i % 64 + 1].value" },
  { name = "method", expression = "ring[i % 64 + 1]:method()" },
  { name = "add", expression = "(ring[i % 64 + 1] + one)" },
} do
  for _, count in ipairs { 1, 2, 4, 8, 64 } do
    cases[#cases + 1] = {
      name = ("shapes/%s, %d"):format(access.name, count),
      setup = SETUP:format(count),
      operation = "total = total + " .. access.expression,
    }
  end
end
return cases
