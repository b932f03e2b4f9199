-- An object made and used once, with a metatable of its own or a shared one.
local SETUP = [[
local function handler() return 1 end
local methods = { method = handler }
local shared = { __index = methods, __add = handler }
]]

local function case(name, meta, use)
  local operation = ("local object = setmetatable({}, %s); total = total + %s"):format(meta, use)
  return { name = "fresh/" .. name, setup = SETUP, operation = operation }
end

return {
  case("method, shared", "shared", "object:method()"),
  case("method, own", "{ __index = methods }", "object:method()"),
  case("method, own class", "{ __index = { method = handler } }", "object:method()"),
  case("add, shared", "shared", "(object + one)"),
  case("add, own", "{ __add = handler }", "(object + one)"),
}
