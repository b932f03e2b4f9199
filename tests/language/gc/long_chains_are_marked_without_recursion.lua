-- heavy: it builds chains of 200,000 objects.
local check = dofile("../fixtures/check.lua")

local links = {
    function(rest) return { rest } end,
    function(rest) return { [rest] = true } end,
    function(rest) return setmetatable({}, { rest }) end,
    function(rest) return function() return rest end end,
}
for _, link in ipairs(links) do
    local chain = {}
    local witness = setmetatable({ chain }, { __mode = "v" })
    for _ = 1, 200000 do
        chain = link(chain)
    end
    collectgarbage()
    check.values("table true", witness[1], chain ~= nil)
end
