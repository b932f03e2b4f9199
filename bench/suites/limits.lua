-- What it costs to run under limits that are never reached.
local scripts = require "driver.scripts"
local shell = require "driver.shell"

return function(run)
  local limited = shell.extend(run.perigee.command, "--max-steps=1000000000000", "--max-time=3600", "--max-memory=2G")
  local columns = {
    { name = "all limits", command = limited, own = true },
    { name = "no limits", command = run.perigee.command, own = true },
  }
  local description = { name = "limits", title = "Workloads under limits", baseline = "no limits" }
  return { scripts.time(run, description, columns, scripts.find(run, "workloads")) }
end
