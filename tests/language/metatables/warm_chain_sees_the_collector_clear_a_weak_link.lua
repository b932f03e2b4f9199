local check = dofile("../fixtures/check.lua")

local function read(t) return t.key end

local meta = setmetatable({}, { __mode = "v" })
local object = setmetatable({}, meta)
local anchor = {}
local function link_and_warm()
    anchor[1] = { key = "inherited" }
    meta.__index = anchor[1]
    check.warm("inherited", read, object)
end
link_and_warm()
anchor[1] = nil
collectgarbage()
check.warm(nil, read, object)

local weak_class = setmetatable({}, { __mode = "v", __index = { key = "beyond" } })
local function fill_and_warm()
    anchor[1] = {}
    weak_class.key, meta.__index = anchor[1], weak_class
    check.warm(anchor[1], read, object)
end
fill_and_warm()
anchor[1] = nil
collectgarbage()
check.warm("beyond", read, object)
assert(meta.__index == weak_class)
