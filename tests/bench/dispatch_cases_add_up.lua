-- Every dispatch case that needs no C module gives its stated total, cold and warm.
-- heavy: compiles and runs more than a hundred cases
package.path = "../../bench/?.lua;" .. package.path
local case = require "dispatch.case"
local shell = require "driver.shell"

local BATCH, BATCHES = 40, 3

local function run(found)
  local done = 0
  local function batches()
    if done < BATCH * BATCHES then return done + 1, done + BATCH end
  end
  return case.compile(found)(nil, batches, function() done = done + BATCH end)
end

local checked = 0
for _, file in ipairs(shell.list_scripts("../../bench/dispatch/cases")) do
  for _, found in ipairs(case.load("../../bench/dispatch/cases/" .. file .. ".lua")) do
    if not (found.setup or ""):find("native.", 1, true) then
      assert(run(found) == BATCH * BATCHES * (found.adds or 1), found.name)
      checked = checked + 1
    end
  end
end
assert(checked > 100)

local loaded, complaint = pcall(case.load, "fixtures/misspelt_case.lua")
assert(not loaded and complaint:find("unknown or mistyped field 'add'"))
