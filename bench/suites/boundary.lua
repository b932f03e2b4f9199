-- The C API: boundary/boundary.c, linked with each shared library.
local problem = require "driver.problem"
local samplers = require "driver.samplers"
local shell = require "driver.shell"

return function(run)
  local own, reference = run.build .. "/bench/boundary_perigee", run.build .. "/bench/boundary_reference"
  if not shell.has(own) then problem.raise("no program at %s: build the target bench-programs first", own) end
  local columns, jobs = { { name = "perigee", command = { own }, own = true } }, {}
  if shell.has(reference) then columns[2] = { name = "liblua5.4", command = { reference } } end
  for name in shell.must_run({ own, "--list" }):gmatch("[^\n]+") do jobs[#jobs + 1] = { name = name } end

  local description = { name = "boundary", title = "The C API", unit = "ns", ratio = "speed", chart = "bars" }
  local function sample(job, column) return samplers.probe(shell.extend(column.command, job.name)) end
  return { run:measure(description, columns, run:select(jobs), sample) }
end
