local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal = support.equal

ffi.cdef "char *strchr(const char *, int); struct node { struct node *next; };"

for _, null in ipairs {
    ffi.C.strchr("abc", 120), ffi.new "void *", ffi.cast("int *", 0), ffi.cast("int *", nil),
    ffi.new("struct node").next, ffi.new("int *[1]")[0], ffi.cast("int *", 4) - 1,
} do
    assert(null == nil and nil == null and null == ffi.new "void *")
    assert(null and not rawequal(null, nil))
    equal(tonumber(ffi.cast("uintptr_t", null)), 0)
end
assert(ffi.C.strchr("abc", 98) ~= nil and ffi.new "struct node" ~= nil and ffi.new "int *" + 1 ~= nil)

local first, second = ffi.new "struct node", ffi.new "struct node"
first.next = second
local node, count = first, 0
while node ~= nil do
    node, count = node.next, count + 1
end
equal(count, 2)
