-- Bytecode against source, on Perigee alone: the time to load it, and the speed of code imported from luac5.4.
local large_source = require "driver.large_source"
local samplers = require "driver.samplers"
local scripts = require "driver.scripts"
local shell = require "driver.shell"

local function compile(compiler, source, name)
  local path = shell.scratch(name)
  shell.must_run(shell.extend(compiler, "-o", path, source))
  return path
end

local function columns_for(run, name)
  return {
    { name = name, command = run.perigee.command, form = "bytecode", own = true },
    { name = "source", command = run.perigee.command, form = "path", own = true },
  }
end

local function loading(run)
  local candidates = {}
  for _, loads in ipairs({ { "first load", "1" }, { "third load", "3" } }) do
    for _, kind in ipairs({ { "program", "program" }, { "stripped program", "program", "-s" }, { "data", "data" } }) do
      candidates[#candidates + 1] = {
        name = ("large %s, %s"):format(kind[1], loads[1]), source = kind[2], loads = loads[2],
        compiler = { run.build .. "/perigeec", kind[3] },
      }
    end
  end
  local jobs = run:select(candidates)
  for index, job in ipairs(jobs) do
    job.path, job.returns = large_source.make(job.source)
    job.bytecode = compile(job.compiler, job.path, index .. ".pbc")
  end
  local description = {
    name = "load", title = "Loading and verifying against compiling",
    unit = "ms", ratio = "speed", baseline = "source", chart = "bars",
  }
  return run:measure(description, columns_for(run, "bytecode"), jobs, function(job, column)
    local probe = run.home .. "/probes/load.lua"
    return samplers.probe(shell.extend(column.command, probe, job[column.form], job.returns, job.loads))
  end)
end

local function importing(run)
  local jobs = scripts.find(run, "workloads")
  if #jobs > 0 then shell.need("luac5.4", "lua5.4") end
  for _, job in ipairs(jobs) do job.bytecode = compile({ "luac5.4" }, job.path, job.name .. ".luac") end
  local description = { name = "luac", title = "Workloads from luac5.4 files", baseline = "source" }
  return scripts.time(run, description, columns_for(run, "luac5.4 file"), jobs)
end

return function(run) return { loading(run), importing(run) } end
