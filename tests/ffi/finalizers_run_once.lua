local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

ffi.cdef "typedef struct { int quot, rem; } result; result div(int, int); void *malloc(size_t); void free(void *);"

local log = {}
local result = ffi.metatype("result", { __gc = function(self) log[#log + 1] = "type " .. self.quot end })
local function own(self) log[#log + 1] = "own " .. self.quot end

local function finalized_by(action)
    coroutine.wrap(action)()
    collectgarbage()
    collectgarbage()
    local text = table.concat(log, ", ")
    log = {}
    return text
end

equal(finalized_by(function() result(1) end), "type 1")
equal(finalized_by(function() ffi.C.div(5, 2) end), "type 2")
equal(finalized_by(function() ffi.gc(result(3), own) end), "own 3")
equal(finalized_by(function() ffi.gc(ffi.gc(result(4), error), own) end), "own 4")
equal(finalized_by(function() ffi.gc(result(5), nil) end), "")
equal(finalized_by(function() pcall(result, "not a number") end), "")

-- Pointers and references do not own the record.
local array = ffi.new("result[1]", { { 6 } })
equal(finalized_by(function() return array[0], array + 0 end), "")
equal(finalized_by(function() ffi.gc(array + 0, own) end), "own 6")
equal(finalized_by(function() ffi.gc(ffi.gc(ffi.gc(array + 0, own), nil), own) end), "own 6")

-- A finalizer may refer to its object, be a C function, or use the module while it is in the middle of a declaration.
equal(finalized_by(function()
    local object = result(7)
    ffi.gc(object, function() own(object) end)
end), "own 7")
equal(finalized_by(function() ffi.gc(ffi.C.malloc(16), ffi.C.free) end), "")
equal(finalized_by(function() ffi.gc(array + 0, ffi.cast("void (*)(result *)", own)) end), "own 6")
for i = 1, 100 do
    local ctype = ffi.typeof("struct { $ items[$]; }", ffi.typeof "short", i)
    ffi.gc(ctype(), function() ffi.typeof("struct { const $ *a[$]; }", ctype, i + 1) end)
    equal(ffi.sizeof(ctype), 2 * i)
end

fails("cdata expected", ffi.gc, {}, own)
fails("function or nil expected", ffi.gc, array, 1)
fails("function or nil expected", ffi.gc, array, array)
