-- No name from the user becomes markup, in either kind of chart, and a missing result is drawn as such.
package.path = "../../bench/?.lua;" .. package.path
local chart = require "driver.chart"
local sheet = require "driver.sheet"
local svg = require "driver.svg"

assert(svg.escape([[<a href="x">&'</a>]]) == "&lt;a href=&quot;x&quot;&gt;&amp;&apos;&lt;/a&gt;")
assert(svg.escape("a\0\27\xff\u{FFFF}é") == "a\u{FFFD}\u{FFFD}\u{FFFD}\u{FFFD}é")
assert(svg.element("text", { x = 1.26, id = '"' }, "<") == '<text id="&quot;" x="1.3">&lt;</text>')

local HOSTILE = "</text><script>%s&\1\xff"
local ELEMENTS = " svg title style g rect text line path "

local function draw(kind)
  local description = { name = "test", title = HOSTILE, unit = HOSTILE, ratio = "speed", chart = kind }
  local results = sheet.new(description, { { name = HOSTILE, own = true }, { name = "peer" } })
  local measured, failed = sheet.add_row(results, HOSTILE), sheet.add_row(results, "failed")
  sheet.add_sample(measured, HOSTILE, 4)
  sheet.add_sample(measured, "peer", 10)
  sheet.add_failure(failed, HOSTILE, sheet.CANNOT_RUN, HOSTILE)
  sheet.add_sample(failed, "peer", -0.1)
  return chart.render({ machine = { cpu = HOSTILE, compiler = HOSTILE }, sheets = { results } })
end

for _, kind in ipairs { "bars", "dots" } do
  local drawn = draw(kind)
  assert(utf8.len(drawn) and not drawn:find("\1") and not drawn:find("nan") and not drawn:find("inf"))
  assert(drawn:find("&lt;/text&gt;&lt;script&gt;%s&amp;", 1, true))
  for name in drawn:gmatch("</?(%a*)") do assert(ELEMENTS:find(" " .. name .. " "), name) end
  assert(not drawn:gsub("&%a+;", ""):find("&"))
end
assert(draw("bars"):find(">2.50<", 1, true) and draw("bars"):find(">cannot run<", 1, true))
