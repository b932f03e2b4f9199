-- The cost of each metamethod event and kind of site. Each sample is a process, so no case warms or pollutes another.
local case = require "dispatch.case"
local problem = require "driver.problem"
local samplers = require "driver.samplers"
local shell = require "driver.shell"

local DEFAULT_RUNS = 5

local function find_jobs(folder)
  local jobs, seen = {}, {}
  for _, file in ipairs(shell.list_scripts(folder)) do
    local path = ("%s/%s.lua"):format(folder, file)
    local loaded, cases = pcall(case.load, path)
    if not loaded then problem.raise("%s", cases) end
    for index, found in ipairs(cases) do
      if seen[found.name] then problem.raise("%s: a case named '%s' exists already", path, found.name) end
      seen[found.name] = true
      jobs[#jobs + 1] = { name = found.name, path = path, index = tostring(index) }
    end
  end
  return jobs
end

return function(run)
  local columns = run:columns({ "lua5.4", "luajit -joff", "luajit" })
  local jobs = run:select(find_jobs(run.home .. "/dispatch/cases"))
  local description = {
    name = "dispatch", title = "Metamethod dispatch", unit = "ns for each operation, less the empty loop",
    ratio = "speed", resolution = 0.2, chart = "dots",
  }
  local function sample(job, column)
    local worker = run.home .. "/dispatch/worker.lua"
    return samplers.probe(shell.extend(column.command, worker, job.path, job.index, run.build .. "/bench"))
  end
  return { run:measure(description, columns, jobs, sample, DEFAULT_RUNS) }
end
