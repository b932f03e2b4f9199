-- General programs: their time and their peak memory.
local samplers = require "driver.samplers"
local scripts = require "driver.scripts"
local shell = require "driver.shell"

return function(run)
  local columns, jobs = run:columns(), scripts.find(run, "programs")
  if #jobs > 0 then shell.need("time", "time") end
  local description = {
    name = "memory", title = "Peak resident memory", unit = "MiB", ratio = "cost", steady = true, resolution = 0.5,
  }
  -- Memory goes first, so that the timed runs find the libraries' files in the page cache.
  local memory = run:measure(description, columns, jobs, function(job, column)
    return samplers.peak_memory(shell.extend(column.command, job.path), job.expected)
  end)
  return { scripts.time(run, { name = "programs", title = "General programs" }, columns, jobs), memory }
end
