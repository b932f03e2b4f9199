-- A warm store through `__newindex` tables must notice every change along the chain.
local trapped = {}
local sink = { key = 0 }
local middle = setmetatable({}, { __newindex = sink })
local front = setmetatable({}, { __newindex = middle })
local function store(value)
  for _ = 1, 20 do front.key = value end
end

store(1)
assert(sink.key == 1 and rawget(middle, "key") == nil)
rawset(middle, "key", 0)
store(2)
assert(sink.key == 1 and middle.key == 2)
middle.key, sink.key = nil, nil
store(3)
assert(sink.key == 3)
getmetatable(middle).__newindex = function(t, key, value) trapped = { t, key, value } end
store(4)
assert(sink.key == 3 and trapped[1] == middle and trapped[2] == "key" and trapped[3] == 4)
getmetatable(middle).__newindex = require("perigee").freeze(sink)
assert(select(2, pcall(store, 5)):find("frozen") and sink.key == 3)
