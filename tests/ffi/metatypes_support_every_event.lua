local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

ffi.cdef "typedef struct { int value; } box; typedef struct { int value; } late; typedef struct handle handle;"

local last
local function recorder(event)
    return function(...)
        last = { event = event, ... }
        return coroutine.isyieldable() and coroutine.yield(event) or event
    end
end

local operations = {
    add = "a + b", sub = "a - b", mul = "a * b", div = "a / b", mod = "a % b", pow = "a ^ b", idiv = "a // b",
    band = "a & b", bor = "a | b", bxor = "a ~ b", shl = "a << b", shr = "a >> b", concat = "a .. b",
    unm = "-a", bnot = "~a", len = "#a", call = "a(b)", index = "a.missing",
    eq = "a == b and 'eq'", lt = "a < b and 'lt'", le = "a <= b and 'le'",
}
local metatable = {}
for event in pairs(operations) do
    metatable["__" .. event] = recorder(event)
end
for _, event in ipairs { "newindex", "tostring", "close", "pairs" } do
    metatable["__" .. event] = recorder(event)
end

local early = ffi.new "box"
local box = ffi.metatype("box", metatable)
local value, other = box(1), box(2)
local pointer = ffi.cast("box *", value)

for event, expression in pairs(operations) do
    local operate = load("local a, b = ... return " .. expression)
    for _, object in ipairs { value, early, pointer, ffi.new("box[1]")[0] } do
        equal(operate(object, other), event)
        assert(rawequal(last[1], object))
        local resume = coroutine.wrap(operate)
        equal(resume(object, other), event)
        equal(resume(event), event)
    end
end
equal(2 * value, "mul")
equal(ffi.new "int[1]" + value, "add")
equal(tostring(value) .. tostring(pointer) .. tostring(early), ("tostring"):rep(3))
equal(pairs(value), "pairs")
value.missing = 3
assert(last.event == "newindex" and last[2] == "missing" and last[3] == 3)
for _, object in ipairs { value, pointer } do
    do
        local _ <close> = object
    end
    assert(last.event == "close" and rawequal(last[1], object))
end
fails("non-closable", function() local _ <close> = ffi.new "int[1]" end)

-- Fields and pointer arithmetic come before the metatype.
last = nil
pointer.value = 4
assert(value.value == 4 and (pointer + 1) - pointer == 1 and pointer == pointer + 0 and pointer < pointer + 1)
equal(last, nil)

-- Bindings often fill the table after the call.
local methods, stored = {}, {}
local late = ffi.metatype("late", methods)
methods.__index, methods.__newindex = methods, stored
function methods.__new(ctype, number) return ffi.new(ctype, number * 2) end
function methods:get() return self.value end
equal(late(4):get(), 8)
equal(late.get(ffi.new(late, 4)), 4)
late(1).extra = true
equal(stored.extra, true)
fails("has no member named 'missing'", function() return late(1).missing end)

ffi.metatype("handle", { __index = { address = function(self) return ffi.cast("intptr_t", self) end } })
equal(ffi.cast("handle *", 64):address(), 64)

equal(getmetatable(value), "ffi")
fails("cannot change a protected metatable", ffi.metatype, "box", {})
fails("invalid C type 'int *'", ffi.metatype, "int *", {})
