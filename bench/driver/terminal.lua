-- Lays out sheets and comparisons as text.
local sheet = require "driver.sheet"
local text = require "driver.text"

local terminal = {}

-- Aligns a grid of strings: the first column to the left, the others to the right.
local function align(grid)
  local widths, lines = {}, {}
  for _, cells in ipairs(grid) do
    for index, cell in ipairs(cells) do
      cells[index] = text.printable(cell)
      widths[index] = math.max(widths[index] or 0, utf8.len(cells[index]))
    end
  end
  for _, cells in ipairs(grid) do
    for index, cell in ipairs(cells) do
      local padding = (" "):rep(widths[index] - utf8.len(cell))
      cells[index] = index == 1 and cell .. padding or padding .. cell
    end
    lines[#lines + 1] = table.concat(cells, "  "):gsub("%s+$", "") .. "\n"
  end
  return table.concat(lines)
end

local function show_cell(results, cell)
  if cell.failure then return cell.failure end
  if results.resolution and not sheet.is_resolved(results, cell) then return "~0" end
  return text.number(cell.value) .. (#cell.samples > 1 and " ±" .. text.number(cell.spread) or "")
end

-- Dot charts are of the values, of which there are too many to show a ratio beside each.
local function has_ratio(results, index)
  return results.columns[index] ~= results.baseline and (results.chart ~= "dots" or index == 1)
end

-- Builds one line of the grid from `value_of(column)` and `ratio_of(column)`.
local function grid_line(results, name, value_of, ratio_of)
  local cells = { name }
  for index, column in ipairs(results.columns) do
    cells[#cells + 1] = " " .. value_of(column)
    if has_ratio(results, index) then
      local ratio = ratio_of(column)
      cells[#cells + 1] = ratio and text.number(ratio) .. "x" or ""
    end
  end
  return cells
end

local function blank() return "" end

local function add_means(grid, results)
  local function mean_line(name, shared_with)
    return grid_line(results, name, blank, function(column) return (sheet.mean_ratio(results, column, shared_with)) end)
  end
  grid[#grid + 1] = mean_line("geometric mean")
  -- Means over different rows cannot be compared with each other.
  local _, shared = sheet.mean_ratio(results, results.baseline, results.columns)
  if shared > 0 and shared < #results.rows and results.chart ~= "dots" then
    grid[#grid + 1] = mean_line(("  of the %d that all run"):format(shared), results.columns)
  end
end

-- One line for each column's failures, which mostly share a cause; the report has every detail.
local function notes(results)
  local lines = {}
  for _, column in ipairs(results.columns) do
    local first, count = nil, 0
    for _, row in ipairs(results.rows) do
      if row.cells[column].failure then first, count = first or row, count + 1 end
    end
    if first then
      local others = count > 1 and (" (and %d more)"):format(count - 1) or ""
      local note = ("%s on %s%s: %s"):format(column, first.name, others, first.cells[column].detail)
      lines[#lines + 1] = text.printable(note) .. "\n"
    end
  end
  return table.concat(lines)
end

function terminal.sheet(results)
  local grid = { grid_line(results, "", tostring, function() return nil end) }
  for _, row in ipairs(results.rows) do
    grid[#grid + 1] = grid_line(results, row.name, function(column) return show_cell(results, row.cells[column]) end,
      function(column) return sheet.ratio(results, row, column) end)
  end
  if #results.rows > 1 and #results.columns > 1 then add_means(grid, results) end
  local heading = ("%s (%s)"):format(results.title, results.unit)
  if #results.columns > 1 then heading = heading .. ". x: " .. sheet.explain_ratio(results) end
  local body = align(grid)
  local legend = body:find(" ~0%f[%s]") and "~0: too small to measure; the work may have been optimised away.\n" or ""
  return "\n" .. text.printable(heading) .. "\n" .. body .. legend .. notes(results)
end

local MARKS = { better = " *", worse = " *", same = "  ", unknown = " ?" }

local function show_change(results, change)
  if not change then return "" end
  local before, after, shown = change.before, change.after
  if before.failure or after.failure then
    shown = after.failure or "now runs"
  elseif sheet.is_resolved(results, before) then
    shown = ("%+.1f%%"):format((after.value / before.value - 1) * 100)
  else
    shown = ("%+.2f"):format(after.value - before.value)
  end
  return shown .. MARKS[change.verdict]
end

function terminal.comparison(comparison)
  local pieces, marked, total = {}, {}, 0
  for _, compared in ipairs(comparison) do
    local results, grid = compared.sheet, { { "", table.unpack(compared.columns) } }
    for _, row in ipairs(compared.rows) do
      local cells = { row.name }
      for _, column in ipairs(compared.columns) do
        local change = row.changes[column]
        cells[#cells + 1] = show_change(results, change)
        total = total + (change and 1 or 0)
        if change and (change.verdict == "better" or change.verdict == "worse") then
          marked[#marked + 1] = { ("%s: %s"):format(results.name, row.name), column, show_cell(results, change.before),
            "->", show_cell(results, change.after), change.verdict }
        end
      end
      grid[#grid + 1] = cells
    end
    pieces[#pieces + 1] = ("\n%s\n%s"):format(text.printable(results.title .. " (" .. results.unit .. ")"), align(grid))
  end
  local summary = "\n*: beyond the noise. ?: one run, so the noise is unknown.\n%d of %d changed beyond the noise.\n"
  return table.concat(pieces) .. summary:format(#marked, total) .. align(marked)
end

return terminal
