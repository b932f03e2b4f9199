-- A bad command line gets a complaint that names the mistake; a good one is read in full.
package.path = "../../bench/?.lua;" .. package.path
local options = require "driver.options"

for complaint, arguments in pairs {
  ["unknown suite 'workload'"] = { "workload" },
  ["unknown option '--fast'"] = { "--fast" },
  ["unknown option '-x'"] = { "-x", "1" },
  ["--json needs a value"] = { "--json" },
  ["--svg needs a value"] = { "--svg=" },
  ["--runs needs a whole number of at least 1, not '0'"] = { "--runs", "0" },
  ["--runs needs a whole number of at least 1, not '2.5'"] = { "--runs=2.5" },
  ["--runs needs a whole number of at least 1, not '99999999999999999999'"] = { "--runs=99999999999999999999" },
  ["--vm needs a command, with its quotes closed, not 'lua \"x'"] = { "--vm", 'lua "x' },
  ["--vm needs a command, with its quotes closed, not ' '"] = { "--vm", " " },
  ["--variant needs NAME=DIR, not 'old'"] = { "--variant", "old" },
  ["compare needs two JSON files"] = { "compare", "a.json" },
  ["compare does not take --svg"] = { "compare", "a.json", "b.json", "--svg", "c.svg" },
} do
  local settings, actual = options.parse(arguments)
  assert(settings == nil and actual == complaint, actual or complaint)
end

local settings = options.parse({ "--build", "b", "dispatch", "--filter=a=b", "--filter", "-", "--runs", "7", "pause",
  "--vm", "luajit -joff", "--variant", "old=x=y", "dispatch" })
assert(settings.build == "b" and settings.runs == 7 and table.concat(settings.suites, " ") == "dispatch pause")
assert(table.concat(settings.filters, " ") == "a=b -" and settings.vms[1].command[2] == "-joff")
assert(settings.variants[1].name == "old" and settings.variants[1].folder == "x=y")

local usual = table.concat(options.parse({}).suites, " ")
assert(usual == "workloads programs startup load pause scaling limits boundary ffi")
for suite in (usual .. " dispatch"):gmatch("%S+") do
  assert(options.HELP:find("\n  " .. suite .. " ") and type(require("suites." .. suite)) == "function")
end
assert(options.parse({ "pause", "--help" }).help)
