-- Writes nested settings with Penlight's pretty-printer, reads them back and compares. Needs lua-penlight.
local pretty = require "pl.pretty"
local tablex = require "pl.tablex"

local function section(depth, number)
  local settings = {
    title = "Section " .. number,
    ["max-retries"] = number % 11,
    enabled = number % 2 == 0,
    weights = { number, number + 0.5, -number },
    motto = "say \"hello\"\nand go",
  }
  if depth > 0 then
    settings.children = {}
    for child = 1, 4 do settings.children[child] = section(depth - 1, number * 4 + child) end
  end
  return settings
end

local bytes, equal = 0, 0
for round = 1, 20 do
  local settings = section(4, round)
  local text = pretty.write(settings, round % 2 == 0 and "" or "  ")
  bytes = bytes + #text
  if tablex.deepcompare(settings, assert(pretty.read(text))) then equal = equal + 1 end
end
print(bytes, equal)
