local check = dofile("../fixtures/check.lua")

local function line_of(code)
    return tonumber(select(2, pcall(check.compile(code))):match("^test:(%d+):"))
end

check.values("2", line_of("local a = 1\n+\n{}"))
check.values("2", line_of("local t = {}\nt.x.y = 1"))
check.values("3", line_of("local s = [[\n\n]] .. {}"))
check.values("4", line_of("--[[\r\n\n\r]] local s = 'a\\\nb' error('x')"))
check.values("1", line_of("missing(\n1,\n2)"))
check.values("1", line_of("function missing.field()\nend"))
check.values("2", line_of("local function f() error('x', 2) end\nf()"))
check.values("nil", line_of("error('x', 0)"))
check.values("70001", line_of(("\n"):rep(70000) .. "error('x')"))
check.values("402", line_of(("x = 1\n"):rep(400) .. "\nx = x.y"))

local object = {}
assert(select(2, pcall(error, object)) == object)
check.values("false nil", pcall(error))
check.values("false 42", pcall(function() error(42, 0) end))
