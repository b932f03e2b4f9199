local check = dofile("../fixtures/check.lua")

local environment = {}
local read, write, replace = assert(load([[
    return function() return value end, function(new) value = new end, function(new) _ENV = new end
]], "=test", "t", environment))()

check.warm(nil, read)
check.warm(nil, write, 1)
check.warm(1, read)

for index = 1, 300 do
    environment["other" .. index] = index
    assert(read() == 1)
end
for index = 1, 300 do
    environment["other" .. index] = nil
end
environment.value = nil
for index = 1, 300 do
    environment["later" .. index] = index
    assert(read() == nil)
end

setmetatable(environment, { __index = { value = "inherited" }, __newindex = function() error("strict") end })
check.warm("inherited", read)
check.raises("strict", write, 2)
rawset(environment, "value", 3)
write(4)
check.warm(4, read)

replace({ value = "elsewhere" })
check.warm("elsewhere", read)
replace(nil)
check.raises("attempt to index a nil value (upvalue '_ENV')", read)

-- A site reads a large environment's entries through the shape that it remembers, which no other table may pass for.
local function large(value)
    local names = { value = value }
    for index = 1, 40 do names["name" .. index] = index end
    return names
end
local function sites_for(names)
    return assert(load([[
        return function() return value end, function(new) value = new end, function(new) _ENV = new end
    ]], "=test", "t", names))()
end

local growing = large("first")
read, write = sites_for(growing)
check.warm("first", read)
for index = 1, 1000 do
    growing[-index] = index
    write(index)
    assert(read() == index)
    if index == 30 then collectgarbage() end
end
for _, names in ipairs { large("second"), growing, { value = "small" } } do
    local warm_read, _, swap = sites_for(large("own"))
    check.warm("own", warm_read)
    swap(names)
    check.warm(names.value, warm_read)
end
