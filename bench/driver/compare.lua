-- Finds what changed between two reports, and whether by more than the noise.
local compare = {}

-- For normal noise, three times both spreads is about four standard deviations of one sample.
local SPREADS = 3
-- Code layout alone moves a time by about this much, however steady the repeats are.
local SMALLEST_CHANGE = 0.03

-- Returns "better" or "worse" beyond the noise, "same" within it, or "unknown" if the noise was not measured.
function compare.verdict(sheet, before, after)
  if before.failure or after.failure then
    return before.failure and after.failure and "same" or after.failure and "worse" or "better"
  end
  if not sheet.steady and (#before.samples < 2 or #after.samples < 2) then return "unknown" end
  local noise = math.max(SPREADS * (before.spread + after.spread), SMALLEST_CHANGE * math.abs(before.value),
    sheet.resolution or 0)
  if math.abs(after.value - before.value) <= noise then return "same" end
  return after.value < before.value and "better" or "worse"
end

local function by_name(items)
  local index = {}
  for _, item in ipairs(items) do index[item.name] = item end
  return index
end

local function compare_sheets(before, after)
  local earlier_rows, rows, shared = by_name(before.rows), {}, {}
  for _, row in ipairs(after.rows) do
    local earlier, changes = earlier_rows[row.name], {}
    for _, column in ipairs(earlier and after.columns or {}) do
      local old, new = earlier.cells[column], row.cells[column]
      if old and new then
        changes[column] = { before = old, after = new, verdict = compare.verdict(after, old, new) }
        shared[column] = true
      end
    end
    if next(changes) then rows[#rows + 1] = { name = row.name, changes = changes } end
  end
  local columns = {}
  for _, column in ipairs(after.columns) do columns[#columns + 1] = shared[column] and column or nil end
  return { sheet = after, columns = columns, rows = rows }
end

-- Returns, for each sheet that both have, its `columns` and `rows` in common, each row with `changes` by column.
function compare.reports(before, after)
  local earlier_sheets, comparison = by_name(before.sheets), {}
  for _, sheet in ipairs(after.sheets) do
    local compared = earlier_sheets[sheet.name] and compare_sheets(earlier_sheets[sheet.name], sheet)
    if compared and #compared.rows > 0 then comparison[#comparison + 1] = compared end
  end
  return comparison
end

return compare
