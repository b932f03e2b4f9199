-- Benchmarks that are a folder of scripts: NAME.lua must print NAME.out.
local files = require "driver.files"
local samplers = require "driver.samplers"
local shell = require "driver.shell"

local scripts = {}

-- Returns a job for each selected script of `folder`, which is relative to bench/.
function scripts.find(run, folder)
  local jobs = {}
  for index, name in ipairs(shell.list_scripts(run.home .. "/" .. folder)) do
    local stem = ("%s/%s/%s"):format(run.home, folder, name)
    jobs[index] = { name = name, path = stem .. ".lua", expected = files.read(stem .. ".out") }
  end
  return run:select(jobs)
end

-- Returns a sheet of wall times. A column with a `form` runs that field of the job instead of its `path`.
function scripts.time(run, description, columns, jobs)
  if #jobs > 0 then shell.need("hyperfine", "hyperfine") end
  description.unit, description.ratio, description.chart = "ms", "speed", "bars"
  return run:measure(description, columns, jobs, function(job, column)
    return samplers.wall_time(shell.extend(column.command, job[column.form or "path"]), job.expected)
  end)
end

return scripts
