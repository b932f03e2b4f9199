-- The same events on a table, a userdata and a string.
local SETUP = [[
local function handler() return 1 end
local meta = %s
meta.__index.method, meta.__call, meta.__mod = handler, handler, handler
local object = %s
]]

local cases = {}
for _, receiver in ipairs {
  { name = "table", meta = "{ __index = {} }", object = "setmetatable({}, meta)" },
  { name = "userdata", meta = "{ __index = {} }", object = "native.userdata(meta)" },
  { name = "string", meta = "getmetatable('')", object = "'text'" },
} do
  local setup = SETUP:format(receiver.meta, receiver.object)
  local function add(name, more_setup, expression)
    cases[#cases + 1] = {
      name = receiver.name .. "/" .. name,
      setup = setup .. more_setup,
      operation = "total = total + " .. expression,
    }
  end
  add("lua method", "", "object:method()")
  add("c method", "meta.__index.method = native.one", "object:method()")
  add("operator", "", "object % one")
  add("call", "", "object()")
end
return cases
