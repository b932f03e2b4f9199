local check = dofile("../fixtures/check.lua")

local function read(value) return value.kind end
local function write(value) value.kind = 1 end
local samples = {
    { 1, 2.5 }, { true, false }, {}, { print, read }, { coroutine.create(print), (coroutine.running()) },
}

for _, pair in ipairs(samples) do
    local one, another = pair[1], pair[2]
    local kind, written = type(one), false
    check.raises("attempt to index a " .. kind .. " value", read, another)

    local meta = { __index = { kind = kind }, __len = type, __newindex = function() written = true end }
    debug.setmetatable(one, meta)
    check.warm(kind, read, another)
    write(another)
    assert(getmetatable(another) == meta and #another == kind and written)

    debug.setmetatable(one, { __index = { kind = "replaced" } })
    check.warm("replaced", read, another)
    debug.setmetatable(one, nil)
    check.raises("attempt to index a " .. kind .. " value", read, another)
end

-- Numbers reach their handlers only when the operation has no result of its own.
local function handled() return "handled" end
debug.setmetatable(0, { __add = handled, __band = handled, __call = handled, __concat = handled })
local one, half = 1, 0.5
check.values("2 'handled' 1 'handled' 'handled' '11'", one + one, one + nil, one & 1.0, one & half, one(), one .. one)

-- A full userdata has its own.
local file = io.tmpfile()
local file_meta = getmetatable(file)
debug.setmetatable(file, { __index = { kind = "mine" } })
check.values("'mine' nil", read(file), read(io.stdout))
debug.setmetatable(file, file_meta):close()
