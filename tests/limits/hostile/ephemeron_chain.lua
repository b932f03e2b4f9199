-- Each entry keeps the next alive, in the order that is slowest to mark.
-- stops: steps time
local links, key = setmetatable({}, { __mode = "k" }), {}
for _ = 1, 100000 do
    local previous = {}
    links[previous] = key
    key = previous
end
while links[key] do local _garbage = { key } end
