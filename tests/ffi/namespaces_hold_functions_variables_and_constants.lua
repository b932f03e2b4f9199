local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

local lib = support.testlib()
ffi.cdef [[
    extern int counter;
    extern const char greeting[];
    extern struct { int a, b; } origin;
    extern const int fixed_counter __asm__("counter");
    extern void nothing __asm__("counter");
    int next_counter(void);
    int renamed(void) asm("next_" "counter");
    int absent_function(void);
    typedef int a_type;
    enum { ANSWER = 42 };
]]

equal(lib.counter, 7)
lib.counter = 10
equal(lib.next_counter(), 11)
equal(lib.renamed(), 12)
equal(lib.counter, 12)
equal(ffi.string(lib.greeting), "hello")
lib.origin.b = 5
equal(lib.origin.a + lib.origin.b, 8)
lib.origin = { b = 1 }
equal(lib.origin.a + lib.origin.b, 1)
equal(lib.ANSWER, 42)
assert(rawequal(lib.next_counter, lib.next_counter))
equal(ffi.cast("int (*)(void)", ffi.cast("void *", lib.next_counter))(), 13)

for _, name in ipairs { "fixed_counter", "next_counter", "ANSWER", "greeting" } do
    fails("attempt to write to constant location", function() lib[name] = 1 end)
end
fails("missing declaration for symbol 'undeclared'", function() return lib.undeclared end)
fails("missing declaration for symbol 'undeclared'", function() lib.undeclared = 1 end)
fails("missing declaration for symbol 'a_type'", function() return lib.a_type end)
fails("cannot resolve symbol 'absent_function'", function() return lib.absent_function end)
fails("size of variable 'nothing' is unknown", function() return lib.nothing end)
fails("cannot be indexed with 'number'", function() return lib[1] end)
fails("cannot load library 'no_such_library': libno_such_library.", ffi.load, "no_such_library")
fails("zero byte", ffi.load, "m\0")

fails("cannot resolve symbol 'next_counter'", function() return ffi.C.next_counter end)
ffi.load(support.testlib_path(), true)
collectgarbage()
equal(ffi.C.next_counter(), 14)
