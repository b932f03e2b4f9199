local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

local lib = support.testlib()
ffi.cdef [[
    typedef int (*unary)(int);
    void keep_callback(unary);
    int call_kept(int);
    uintptr_t code_of(unary) __asm__("echo_pointer");
    extern int counter;
]]

local callback = ffi.cast("unary", function(n) return n + 1 end)
lib.keep_callback(callback)
collectgarbage()
equal(lib.call_kept(1), 2)
equal(callback(2), 3)
callback:set(function(n) return n * 10.5 end)
equal(lib.call_kept(3), 31)

local address, alias = ffi.cast("uintptr_t", callback), ffi.cast("unary", callback)
local watched = setmetatable({}, { __mode = "k" })
do
    local function held() return address end
    watched[held] = true
    callback:set(held)
end
callback:free()
collectgarbage()
equal(next(watched), nil)
fails("attempt to call a freed callback", lib.call_kept, 1)
fails("attempt to call a null pointer", callback, 1)
fails("bad callback", callback.free, callback)
fails("bad callback", alias.free, alias)
fails("bad callback", alias.set, alias, print)
fails("bad callback", alias.free, lib.call_kept)
fails("bad callback", alias.free, io.stdout)

-- Freed code is used again, and a function passed as an argument takes one callback however often it is passed.
callback = ffi.cast("unary", function(n)
    callback:free()
    return -n
end)
equal(ffi.cast("uintptr_t", callback), address)
fails("function expected", callback.set, callback, 1)
equal(callback(4), -4)
equal(lib.code_of(math.abs), lib.code_of(math.abs))
assert(lib.code_of(math.abs) ~= lib.code_of(math.floor))

local many = {}
for i = 1, 300 do
    many[i] = ffi.cast("unary", function(n) return n + i end)
end
for i, each in ipairs(many) do
    equal(each(1000), 1000 + i)
end

local holder = ffi.new("struct { unary action; }", function(n) return n * n end)
equal(holder.action(5), 25)
holder.action:free()

local function factorial(n) return n == 0 and 1 or n * lib.call_kept(n - 1) end
lib.keep_callback(factorial)
equal(lib.call_kept(10), 3628800)

-- C may call back when no call of ours is running: from another module, and from one inside a callback.
local call_kept_from_lua = assert(package.loadlib(support.testlib_path(), "call_kept_from_lua"))
lib.counter = 4
call_kept_from_lua()
equal(lib.counter, 24)
lib.counter = 5
ffi.cast("void (*)(void)", function() coroutine.wrap(call_kept_from_lua)() end)()
equal(lib.counter, 120)
lib.keep_callback(function() error "nobody to catch this" end)
call_kept_from_lua()
equal(lib.counter, 0)

-- More arguments than a C function is guaranteed stack slots for.
local values = {}
for i = 1, 100 do
    values[i] = i
end
local wide = ffi.cast("int (*)(void *" .. (", int"):rep(100) .. ")", function(_, ...) return (select(100, ...)) end)
equal(wide(nil, table.unpack(values)), 100)
