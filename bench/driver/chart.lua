-- Draws a report as panels in two columns: bars of ratios, or dots of values on a logarithmic axis.
--
-- The chart paints its own background. It follows the reader's colour scheme, and is legible on a page that does not.
local problem = require "driver.problem"
local sheet = require "driver.sheet"
local svg = require "driver.svg"
local text = require "driver.text"

local chart = {}

local MARGIN, PANEL_WIDTH, LABEL_WIDTH, PLOT_WIDTH = 16, 470, 165, 260
local BAR_HEIGHT, DOT_ROW_HEIGHT, LINE_HEIGHT, CHARACTER_WIDTH = 10, 14, 17, 6
local SMALLEST_DOT = 0.5

local STYLE = table.concat({
  ".paper{fill:#fff;stroke:#d0d7de} text{fill:#1f2328} .faint{fill:#59636e} .stripe{fill:#f3f5f7}",
  ".grid{stroke:#d0d7de} .baseline{stroke:#59636e}",
  "@media(prefers-color-scheme:dark){.paper{fill:#0d1117;stroke:#3d444d} text{fill:#e6edf3} .faint{fill:#9198a1}",
  ".stripe{fill:#171d26} .grid{stroke:#3d444d} .baseline{stroke:#9198a1}}",
}, " ")

-- Mid tones show on both backgrounds. Each also has its own outline, for readers who cannot tell the colours apart.
local SERIES = {
  { colour = "#2f81f7", path = "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0" },
  { colour = "#d98500", path = "m0-4.5 4.5 8h-9z" },
  { colour = "#1fa37a", path = "m-3.3-3.3h6.6v6.6h-6.6z" },
  { colour = "#d6588f", path = "m0-4.8 4.8 4.8-4.8 4.8-4.8-4.8z" },
  { colour = "#8b8f98", path = "m0 4.5 4.5-8h-9z" },
  { colour = "#9a6fe0", path = "m-1.3-4.5h2.6v3.2h3.2v2.6h-3.2v3.2h-2.6v-3.2h-3.2v-2.6h3.2z" },
}

local Panel = {}
Panel.__index = Panel

function Panel:draw(name, attributes, content) self[#self + 1] = svg.element(name, attributes, content) end

function Panel:label(x, y, content, attributes)
  attributes = attributes or {}
  attributes.x, attributes.y = x, y
  self:draw("text", attributes, content)
end

function Panel:marker(x, y, series)
  local path = ("M%.1f %.1f%s"):format(x, y, series.path)
  self:draw("path", { d = path, fill = series.colour, ["fill-opacity"] = "0.85" })
end

function Panel:row_label(y, name, weight)
  self:label(LABEL_WIDTH - 8, y + 4, name, { ["text-anchor"] = "end", ["font-weight"] = weight })
end

function Panel:tick(x, top, bottom, name, class)
  self:draw("line", { x1 = x, x2 = x, y1 = top, y2 = bottom, class = class })
  self:label(x, top - 5, name, { ["text-anchor"] = "middle", class = "faint" })
end

-- Starts a panel with its heading and legend; `height` is where the plot may begin.
local function new_panel(title, subtitle, columns, series_of)
  local panel, x, y = setmetatable({}, Panel), 0, 50
  panel:label(0, 14, title, { ["font-size"] = 14, ["font-weight"] = "bold" })
  panel:label(0, 31, subtitle, { class = "faint" })
  for _, column in ipairs(columns) do
    local width = 24 + #column * CHARACTER_WIDTH
    if x > 0 and x + width > PANEL_WIDTH then x, y = 0, y + LINE_HEIGHT end
    panel:marker(x + 5, y - 4, series_of[column])
    panel:label(x + 14, y, column)
    x = x + width
  end
  panel.height = y + 26
  return panel
end

local function bar_groups(results, columns)
  local groups, largest = {}, 1
  for index, row in ipairs(results.rows) do
    groups[index] = { name = row.name }
    for position, column in ipairs(columns) do
      local ratio = sheet.ratio(results, row, column)
      groups[index][position] = ratio or row.cells[column].failure or "no ratio"
      largest = math.max(largest, ratio or 0)
    end
  end
  if #groups > 1 then
    local means = { name = "geometric mean", weight = "bold" }
    for position, column in ipairs(columns) do means[position] = sheet.mean_ratio(results, column) or "" end
    groups[#groups + 1] = means
  end
  return groups, largest
end

local function bar_panel(results, series_of)
  local columns = {}
  for _, column in ipairs(results.columns) do
    if column ~= results.baseline or #results.columns == 1 then columns[#columns + 1] = column end
  end
  local panel = new_panel(results.title, sheet.explain_ratio(results), columns, series_of)
  local groups, largest = bar_groups(results, columns)
  local scale, group_height, top = PLOT_WIDTH / largest, #columns * (BAR_HEIGHT + 1) + 7, panel.height
  panel.height = top + #groups * group_height

  panel:tick(LABEL_WIDTH + scale, top, panel.height, "1×", "baseline")
  for index, group in ipairs(groups) do
    local y = top + (index - 1) * group_height
    panel:row_label(y + group_height / 2, group.name, group.weight)
    for position, ratio in ipairs(group) do
      local bar_top = y + 4 + (position - 1) * (BAR_HEIGHT + 1)
      local width = type(ratio) == "number" and ratio * scale or 0
      local colour = series_of[columns[position]].colour
      panel:draw("rect", { x = LABEL_WIDTH, y = bar_top, width = width, height = BAR_HEIGHT, fill = colour })
      -- A figure that would cross the baseline goes after it.
      if width <= scale and width + 30 > scale then width = scale end
      panel:label(LABEL_WIDTH + width + 4, bar_top + 9, type(ratio) == "number" and text.number(ratio) or ratio,
        { ["font-size"] = 10, ["font-weight"] = group.weight })
    end
  end
  return panel
end

local function dot_panel(results, first, last, series_of)
  local largest = 100
  for _, row in ipairs(results.rows) do
    for _, cell in pairs(row.cells) do largest = math.max(largest, cell.value or 0) end
  end
  local function position_of(value)
    local fraction = math.log(math.max(value, SMALLEST_DOT) / SMALLEST_DOT) / math.log(largest / SMALLEST_DOT)
    return LABEL_WIDTH + 4 + fraction * (PLOT_WIDTH + 20)
  end

  local title = results.title .. (first > 1 and ", continued" or "")
  local panel = new_panel(title, results.unit .. "; lower is better; no mark: no result", results.columns, series_of)
  local top = panel.height
  panel.height = top + (last - first + 1) * DOT_ROW_HEIGHT
  for y = top, panel.height - 1, 2 * DOT_ROW_HEIGHT do
    panel:draw("rect", { x = 0, y = y, width = PANEL_WIDTH - 12, height = DOT_ROW_HEIGHT, class = "stripe" })
  end
  panel:tick(position_of(SMALLEST_DOT), top, panel.height, "≤" .. SMALLEST_DOT, "grid")
  for exponent = 0, math.floor(math.log(largest, 10)) do
    for _, multiple in ipairs { 1, 3 } do
      local value = multiple * 10 ^ exponent
      if value <= largest then panel:tick(position_of(value), top, panel.height, ("%g"):format(value), "grid") end
    end
  end
  for index = first, last do
    local row, y = results.rows[index], top + (index - first + 0.5) * DOT_ROW_HEIGHT
    panel:row_label(y, row.name)
    -- Backwards, so that Perigee's mark lies on top.
    for position = #results.columns, 1, -1 do
      local column = results.columns[position]
      if row.cells[column].value then panel:marker(position_of(row.cells[column].value), y, series_of[column]) end
    end
  end
  return panel
end

local function make_panels(sheets)
  local panels, series_of, series_count = {}, {}, 0
  for _, results in ipairs(sheets) do
    for _, column in ipairs(results.chart and results.columns or {}) do
      if not series_of[column] and (results.chart == "dots" or column ~= results.baseline or #results.columns == 1) then
        series_of[column], series_count = SERIES[series_count % #SERIES + 1], series_count + 1
      end
    end
    if results.chart == "bars" then
      panels[#panels + 1] = bar_panel(results, series_of)
    elseif results.chart == "dots" then
      local count = #results.rows
      local half = count > 30 and (count + 1) // 2 or count
      for first = 1, count, half do
        panels[#panels + 1] = dot_panel(results, first, math.min(first + half - 1, count), series_of)
      end
    end
  end
  return panels
end

function chart.render(report)
  local panels = make_panels(report.sheets)
  if #panels == 0 then problem.raise("none of these results has a chart") end
  local bottoms, drawn = { MARGIN, MARGIN }, {}
  for index, panel in ipairs(panels) do
    local side = bottoms[2] < bottoms[1] and 2 or 1
    local place = ("translate(%d %d)"):format(MARGIN + (side - 1) * PANEL_WIDTH, bottoms[side])
    drawn[index] = svg.parent("g", { transform = place }, panel)
    bottoms[side] = bottoms[side] + panel.height + MARGIN
  end

  local width = 2 * MARGIN + math.min(#panels, 2) * PANEL_WIDTH
  local height = math.max(bottoms[1], bottoms[2]) + 2 * MARGIN
  local caption = ("%s; %s"):format(report.machine.cpu, report.machine.compiler)
  return svg.parent("svg", {
    xmlns = "http://www.w3.org/2000/svg", width = width, height = height, role = "img",
    viewBox = ("0 0 %d %d"):format(width, height), ["font-family"] = "Helvetica, Arial, sans-serif", ["font-size"] = 11,
  }, {
    svg.element("title", {}, "Perigee benchmark results"),
    svg.element("style", {}, STYLE),
    svg.element("rect", { x = 0.5, y = 0.5, width = width - 1, height = height - 1, rx = 6, class = "paper" }),
    table.concat(drawn, "\n"),
    svg.element("text", { x = MARGIN, y = height - MARGIN, class = "faint" }, caption),
  }) .. "\n"
end

return chart
