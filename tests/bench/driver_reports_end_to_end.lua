-- The driver as a command: it measures, writes and compares reports, and fails on a wrong result or a bad file.
-- heavy: starts the driver many times
package.path = "../../bench/?.lua;" .. package.path
local files = require "driver.files"
local report = require "driver.report"
local samplers = require "driver.samplers"
local shell = require "driver.shell"

local perigee = assert(os.getenv("PERIGEE"), "PERIGEE must name the command under test")
local build = perigee:match("^(.*)/perigee$")
local function drive(...) return shell.run({ perigee, "../../bench/run.lua", "--build", build, ... }) end

local function refused(status, complaint, ...)
  local _, actual_complaint, actual_status = drive(...)
  assert(actual_status == status and actual_complaint:find(complaint, 1, true), actual_complaint)
end

local json_path, svg_path = shell.scratch("it's $(a) report.json"), shell.scratch("chart.svg")
local peer = "sh -c 'echo <no> >&2; exit 1' $(x)"
local shown = assert(drive("dispatch", "--filter", "add/lua", "--runs", "2", "--vm", peer, "--json", json_path,
  "--svg", svg_path))
assert(shown:find("\nadd/lua .*cannot run\n"), shown)
assert(files.read(svg_path):find("echo &lt;no&gt;", 1, true))

local written = report.read(json_path)
local rows = written.sheets[1].rows
assert(#rows == 1 and #rows[1].cells.perigee.samples == 2 and rows[1].cells[peer].failure == "cannot run")
assert(written.vms[1].name == "perigee" and written.vms[1].version:find("%d") and written.vms[2].command[4] == "$(x)")
assert(drive("compare", json_path, json_path):find("0 of 2 changed"))

refused(2, "unknown suite", "nothing")
refused(1, "nothing to measure", "dispatch", "--filter", "%(")
refused(1, "no such program", "dispatch", "--vm", "fixtures/absent")
refused(1, "cannot write", "dispatch", "--json", "fixtures/absent/report.json")
refused(1, "cannot read", "compare", "fixtures/absent.json", json_path)
refused(1, "is not JSON", "compare", "fixtures/miscounted_case.lua", json_path)
rows[1].cells.perigee.spread = "wide"
report.write(json_path, written)
refused(1, "is not a report", "compare", json_path, json_path)

local value, failure = samplers.probe({ perigee, "../../bench/dispatch/worker.lua", "fixtures/miscounted_case.lua", "1",
  build })
assert(value == nil and failure == "wrong result")

-- A build that fails a benchmark fails the run, where a peer does not.
local broken = shell.scratch("broken")
shell.must_run({ "mkdir", broken })
files.write(broken .. "/perigee", "#!/bin/sh\nexit 1\n")
shell.must_run({ "chmod", "+x", broken .. "/perigee" })
assert(select(3, drive("dispatch", "--filter", "add/lua", "--runs", "1", "--vm", "false", "--build", broken)) == 1)
