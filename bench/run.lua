-- The benchmark driver behind `./dev bench`. See `--help`.
local home = arg[0]:match("^(.*)/[^/]*$") or "."
package.path = home .. "/?.lua;" .. package.path

local chart = require "driver.chart"
local compare = require "driver.compare"
local files = require "driver.files"
local machine = require "driver.machine"
local options = require "driver.options"
local problem = require "driver.problem"
local report = require "driver.report"
local session = require "driver.session"
local terminal = require "driver.terminal"

local function compare_reports(before_path, after_path)
  local before, after = report.read(before_path), report.read(after_path)
  local comparison = compare.reports(before, after)
  if #comparison == 0 then problem.raise("%s and %s have no measurement in common", before_path, after_path) end
  if before.machine.cpu ~= after.machine.cpu then print("These reports come from different processors.") end
  io.write(terminal.comparison(comparison))
  return 0
end

local function run_suites(settings)
  -- A path that cannot be written should not cost the user minutes of measuring.
  if settings.json then files.check_writable(settings.json) end
  if settings.svg then files.check_writable(settings.svg) end

  local run, sheets = session.new(settings, home), {}
  for _, suite in ipairs(settings.suites) do
    for _, sheet in ipairs(require("suites." .. suite)(run)) do
      if #sheet.rows > 0 then
        sheets[#sheets + 1] = sheet
        io.write(terminal.sheet(sheet)):flush()
      end
    end
  end
  if #sheets == 0 then problem.raise("nothing to measure: no benchmark of the chosen suites matches") end

  local finished = report.new(machine.describe(settings.build), run:used_vms(), sheets)
  if settings.json then report.write(settings.json, finished) end
  if settings.svg then files.write(settings.svg, chart.render(finished)) end
  if run.own_failures > 0 then problem.raise("Perigee failed %d of its benchmarks", run.own_failures) end
  return 0
end

local function main()
  local settings, complaint = options.parse(arg)
  if not settings then
    io.stderr:write("bench: ", complaint, "\nTry './dev bench --help'.\n")
    return 2
  elseif settings.help then
    io.write(options.HELP)
    return 0
  elseif settings.compare then
    return compare_reports(table.unpack(settings.compare))
  end
  return run_suites(settings)
end

local finished, outcome = xpcall(main, problem.describe)
if not finished then io.stderr:write("bench: ", outcome, "\n") end
os.exit(finished and outcome or 1, true)
