-- heavy: every operator on every pair of operands
-- A site is warmed on one pair of operands and then given every other, by which time it has settled. A line hook sends
-- the same calls down the general path, which is the truth.
local check = dofile("../fixtures/check.lua")

local function answering(name)
  local meta = {}
  for event in ("add sub mul div mod idiv pow band bor bxor shl shr eq lt le"):gmatch("%a+") do
    meta["__" .. event] = function(left, right) return type(left) < type(right) and name .. event end
  end
  return meta
end

local function outcomes(site, warm, traced)
  local late, log = {}, {}
  local operands = {
    7, 2.0, setmetatable({}, answering("first")), setmetatable({}, late), "10", -9, 0, 64, math.mininteger, -2.5,
    2.0 ^ 63, setmetatable({}, answering("second")), {},
  }
  local function try(left, right) log[#log + 1] = check.describe(pcall(site, left, right)) end
  debug.sethook(traced and function() end or nil, "l")
  for _ = 1, 8 do try(operands[warm[1]], operands[warm[2]]) end
  -- The first operand gains the handler that it was known to lack.
  for key, handler in pairs(answering("late")) do late[key] = handler end
  try(operands[4], operands[3])
  for key in pairs(late) do late[key] = nil end
  for _, left in ipairs(operands) do
    for _, right in ipairs(operands) do try(left, right) end
  end
  debug.sethook()
  return table.concat(log, "\n")
end

local function compare(body)
  for _, warm in ipairs { { 1, 1 }, { 2, 1 }, { 4, 3 }, { 5, 1 } } do
    local site = assert(load("local a, b = ... " .. body, "=site"))
    local expected = outcomes(site, warm, true)
    assert(outcomes(site, warm, false) == expected, body)
  end
end

for operator in ("+ - * / % // ^ & | ~ << >> == ~= < <= >"):gmatch("%S+") do
  compare("return a " .. operator .. " b")
  for _, constant in ipairs { "1", "8", "3", "-4", "0", "0x4000000000000000", "0x8000000000000000", "4.0", "0.5" } do
    compare(("return a %s %s"):format(operator, constant))
    compare(("return (%s) %s a"):format(constant, operator))
  end
end

for _, step in ipairs { "3", "-2", "b", "math.mininteger" } do
  for _, bounds in ipairs { "1, a", "a, b" } do
    compare(([[
      local count, last = 0
      for index = %s, %s do
        count, last = count + 1, index
        if count == 30 then break end
      end
      return count, last]]):format(bounds, step))
  end
end
