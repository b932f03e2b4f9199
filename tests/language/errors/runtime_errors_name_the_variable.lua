local check = dofile("../fixtures/check.lua")

local messages = {
    ["missing()"] = "attempt to call a nil value (global 'missing')",
    ["local f; f()"] = "attempt to call a nil value (local 'f')",
    ["local t = {} t.f()"] = "attempt to call a nil value (field 'f')",
    ["local t = {} t:m()"] = "attempt to call a nil value (method 'm')",
    ["local t = {} return t:m()"] = "attempt to call a nil value (method 'm')",
    ["local f; (function() f() end)()"] = "attempt to call a nil value (upvalue 'f')",
    ["('text')()"] = "attempt to call a string value (constant 'text')",
    ["(a or b)()"] = "attempt to call a nil value",
    ["for _ in 5 do end"] = "attempt to call a number value (for iterator 'for iterator')",
    ["return setmetatable({}, {__add = 1}) + 1"] = "attempt to call a number value (metamethod 'add')",
    ["local t = {a = {}} return t.a.b.c"] = "attempt to index a nil value (field 'b')",
    ["local t = {} t.a.b = 1"] = "attempt to index a nil value (field 'a')",
    ["local t, k = {}, 'a' return t[k].b"] = "attempt to index a nil value (field '?')",
    ["local n = 1 n:m()"] = "attempt to index a number value (local 'n')",
    ["local _ENV = {} return x.y"] = "attempt to index a nil value (global 'x')",
    ["local s = 'x' s.y = 1"] = "attempt to index a string value (local 's')",
    ["local t = {} return 1 + t"] = "attempt to perform arithmetic on a table value (local 't')",
    ["local n, t = 1, {} return n * t.x"] = "attempt to perform arithmetic on a nil value (field 'x')",
    ["return -x"] = "attempt to perform arithmetic on a nil value (global 'x')",
    ["local b = true return b & 1"] = "attempt to perform bitwise operation on a boolean value (local 'b')",
    ["local f = 0.5 return 1 << f"] = "number (local 'f') has no integer representation",
    ["local t = {} return 'a' .. t .. 'b'"] = "attempt to concatenate a table value (local 't')",
    ["return 'a' .. 1 .. x"] = "attempt to concatenate a nil value (global 'x')",
    ["return #x"] = "attempt to get length of a nil value (global 'x')",
    ["return x < 1"] = "attempt to compare nil with number",
    ["return x > 1"] = "attempt to compare number with nil",
    ["return print <= type"] = "attempt to compare two function values",
    ["return io.stdout < {}"] = "attempt to compare FILE* with table",
    ["('x'):rep({})"] = "bad argument #1 to 'rep' (number expected, got table)",
    ["local alias = math.floor alias()"] = "bad argument #1 to 'alias' (number expected, got no value)",
}

-- With many constants before them, names no longer fit in an instruction's operand.
local fields = {}
for index = 1, 300 do
    fields[index] = index + 0.5
end
local padding = "local _ = {" .. table.concat(fields, ",") .. "}; "

for code, message in pairs(messages) do
    check.message(code, "test:1: " .. message)
    if not message:find("method 'm'") then
        check.message(padding .. code, "test:1: " .. message)
    end
end
