-- Scripts that call C through the ffi module.
local scripts = require "driver.scripts"

return function(run)
  local description = { name = "ffi", title = "Foreign function interface" }
  return { scripts.time(run, description, run:columns({ "luajit -joff" }), scripts.find(run, "ffi")) }
end
