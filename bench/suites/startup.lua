-- What comes before a script's first instruction: starting the process, and compiling.
local large_source = require "driver.large_source"
local samplers = require "driver.samplers"
local shell = require "driver.shell"

local STARTS_IN_A_SAMPLE = 100

return function(run)
  local jobs = run:select({
    { name = "start with -e ''" },
    { name = "compile large program", source = "program" },
    { name = "compile large data", source = "data" },
  })
  local description = {
    name = "startup", title = "Starting and compiling", unit = "ms", ratio = "speed", chart = "bars",
  }
  local function sample(job, column)
    if job.source then
      local path, returns = large_source.make(job.source)
      return samplers.probe(shell.extend(column.command, run.home .. "/probes/load.lua", path, returns, "1"))
    end
    shell.need("hyperfine", "hyperfine")
    return samplers.wall_time(shell.extend(column.command, "-e", ""), "", STARTS_IN_A_SAMPLE)
  end
  return { run:measure(description, run:columns(), jobs, sample) }
end
