-- A report is what `--json` writes and `compare` reads: the sheets, and where they were measured.
local files = require "driver.files"
local json = require "driver.json"
local problem = require "driver.problem"

local report = {}

local FORMAT = "perigee-bench 1"

function report.new(machine, vms, sheets)
  return { format = FORMAT, date = os.date("!%Y-%m-%dT%H:%M:%SZ"), machine = machine, vms = vms, sheets = sheets }
end

function report.write(path, contents) files.write(path, json.encode(contents)) end

local function has_fields(value, types)
  if type(value) ~= "table" then return false end
  for field, wanted in pairs(types) do
    if type(value[field]) ~= wanted then return false end
  end
  return true
end

local function all(values, is_valid)
  for _, value in pairs(values) do
    if not is_valid(value) then return false end
  end
  return true
end

local function is_cell(cell)
  return has_fields(cell, { value = "number", spread = "number", samples = "table", failure = "nil" })
    or has_fields(cell, { failure = "string", value = "nil" })
end

local function is_row(row) return has_fields(row, { name = "string", cells = "table" }) and all(row.cells, is_cell) end

local function is_sheet(sheet)
  return has_fields(sheet, { name = "string", title = "string", unit = "string", columns = "table", rows = "table" })
    and type(sheet.resolution or 0) == "number"
    and all(sheet.columns, function(column) return type(column) == "string" end)
    and all(sheet.rows, is_row)
end

function report.read(path)
  local contents, complaint = json.decode(files.read(path))
  if complaint then problem.raise("%s is not JSON: %s", path, complaint) end
  if not has_fields(contents, { machine = "table", sheets = "table" }) or contents.format ~= FORMAT
    or not all(contents.sheets, is_sheet) then
    problem.raise("%s is not a report written by --json", path)
  end
  return contents
end

return report
