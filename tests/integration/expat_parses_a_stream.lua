-- Debian's lua-expat, unmodified: buffers, user values, and errors that pass through a C parser.
local lxp = require("lxp")

local events = {}
local parser = lxp.new({
    StartElement = function(_, name, attributes)
        events[#events + 1] = "<" .. name .. (attributes.id and "#" .. attributes.id or "")
    end,
    CharacterData = function(_, text) events[#events + 1] = text end,
    EndElement = function() events[#events + 1] = ">" end,
})
local long_text = ("line &amp; "):rep(300)
for piece in ('<list><item id="1">caf&#233;</item><item id="2">' .. long_text .. "</item></list>"):gmatch("[^/]*/?") do
    assert(parser:parse(piece))
end
assert(parser:parse())
parser:close()
assert(table.concat(events) == "<list<item#1caf\u{E9}><item#2" .. ("line & "):rep(300) .. ">>")

local result, problem, line = lxp.new({}):parse("<a>\n</b>")
assert(result == nil and problem == "mismatched tag" and line == 2)

local failing = lxp.new({ StartElement = function() error("from the handler", 0) end })
assert(select(2, pcall(failing.parse, failing, "<a/>")) == "from the handler")
