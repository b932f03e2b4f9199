-- heavy: tens of thousands of calls
-- A call site runs a builtin with no C frame, while `pcall` always enters the function itself. Both must agree on any
-- arguments, in each form of call, and a warm site must notice when it is given another function.
local functions = {
  assert, type, getmetatable, setmetatable, rawget, rawset, rawequal, rawlen, select, next, pairs, ipairs, tostring,
  tonumber, math.abs, math.floor, math.ceil, math.min, math.max, math.sqrt, math.sin, math.cos, string.byte,
  string.char, string.len, string.sub, table.insert, table.remove, table.unpack, math.exp, math.log, math.fmod,
}

local function constant(value) return function() return value end end

local makers = {
  function() return { 1, 2, 3 } end,
  function() return { 1, 2, 3, 4, key = 5 } end,
  function() return {} end,
  function() return setmetatable({ 1 }, { __len = constant(2), __index = constant(0), __metatable = "sealed" }) end,
  constant(nil), constant(false), constant(0), constant(1), constant(2), constant(4), constant(-1), constant(300),
  constant(math.mininteger), constant(math.maxinteger), constant(2.0), constant(-2.5), constant(2.0 ^ 63),
  constant("text"), constant("#"), constant(" 0x10 "), constant(""),
}

local function describe(...)
  local parts = table.pack(...)
  for index = 1, parts.n do
    local value = parts[index]
    if type(value) == "table" then
      value = ("{%s %s %s %s %s}"):format(rawlen(value), type(rawget(value, 1)), type(rawget(value, 2)),
        type(rawget(value, 3)), type(debug.getmetatable(value)))
    end
    parts[index] = tostring(value):gsub("table: .*", "table")
  end
  return table.concat(parts, ",")
end

local function outcome(first, ok, ...)
  return describe(first) .. (ok and describe(...) or "error")
end

local function first_only(ok, first) return ok, first end

math.randomseed(54)
for _, callee in ipairs(functions) do
  for count = 0, 3 do
    local list = table.concat({ "a", "b", "c" }, ", ", 1, count)
    local function site(body) return assert(load("local f, a, b, c = ... " .. body:format(list))) end
    local single, tail = site("local r = f(%s) return r"), site("return f(%s)")
    local open = site("return f((function(...) return ... end)(%s))")
    for _ = 1, count * 150 + 1 do
      local a, b, c = makers[math.random(#makers)], makers[math.random(#makers)], makers[math.random(#makers)]
      local function try(finish, ...)
        local arguments = table.pack(...)
        local first = a()
        table.move({ first, b(), c() }, 1, count, arguments.n + 1, arguments)
        return outcome(first, finish(pcall(table.unpack(arguments, 1, arguments.n + count))))
      end
      local function all(...) return ... end
      local expected = try(all, callee)
      assert(try(all, tail, callee) == expected and try(all, open, callee) == expected, expected)
      assert(try(first_only, single, callee) == try(first_only, callee), expected)
    end
    assert(single(constant("other")) == "other" and tail(coroutine.isyieldable, (coroutine.running())) == false)
  end
end
