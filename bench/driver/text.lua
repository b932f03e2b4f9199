-- Makes arbitrary bytes fit to show, and numbers short.
local text = {}

local REPLACEMENT = "\u{FFFD}"

-- Replaces each byte that is not part of a UTF-8 character.
function text.well_formed(bytes)
  local pieces, position = {}, 1
  while true do
    local _, bad = utf8.len(bytes, position)
    if not bad then return table.concat(pieces) .. bytes:sub(position) end
    pieces[#pieces + 1] = bytes:sub(position, bad - 1) .. REPLACEMENT
    position = bad + 1
  end
end

-- Also replaces what a terminal would obey or XML forbids: control characters, U+FFFE and U+FFFF.
function text.printable(bytes)
  return (text.well_formed(bytes):gsub("[\0-\31\127]", REPLACEMENT):gsub("\194[\128-\159]", REPLACEMENT)
    :gsub("\239\191[\190\191]", REPLACEMENT))
end

-- Three significant digits, or whole units where that is more.
function text.number(value)
  local size = math.abs(value)
  return (size >= 99.95 and "%.0f" or size >= 9.995 and "%.1f" or "%.2f"):format(value)
end

return text
