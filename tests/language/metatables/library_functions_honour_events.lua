local check = dofile("../fixtures/check.lua")

local named = setmetatable({}, { __name = "Widget" })
assert(tostring(named):find("^Widget: 0x"))
assert(tostring(setmetatable({}, { __name = 1 })):find("^table: "))
check.raises("attempt to perform arithmetic on a Widget value", function() return named + 1 end)
check.raises("attempt to compare two Widget values", function() return named < named end)
check.raises("number expected, got Widget", math.floor, named)

getmetatable(named).__tostring = function() return "widget", "dropped" end
check.values("'[widget]' 'widget'", ("[%s]"):format(named), tostring(named))
check.raises("'__tostring' must return a string", tostring, setmetatable({}, { __tostring = next }))

check.values("1 2 3", pairs(setmetatable({}, { __pairs = function() return 1, 2, 3, 4 end })))

local backing = { 3, 1, 2 }
local proxy = setmetatable({}, { __index = backing, __newindex = backing, __len = function() return #backing end })
table.insert(proxy, 1, 4)
table.sort(proxy)
check.values("4 '1,2,3' 1 2 3", table.remove(proxy), table.concat(proxy, ","), table.unpack(proxy))
table.move(proxy, 1, 2, 2)
local seen = ""
for index, value in ipairs(proxy) do
    seen = seen .. index .. "=" .. value .. " "
end
check.values("'1=1 2=1 3=2 ' nil", seen, next(proxy))
