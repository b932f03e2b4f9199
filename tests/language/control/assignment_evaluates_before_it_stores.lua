local check = dofile("../fixtures/check.lua")

local function run(code) return check.compile(code)() end

check.values("2 3 1", run("local a, b, c = 1, 2, 3 a, b, c = b, c, a return a, b, c"))
check.values("2 'x' nil", run("local i, t = 1, {} i, t[i] = i + 1, 'x' return i, t[1], t[2]"))
check.values("2 'x' nil", run("local i, t = 1, {} t[i], i = 'x', i + 1 return i, t[1], t[2]"))
check.values("1 nil", run("local t = {} local old = t t.x, t = 1, {} return old.x, t.x"))
check.values("1 nil", run("local t = {} local old = t; (function() t.x, t = 1, {} end)() return old.x, t.x"))
check.values("1 nil", run("local old = _ENV x, _ENV = 1, {} return old.x, x"))
check.values("1 nil nil", run("local a, b, c = 7, 8, 9 a, b, c = 1 return a, b, c"))
check.values("1 true", run("local called local function f() called = true end local a = 1, f() return a, called"))
check.values("1 1 2", run("local function f() return 1, 2 end a, b, c = f(), f() return a, b, c"))
check.values("1", run("local x = 1 local x = x return x"))
check.values("5", run("local t = {5} t = {t[1], t} return t[2][1]"))
check.values("'ba'", run("local a, b = 'a', 'b' a = b .. a return a"))
check.values("7 'k' true",
    run("local n <const>, s <const> = 3 + 4, 'k' return (function() return n, s, ({k = true})[s] end)()"))
check.message("local n <const> = 1 function f() n = 2 end", "test:1: attempt to assign to const variable 'n'")
check.message("local n <const> = {} function n() end", "test:1: attempt to assign to const variable 'n'")
check.message("local n <static> = 1", "test:1: unknown attribute 'static'")
