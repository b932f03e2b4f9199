-- How the cost of one item grows when there are ten times as many.
local samplers = require "driver.samplers"
local sheet = require "driver.sheet"
local shell = require "driver.shell"

local KINDS = {
  { name = "array", count = 500000 },
  { name = "string keys", count = 100000 },
  { name = "integer keys", count = 100000 },
  { name = "shuffled integer keys", count = 100000 },
  { name = "live objects", count = 100000 },
  { name = "coroutines", count = 10000 },
  { name = "string appends", count = 5000 },
  { name = "buffer appends", count = 100000 },
}

local function add_growth(row, column, small, large)
  local failed = small.failure and small or large.failure and large
  if failed then return sheet.add_failure(row, column, failed.failure, failed.detail) end
  for round, sample in ipairs(small.samples) do sheet.add_sample(row, column, large.samples[round] / sample) end
end

return function(run)
  local columns, kinds, jobs = run:columns(), run:select(KINDS), {}
  for _, kind in ipairs(kinds) do
    for _, count in ipairs { kind.count, 10 * kind.count } do
      jobs[#jobs + 1] = { name = ("%s, %d"):format(kind.name, count), kind = kind.name, count = tostring(count) }
    end
  end
  local description = { name = "scaling", title = "Cost of one item", unit = "ns", ratio = "speed" }
  local costs = run:measure(description, columns, jobs, function(job, column)
    return samplers.probe(shell.extend(column.command, run.home .. "/probes/scaling.lua", job.kind, job.count))
  end)

  local growth = sheet.new({
    name = "growth", title = "Growth of that cost with ten times the data", unit = "factor", ratio = "cost",
    chart = "bars",
  }, columns)
  for index, kind in ipairs(kinds) do
    local row, small, large = sheet.add_row(growth, kind.name), costs.rows[2 * index - 1], costs.rows[2 * index]
    for _, column in ipairs(growth.columns) do add_growth(row, column, small.cells[column], large.cells[column]) end
  end
  return { costs, growth }
end
