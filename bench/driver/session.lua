-- One run of the driver: the VMs under test, the filter, and the interleaved loop that every suite measures with.
--
-- A column is a `name`, a `command`, and `own` if it is Perigee: a failure there fails the run.
local machine = require "driver.machine"
local problem = require "driver.problem"
local progress = require "driver.progress"
local sheet = require "driver.sheet"
local shell = require "driver.shell"

local session = {}

local DEFAULT_RUNS = 3

local Session = {}
Session.__index = Session

local function own_column(name, folder)
  local program = folder .. "/perigee"
  if not shell.has(program) then problem.raise("no program at %s: build it first", program) end
  return { name = name, command = { program }, own = true }
end

-- `home` is the path of the bench folder.
function session.new(settings, home)
  local run = { settings = settings, home = home, build = settings.build, own_failures = 0, used = {} }
  run.perigee = own_column("perigee", settings.build)
  run.builds = { run.perigee }
  for _, variant in ipairs(settings.variants) do table.insert(run.builds, own_column(variant.name, variant.folder)) end
  for _, vm in ipairs(settings.vms) do
    if not shell.has(vm.command[1]) then problem.raise("--vm: no such program: %s", vm.command[1]) end
  end
  run.used.perigee = run.perigee.command
  return setmetatable(run, Session)
end

-- Returns Perigee's builds, then the user's VMs or else those of the `usual` command lines that are installed.
function Session:columns(usual)
  local columns = { table.unpack(self.builds) }
  table.move(self.settings.vms, 1, #self.settings.vms, #columns + 1, columns)
  for _, line in ipairs(#self.settings.vms == 0 and (usual or { "lua5.4", "luajit -joff" }) or {}) do
    local command = shell.split(line)
    if shell.has(command[1]) then table.insert(columns, { name = line, command = command }) end
  end
  local seen = {}
  for _, column in ipairs(columns) do
    if seen[column.name] then problem.raise("two VMs are named '%s'", column.name) end
    seen[column.name], self.used[column.name] = true, column.command
  end
  return columns
end

function Session:used_vms()
  local vms = {}
  for name, command in pairs(self.used) do
    vms[#vms + 1] = { name = name, command = command, version = machine.version_of(command) }
  end
  table.sort(vms, function(left, right) return left.name < right.name end)
  return vms
end

-- Returns the jobs whose `name` passes the filter.
function Session:select(jobs)
  local filters, selected = self.settings.filters, {}
  for _, job in ipairs(jobs) do
    local wanted = #filters == 0
    for _, filter in ipairs(filters) do wanted = wanted or job.name:find(filter, 1, true) ~= nil end
    if wanted then selected[#selected + 1] = job end
  end
  return selected
end

-- Returns a sheet with a row for each job. `sample(job, column)` returns a number, or nil, a failure and its detail.
function Session:measure(description, columns, jobs, sample, default_runs)
  local results = sheet.new(description, columns)
  local runs = results.steady and 1 or self.settings.runs or default_runs or DEFAULT_RUNS
  local meter <close> = progress.start(results.name, runs * #jobs)
  for round = 1, runs do
    for index, job in ipairs(jobs) do
      local row = results.rows[index] or sheet.add_row(results, job.name)
      meter:begin_step(job.name)
      for turn = 1, #columns do
        -- The order rotates, so that no VM always follows the same one.
        local column = columns[(turn + round - 2) % #columns + 1]
        if round == 1 or not row.cells[column.name].failure then
          local value, failure, detail = sample(job, column)
          if value then
            sheet.add_sample(row, column.name, value)
          else
            sheet.add_failure(row, column.name, failure, detail)
            if column.own then self.own_failures = self.own_failures + 1 end
          end
        end
      end
    end
  end
  return results
end

return session
