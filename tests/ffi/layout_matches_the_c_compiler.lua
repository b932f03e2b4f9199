-- Declares random records to both the module and the C compiler. It compares size, alignment and the bits that each
-- field occupies. It also passes each record by value, which must either work or be refused.
-- PERIGEE_FFI_SEED and PERIGEE_FFI_RECORDS give other and longer runs.
-- heavy: it builds and checks thousands of fields.
local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal = support.equal

local seed = tonumber(os.getenv "PERIGEE_FFI_SEED") or 1
local count = tonumber(os.getenv "PERIGEE_FFI_RECORDS") or 500
math.randomseed(seed)

local function chance(percent) return math.random(100) <= percent end
local function pick(list) return list[math.random(#list)] end

local integers = { "char", "uint8_t", "short", "uint16_t", "int", "unsigned", "long", "unsigned long long" }
local scalars = { "float", "float", "double", "double", "void *", "bool", "enum small", "enum plain", "long double" }
table.move(integers, 1, #integers, #scalars + 1, scalars)
local declarations = { "enum __attribute__((packed)) small { SMALL = 1 }; enum plain { PLAIN = -1 };" }
local records, small_records = {}, {}

local function attribute(percent)
    if not chance(percent) then
        return ""
    end
    return chance(50) and " __attribute__((packed))" or (" __attribute__((aligned(%d)))"):format(1 << math.random(0, 5))
end

-- A bit-field has no `size`.
local function new_field(fields, size)
    fields[#fields + 1] = { name = "f" .. #fields, size = size }
    return fields[#fields].name
end

local function new_body(fields, depth)
    local members = {}
    for i = 1, math.random(chance(50) and 2 or 6) do
        if chance(25) then
            local ctype = pick(integers)
            local is_named = i == 1 or chance(80)
            local width = math.random(is_named and 1 or 0, ffi.sizeof(ctype) * 8)
            width = not is_named and chance(40) and 0 or width
            members[i] = ("%s %s : %d;"):format(ctype, is_named and new_field(fields) or "", width)
        elseif depth < 2 and chance(10) then
            members[i] = ("%s %s;"):format(pick { "struct", "union" }, new_body(fields, depth + 1))
        else
            local ctype = #small_records > 0 and chance(25) and pick(small_records) or pick(scalars)
            local dimensions = (chance(20) and ("[%d]"):format(math.random(3)) or ""):rep(math.random(2))
            local name = new_field(fields, ffi.sizeof(ctype .. dimensions))
            members[i] = ("%s %s%s%s;"):format(ctype, name, dimensions, attribute(6))
        end
    end
    return "{ " .. table.concat(members, " ") .. " }" .. attribute(15)
end

ffi.cdef(declarations[1])
for i = 1, count do
    local record = { name = "r" .. i, fields = {} }
    local keyword = chance(20) and "union" or "struct"
    record.source = ("typedef %s %s %s;"):format(keyword, new_body(record.fields, 0), record.name)
    if chance(15) then
        record.source = ("#pragma pack(push, %d)\n%s\n#pragma pack(pop)"):format(1 << math.random(0, 3), record.source)
    end
    ffi.cdef(record.source)
    records[i], declarations[i + 1] = record, record.source
    small_records[#small_records + 1] = ffi.sizeof(record.name) <= pick { 8, 32 } and record.name or nil
end

local program = { "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n#include <string.h>" }
program[2] = table.concat(declarations, "\n")
for _, record in ipairs(records) do
    local cases = {}
    for i, field in ipairs(record.fields) do
        local fill = field.size and "memset(&r->@, 255, sizeof r->@);" or "r->@--;"
        cases[i] = ("if (field == %d) %s"):format(i, fill:gsub("@", field.name))
    end
    program[#program + 1] = ([[
        const size_t measures_@[] = {sizeof(@), _Alignof(@)};
        void fill_@(@ *r, int field) { %s }
        @ pass_@(int a, double b, @ r, int c, double d, double *sum) { *sum = a + b + c + d; return r; }
    ]]):gsub("@", record.name):format(table.concat(cases, " "))
end

local path = os.tmpname()
local command = ("%s -w -Wno-psabi -Wno-packed-bitfield-compat -shared -fPIC -x c -o '%s' -")
local compiler = assert(io.popen(command:format(os.getenv "CC" or "cc", path), "w"))
compiler:write(table.concat(program, "\n"))
assert(compiler:close())
local lib = ffi.load(path)
os.remove(path)

local function bytes_of(object) return ffi.string(object, ffi.sizeof(object)) end

local passed = 0
local function check(record)
    local name = record.name
    ffi.cdef((([[
        const size_t measures_@[2];
        void fill_@(@ *, int);
        @ pass_@(int, double, @, int, double, double *);
    ]]):gsub("@", name)))
    equal(ffi.sizeof(name), lib["measures_" .. name][0])
    equal(ffi.alignof(name), lib["measures_" .. name][1])
    for i, field in ipairs(record.fields) do
        local ours, theirs = ffi.new(name), ffi.new(name)
        local offset = ffi.offsetof(name, field.name)
        if field.size then
            ffi.fill(ffi.cast("char *", ours) + offset, field.size, 255)
        else
            ours[field.name] = -1
        end
        lib["fill_" .. name](theirs, i)
        assert(bytes_of(ours) == bytes_of(theirs), "misplaced field " .. field.name)

        local sum = ffi.new "double[1]"
        local ok, copy = pcall(lib["pass_" .. name], 1, 20, ours, 300, 4000, sum)
        if ok then
            equal(sum[0], 4321.0)
            if field.size then
                -- Padding need not survive a call, but every type here starts with a bit that must.
                equal(bytes_of(copy):byte(offset + 1) & 1, 1)
            else
                equal(copy[field.name], ours[field.name])
            end
            passed = passed + 1
        else
            assert(copy:find "cannot pass or return", copy)
        end
    end
end

for _, record in ipairs(records) do
    local ok, message = pcall(check, record)
    assert(ok, ("seed %d: %s\n%s"):format(seed, message, record.source))
end
assert(passed > count // 10)
