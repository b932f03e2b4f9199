-- Writes SVG elements. Every attribute value and every piece of text is escaped here.
local text = require "driver.text"

local svg = {}

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;", ["'"] = "&apos;" }

function svg.escape(value)
  if type(value) == "number" then return (("%.1f"):format(value):gsub("%.0$", "")) end
  return (text.printable(value):gsub("[&<>\"']", ENTITIES))
end

local function opening(name, attributes)
  local written = {}
  for key, value in pairs(attributes) do written[#written + 1] = (' %s="%s"'):format(key, svg.escape(value)) end
  table.sort(written)
  return "<" .. name .. table.concat(written)
end

-- `content` is text.
function svg.element(name, attributes, content)
  if not content then return opening(name, attributes) .. "/>" end
  return ("%s>%s</%s>"):format(opening(name, attributes), svg.escape(content), name)
end

-- `children` are elements.
function svg.parent(name, attributes, children)
  return ("%s>\n%s\n</%s>"):format(opening(name, attributes), table.concat(children, "\n"), name)
end

return svg
