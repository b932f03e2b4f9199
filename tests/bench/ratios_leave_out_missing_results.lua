-- Ratios point the stated way, and a mean covers only the rows that have one.
package.path = "../../bench/?.lua;" .. package.path
local sheet = require "driver.sheet"
local terminal = require "driver.terminal"

local description = { name = "test", title = "Test", unit = "ms", ratio = "speed", resolution = 0.2 }
local results = sheet.new(description, { { name = "own", own = true }, { name = "base" }, { name = "other" } })
for _, values in ipairs { { "a", 5, 10, 10 }, { "b", 1, 8, 4 }, { "c\27[2J", 0.1, 8, 8 } } do
  local row = sheet.add_row(results, values[1])
  for index, column in ipairs(results.columns) do sheet.add_sample(row, column, values[index + 1]) end
end
sheet.add_failure(results.rows[2], "other", sheet.WRONG_RESULT, "printed 2")

assert(results.baseline == "base")
assert(sheet.ratio(results, results.rows[1], "own") == 2)
assert(sheet.ratio(results, results.rows[2], "other") == nil)
assert(sheet.ratio(results, results.rows[3], "own") == nil)

local mean, count = sheet.mean_ratio(results, "own")
assert(math.abs(mean - 4) < 1e-12 and count == 2)
mean, count = sheet.mean_ratio(results, "own", results.columns)
assert(math.abs(mean - 2) < 1e-12 and count == 1)

local shown = terminal.sheet(results)
assert(shown:find("\nb +1.00 +8.00x +8.00 +wrong result\n") and shown:find("\ngeometric mean +4.00x +1.00x\n"), shown)
assert(shown:find("other on b: printed 2") and shown:find("\n~0: ") and not shown:find("\27"), shown)

results.ratio = "cost"
assert(sheet.ratio(results, results.rows[1], "own") == 0.5)
