-- The longest that the incremental collector keeps a program waiting.
local samplers = require "driver.samplers"
local shell = require "driver.shell"

return function(run)
  local description = { name = "pause", title = "Worst collector pause", unit = "ms", ratio = "cost", chart = "bars" }
  local function sample(_, column)
    return samplers.probe(shell.extend(column.command, run.home .. "/probes/pause.lua"))
  end
  return { run:measure(description, run:columns(), run:select({ { name = "2 million live tables" } }), sample) }
end
