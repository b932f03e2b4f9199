-- A sheet is one table of results, as plain data that goes into a report unchanged. Smaller values are better.
--
--   name, title, unit   `name` identifies it across reports
--   columns             names: usually VMs, sometimes ways to run one
--   baseline            the column that ratios are to
--   ratio               "speed" for baseline / value, "cost" for value / baseline
--   resolution          values and differences below this are not told from zero (optional)
--   steady              true if one sample is enough (optional)
--   chart               "bars" of ratios, or "dots" of values (optional)
--   rows                each a `name` and `cells` by column
--
-- A cell holds `samples`, their median `value` and their `spread`; or else a `failure` and its `detail`.
local statistics = require "driver.statistics"

local sheet = {}

sheet.CANNOT_RUN = "cannot run"
sheet.WRONG_RESULT = "wrong result"

-- Completes `description`, which has the fields above but for `rows`. The baseline defaults to the first column
-- that is not Perigee's own.
function sheet.new(description, columns)
  description.columns, description.rows = {}, {}
  for index, column in ipairs(columns) do
    description.columns[index] = column.name
    if not column.own then description.baseline = description.baseline or column.name end
  end
  description.baseline = description.baseline or columns[1].name
  return description
end

function sheet.add_row(results, name)
  local row = { name = name, cells = {} }
  table.insert(results.rows, row)
  return row
end

function sheet.add_sample(row, column, sample)
  local cell = row.cells[column] or { samples = {} }
  table.insert(cell.samples, sample)
  cell.value, cell.spread = statistics.median(cell.samples), statistics.spread(cell.samples)
  row.cells[column] = cell
end

-- One failure discards the cell's samples: a result that is sometimes wrong has no time.
function sheet.add_failure(row, column, failure, detail) row.cells[column] = { failure = failure, detail = detail } end

-- Tells whether the cell has a value large enough to divide by.
function sheet.is_resolved(results, cell)
  return cell ~= nil and cell.value ~= nil and cell.value > (results.resolution or 0)
end

function sheet.ratio(results, row, column)
  local cell, baseline = row.cells[column], row.cells[results.baseline]
  if not sheet.is_resolved(results, cell) or not sheet.is_resolved(results, baseline) then return nil end
  return results.ratio == "speed" and baseline.value / cell.value or cell.value / baseline.value
end

-- Returns the geometric mean of a column's ratios, and how many rows it covers. With `shared_with`, it covers only
-- rows for which all those columns have a ratio.
function sheet.mean_ratio(results, column, shared_with)
  local ratios = {}
  for _, row in ipairs(results.rows) do
    local ratio = sheet.ratio(results, row, column)
    for _, other in ipairs(shared_with or {}) do ratio = sheet.ratio(results, row, other) and ratio end
    ratios[#ratios + 1] = ratio
  end
  return statistics.geometric_mean(ratios), #ratios
end

function sheet.explain_ratio(results)
  if results.ratio == "speed" then return ("speed relative to %s; higher is better"):format(results.baseline) end
  return ("relative to %s; lower is better"):format(results.baseline)
end

return sheet
