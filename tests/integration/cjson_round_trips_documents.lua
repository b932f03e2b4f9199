-- Debian's lua-cjson, unmodified: table traversal, light userdata and C closures that share a userdata.
local cjson = require("cjson")

local records = {}
for id = 1, 20 do
    records[id] = { id = id, name = "caf\u{E9} \"" .. id .. "\"", tags = { "a", id / 4 }, parent = cjson.null }
end
local decoded = cjson.decode(cjson.encode({ records = records })).records
assert(#decoded == #records)
for id, record in ipairs(decoded) do
    assert(record.id == id and record.name == records[id].name)
    assert(record.tags[2] == id / 4 and record.parent == cjson.null)
end

assert(cjson.encode({ 1, true, "x", { 2.5 } }) == '[1,true,"x",[2.5]]')
assert(cjson.decode('"\\ud83d\\ude00"') == "\u{1F600}")

local _, problem = pcall(cjson.decode, '{"open": [1, 2')
assert(problem:find("Expected comma or array end"), problem)

local cycle = {}
cycle[1] = cycle
_, problem = pcall(cjson.new().encode, cycle)
assert(problem:find("excessive nesting"), problem)
