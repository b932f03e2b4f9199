-- The longest that the incremental collector keeps a program waiting.
local samplers = require "driver.samplers"
local shell = require "driver.shell"

-- The heap doubles in the first cycle, so the first row includes the system's slowest page fault.
local JOBS = {
  { name = "2 million live tables", skipped = "0" },
  { name = "the same, from the third cycle", skipped = "2" },
}

return function(run)
  local description = { name = "pause", title = "Worst collector pause", unit = "ms", ratio = "cost", chart = "bars" }
  local function sample(job, column)
    return samplers.probe(shell.extend(column.command, run.home .. "/probes/pause.lua", job.skipped))
  end
  return { run:measure(description, run:columns(), run:select(JOBS), sample) }
end
