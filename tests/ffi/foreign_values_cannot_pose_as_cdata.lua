local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local fails = support.fails

ffi.cdef "typedef struct { int a; } record;"
local record = ffi.typeof "record"
local object = ffi.gc(record(), function() end)
local light = debug.upvalueid(function() return record end, 1)
local impostors = table.pack(io.stdout, ffi.C, light, {}, "text", 1, true, print, nil)

local function rejects_impostors(metatable, other_kind)
    for event, handler in pairs(metatable) do
        if type(handler) == "function" then
            local function rejects(...)
                local ok, result = pcall(handler, ...)
                assert(not ok or (event == "__eq" and result == false), event)
            end
            rejects()
            rejects(other_kind, "a", 1)
            for i = 1, impostors.n do
                rejects(impostors[i], "a", 1)
                rejects(impostors[i], impostors[i])
            end
        end
    end
end
rejects_impostors(debug.getmetatable(object), record)
rejects_impostors(debug.getmetatable(record), object)

-- The right operand with too few arguments.
fails("cannot be indexed", debug.getmetatable(object).__index, object)
fails("cannot convert 'no value'", debug.getmetatable(object).__newindex, object, "a")

-- Our metatable on another userdata does not make it a cdata.
local file = assert(io.tmpfile())
local file_metatable = debug.getmetatable(file)
debug.setmetatable(file, debug.getmetatable(record()))
fails("cdata expected", function() return file.a end)
fails("C type expected", ffi.sizeof, file)
debug.setmetatable(file, file_metatable)
file:close()

for i = 1, impostors.n do
    assert(not ffi.istype(record, impostors[i]))
    fails("cdata expected", ffi.gc, impostors[i], print)
end
for _, userdata in ipairs { io.stdout, ffi.C, light, record } do
    fails("cannot convert", ffi.new, "record[1]", userdata)
end

-- The C function that runs callbacks is of no use to a script that finds it.
local runner
ffi.cast("void (*)(void *)", function() runner = debug.getinfo(2, "f").func end)(nil)
fails("callback", runner, light)
