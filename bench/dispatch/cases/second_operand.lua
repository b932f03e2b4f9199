-- The handler belongs to the second operand, so the first is asked in vain.
local SETUP = [[
local function handler() return 1 end
local object = setmetatable({}, { __add = handler, __concat = handler, __lt = handler, __eq = handler })
local plain, classed = {}, setmetatable({}, { __index = {} })
]]

local function case(name, operation) return { name = "second/" .. name, setup = SETUP, operation = operation } end

return {
  case("number + object", "total = total + (one + object)"),
  case("table + object", "total = total + (plain + object)"),
  case("other class + object", "total = total + (classed + object)"),
  case("string .. object", "total = total + ('text' .. object)"),
  case("number < object", "if one < object then total = total + one end"),
  case("table == object", "if plain == object then total = total + one end"),
}
