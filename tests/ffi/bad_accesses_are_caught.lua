local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

local long_name = ("a_long_field_name_"):rep(3)
ffi.cdef([[
    struct inner { int value; int list[2]; };
    struct outer { const int fixed; int bits : 3; struct inner inner; int $; };
    struct flexible { int count; int items[]; };
    struct old_flexible { int count; int items[1]; };
    struct variable { int count; int items[?]; };
    struct opaque;
]], long_name)

local function get(object, key) return object[key] end
local function set(object, key, value) object[key] = value or 1 end
local function both_fail(text, object, key)
    fails(text, get, object, key)
    fails(text, set, object, key)
end

local outer = ffi.new("struct outer", 5)
outer[("a_long_field_name_"):rep(3)] = 9
equal(outer[long_name] + outer.fixed, 14)
both_fail("'struct outer' has no member named 'missing'", outer, "missing")
both_fail("'struct outer' has no member named 'missing'", ffi.cast("struct outer *", outer), "missing")
both_fail("has no member named", outer, long_name .. "x")
both_fail("'struct outer' cannot be indexed with 'number'", outer, 0)
both_fail("'int [2]' has no member named '0'", outer.inner.list, "0")
both_fail("cannot be indexed with 'boolean'", outer.inner.list, true)
both_fail("size of its element is unknown", ffi.cast("void *", outer), 0)
both_fail("size of its element is unknown", ffi.cast("struct opaque *", outer), 0)

for _, key in ipairs { "bits", "inner", long_name, 0, 3 } do
    both_fail("attempt to dereference a null pointer", ffi.new "struct outer *", key)
end
both_fail("attempt to dereference a null pointer", ffi.new "struct { int &number; }", "number")

local constant = ffi.cast("const struct outer *", outer)
for _, place in ipairs {
    { outer, "fixed" }, { constant, "bits" }, { constant, "inner" }, { constant, 0 }, { constant[0], "bits" },
    { constant.inner, "value" }, { constant.inner.list, 0 }, { constant.inner.list + 1, 0 },
    { ffi.new "const int[2][2]", 0 }, { ffi.new "char *const[1]", 0 },
} do
    fails("attempt to write to constant location", set, place[1], place[2])
end

for _, array in ipairs {
    ffi.new "int[2]", ffi.new("int[?]", 2), outer.inner.list, constant.inner.list, ffi.new("int[3][2]")[2],
    ffi.new("struct variable", 2).items,
} do
    equal(array[1], 0)
    for _, index in ipairs { -1, 2, math.mininteger } do
        both_fail(("index %d is out of bounds"):format(index), array, index)
    end
end
both_fail("out of bounds", ffi.new("struct flexible").items, 0)
both_fail("out of bounds", ffi.new("struct old_flexible").items, 1)

-- Behind a pointer, the length of a flexible member is not known.
local storage = ffi.new("int[4]", 0, 1, 2, 3)
for _, name in ipairs { "flexible", "old_flexible", "variable" } do
    local pointer = ffi.cast("struct " .. name .. " *", storage)
    equal(pointer.items[2] + pointer[0].items[2], 6)
end

-- A reference keeps the object that it is part of alive.
local finalized = false
local list = ffi.gc(ffi.new("struct outer", { inner = { 1, { 2, 3 } } }), function() finalized = true end).inner.list
collectgarbage()
assert(not finalized and list[1] == 3)
