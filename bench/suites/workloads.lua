-- Scripts that spend their time in metamethod dispatch.
local scripts = require "driver.scripts"

return function(run)
  local description = { name = "workloads", title = "Dispatch workloads" }
  return { scripts.time(run, description, run:columns(), scripts.find(run, "workloads")) }
end
