-- A change is marked when it exceeds the spread of both runs, and not otherwise.
package.path = "../../bench/?.lua;" .. package.path
local compare = require "driver.compare"
local sheet = require "driver.sheet"
local terminal = require "driver.terminal"

local function report(samples_by_row, description)
  description = description or {}
  description.name, description.title, description.unit = "test", "Test", "ms"
  local results = sheet.new(description, { { name = "vm" } })
  for name, samples in pairs(samples_by_row) do
    local row = sheet.add_row(results, name)
    for _, sample in ipairs(samples) do sheet.add_sample(row, "vm", sample) end
    if #samples == 0 then sheet.add_failure(row, "vm", sheet.CANNOT_RUN, "no") end
  end
  return { sheets = { results } }
end

local function verdict(before, after, description)
  return compare.reports(report({ row = before }), report({ row = after }, description))[1].rows[1].changes.vm.verdict
end

assert(verdict({ 99, 100, 101 }, { 89, 90, 91 }) == "better")
assert(verdict({ 99, 100, 101 }, { 109, 110, 111 }) == "worse")
assert(verdict({ 80, 100, 120 }, { 89, 90, 91 }) == "same")
assert(verdict({ 99, 100, 101 }, { 70, 90, 110 }) == "same")
assert(verdict({ 100, 100 }, { 102, 102 }) == "same")
assert(verdict({ 0.05, 0.05 }, { 0.15, 0.15 }, { resolution = 0.2 }) == "same")
assert(verdict({ 100 }, { 50 }) == "unknown")
assert(verdict({ 100 }, { 50 }, { steady = true }) == "better")
assert(verdict({ 100 }, {}) == "worse" and verdict({}, { 100 }) == "better" and verdict({}, {}) == "same")

assert(#compare.reports(report({ old = { 1 } }), report({ new = { 1 } })) == 0)

local shown = terminal.comparison(compare.reports(
  report({ slower = { 10, 10 }, level = { 10, 10 }, gone = { 1 } }),
  report({ slower = { 15, 15 }, level = { 10.1, 10.1 }, added = { 1 } })))
assert(shown:find("\nslower +%+50.0%% %*\n") and shown:find("\nlevel +%+1.0%%\n"), shown)
assert(shown:find("1 of 2 changed") and not shown:find("gone") and not shown:find("added"), shown)
