-- The driver's command line.
local shell = require "driver.shell"

local options = {}

options.HELP = [[
usage: ./dev bench [SUITE...] [OPTION...]
       ./dev bench compare BEFORE.json AFTER.json

Suites (with none named, all but dispatch, in a few minutes):
  workloads  metamethod-heavy scripts, beside lua5.4 and luajit -joff
  programs   general programs: time and peak memory
  startup    starting with -e '', and compiling large source files
  load       loading bytecode against compiling; luac5.4 files against source
  pause      the collector's worst pause with 2 million live tables
  scaling    how the cost of an item grows with ten times the data
  limits     the workloads with step, time and memory limits set, against none
  boundary   the C API: one program linked with each library
  ffi        C calls, fields and callbacks, beside luajit -joff
  dispatch   nanoseconds for each metamethod event and kind of site, also beside
             luajit and the builds without absence flags or inline caches (two minutes)

Options:
  --filter TEXT       only benchmarks with TEXT in their name; repeat to allow several
  --vm 'COMMAND'      measure beside this VM instead of the usual ones; repeat for more.
                      Ratios are to the first. Quotes group words; nothing is expanded
  --runs N            repeats of each measurement (default 3; for dispatch 5)
  --json FILE         write every sample, with the processor, compiler and versions
  --svg FILE          draw a chart
  --build DIR         the build to measure (default build/release)
  --variant NAME=DIR  another build of Perigee to show beside it; repeat for more
  -h, --help          show this text

Each repeat runs every benchmark on every VM in turn, so that noise hits all alike. A figure is
the median of the repeats, and its spread is half their interquartile range. Every result is
checked; the exit status is 1 if Perigee gets one wrong. `compare` marks a change that is more
than three times the two spreads together, and more than 3%. Relative paths start at the
repository's root.

To add a program, put NAME.lua and its expected output NAME.out in bench/programs/. To add a
dispatch case, put a file in bench/dispatch/cases/; bench/dispatch/case.lua describes its form.
]]

local USUAL_SUITES = { "workloads", "programs", "startup", "load", "pause", "scaling", "limits", "boundary", "ffi" }
local IS_SUITE = { dispatch = true }
for _, suite in ipairs(USUAL_SUITES) do IS_SUITE[suite] = true end

-- Each takes the option's value, and returns a complaint if it is no good.
local setters = {}

function setters.build(settings, folder) settings.build = folder end
function setters.json(settings, path) settings.json = path end
function setters.svg(settings, path) settings.svg = path end
function setters.filter(settings, wanted) table.insert(settings.filters, wanted) end

function setters.runs(settings, count)
  settings.runs = count:find("^%d+$") and math.tointeger(tonumber(count))
  if not settings.runs or settings.runs < 1 then return "a whole number of at least 1" end
end

function setters.vm(settings, line)
  local words = shell.split(line)
  if not words or #words == 0 then return "a command, with its quotes closed" end
  table.insert(settings.vms, { name = line, command = words })
end

function setters.variant(settings, assignment)
  local name, folder = assignment:match("^([^=]+)=(.+)$")
  if not name then return "NAME=DIR" end
  table.insert(settings.variants, { name = name, folder = folder })
end

local function choose_action(settings, words)
  if words[1] == "compare" then
    if #words ~= 3 then return nil, "compare needs two JSON files" end
    for _, name in ipairs { "json", "svg", "runs" } do
      if settings[name] then return nil, ("compare does not take --%s"):format(name) end
    end
    if #settings.filters + #settings.vms > 0 then return nil, "compare does not take --filter or --vm" end
    settings.compare = { words[2], words[3] }
    return settings
  end
  local seen = {}
  for _, suite in ipairs(#words > 0 and words or USUAL_SUITES) do
    if not IS_SUITE[suite] then return nil, ("unknown suite '%s'"):format(suite) end
    if not seen[suite] then table.insert(settings.suites, suite) end
    seen[suite] = true
  end
  return settings
end

-- Returns the settings, or nil and a complaint.
function options.parse(arguments)
  local settings = { build = "build/release", suites = {}, filters = {}, vms = {}, variants = {} }
  local words, index = {}, 1
  while arguments[index] do
    local argument = arguments[index]
    if argument == "-h" or argument == "--help" then return { help = true } end
    if argument:find("^%-") then
      local name, value = argument:match("^%-%-([^=]*)=(.*)$")
      if not name then
        index = index + 1
        name, value = argument:match("^%-%-(.*)$"), arguments[index]
      end
      if not setters[name] then return nil, ("unknown option '%s'"):format(argument) end
      if not value or value == "" then return nil, ("--%s needs a value"):format(name) end
      local wanted = setters[name](settings, value)
      if wanted then return nil, ("--%s needs %s, not '%s'"):format(name, wanted, value) end
    else
      words[#words + 1] = argument
    end
    index = index + 1
  end
  return choose_action(settings, words)
end

return options
