-- A metatable that changes under a warm site. Each operation changes it, uses it, changes it back and uses it again;
-- the two handlers return different numbers, so a stale cache gives the wrong total.
local SETUP = [[
local function first() return 1 end
local function second() return 2 end
local class, other_class = { method = first }, { method = second }
local meta, other_meta = { __index = class, __add = first }, { __index = other_class }
local object = setmetatable({}, meta)
local function call_method() return object:method() end
local function add() return object + 1 end
local function length() return #object + 1 end
]]

local function case(name, use, change, change_back)
  local operation = ("%s; total = total + %s(); %s; total = total + %s()"):format(change, use, change_back, use)
  return { name = "changed/" .. name, setup = SETUP, operation = operation, adds = 3 }
end

return {
  case("method", "call_method", "class.method = second", "class.method = first"),
  case("override", "call_method", "object.method = second", "object.method = nil"),
  case("__index", "call_method", "meta.__index = other_class", "meta.__index = class"),
  case("metatable", "call_method", "setmetatable(object, other_meta)", "setmetatable(object, meta)"),
  case("handler", "add", "meta.__add = second", "meta.__add = first"),
  case("event on and off", "length", "meta.__len = first", "meta.__len = nil"),
}
