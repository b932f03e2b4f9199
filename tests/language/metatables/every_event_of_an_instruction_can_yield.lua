-- Each handler yields, and returns what it is resumed with. The neighbouring locals must survive.
local check = dofile("../fixtures/check.lua")

local function suspend() return coroutine.yield() end
local handlers = {
    lua = function() local first, second = suspend() return first, second end,
    tail = suspend,
    builtin = coroutine.yield,
    protected = function() return select(2, pcall(suspend)) end,
    callable = setmetatable({}, { __call = suspend }),
}

-- Event, statement, the reply to every yield, the result, and the number of yields.
local cases = {
    { "unm", "r = -a", 5, "5" }, { "bnot", "r = ~a", 5, "5" }, { "len", "r = #a + 1", 5, "6" },
    { "index", "r = a.field", 5, "5" }, { "index", "r = a[1]", 5, "5" }, { "index", "r = a[b]", 5, "5" },
    { "index", "r = a:method()", type, "'table'" }, { "index", "local _ENV = a r = global", 5, "5" },
    { "index", "r = (function() return a.x + a.y end)()", 5, "10", 2 },
    { "newindex", "a.field = 1 r = rawget(a, 'field')", 5, "nil" }, { "newindex", "a[1], a[b] = 1, 2", 5, "nil", 2 },
    { "newindex", "local _ENV = a global = 1", 5, "nil" },
    { "call", "r = a(1)", 5, "5" }, { "call", "r = select('#', a())", 5, "2" },
    { "call", "r = (function() return a() end)()", 5, "5" }, { "call", "for x in a do r = x break end", 5, "5" },
    { "concat", "r = 'p' .. 'q' .. a .. 1 .. b .. 's'", "x", "'pqx'", 2 },
    { "concat", "r = a .. b .. a", "x", "'x'", 2 },
    { "eq", "r = a == b", 0, "true" }, { "eq", "r = a ~= b", 0, "false" }, { "eq", "r = a == b", nil, "false" },
    { "lt", "r = a < b", 0, "true" }, { "lt", "if a > 1 then r = 'then' else r = 'else' end", false, "'else'" },
    { "lt", "r = a <= b", 0, "false" }, { "lt", "if a >= 1 then r = 'then' else r = 'else' end", nil, "'then'" },
    { "le", "r = a <= b", 0, "true" }, { "le", "repeat r = 1 until 2.5 >= a", true, "1" },
    { "close", "do local x <close>, y = a, 0 local z <close> = b end r = 1", 5, "1", 2 },
    { "close", "r = select('#', (function(...) local x <close> = a return ... end)(1, 2, 3))", 5, "3" },
    { "close", "for _ in next, {1}, nil, a do r = 1 break end", 5, "1" },
    { "close", "r = select(2, pcall(function() local x <close> = a error('kept', 0) end))", 5, "'kept'" },
    { "pairs", "r = pairs(a)", 5, "5" },
}
for event, operator in pairs({ add = "+", sub = "-", mul = "*", div = "/", mod = "%", pow = "^", idiv = "//",
    band = "&", bor = "|", bxor = "~", shl = "<<", shr = ">>" }) do
    cases[#cases + 1] = { event, ("r = (a @ b) + (a @ 1) + (2 @ a)"):gsub("@", { ["@"] = operator }), 5, "15", 3 }
end

for _, case in ipairs(cases) do
    local event, statement, reply, result, expected_yields = table.unpack(case, 1, 5)
    local body = check.compile("local a, b = ... local before, r, after = 'before', nil, 'after' "
        .. statement .. " return before, r, after")
    for style, handler in pairs(handlers) do
        if not (style == "callable" and event:find("index")) then
            local meta = { ["__" .. event] = handler }
            local thread, yields = coroutine.create(body), 0
            local outcome = table.pack(coroutine.resume(thread, setmetatable({}, meta), setmetatable({}, meta)))
            while coroutine.status(thread) == "suspended" do
                yields = yields + 1
                outcome = table.pack(coroutine.resume(thread, reply, "extra"))
            end
            local expected = "'%s' '%s' %d true 'before' %s 'after'"
            check.values(expected:format(statement, style, expected_yields or 1, result),
                statement, style, yields, table.unpack(outcome, 1, outcome.n))
        end
    end
end
