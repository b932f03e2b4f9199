-- heavy: thousands of functions, each run warm
-- Every pairing of instructions that could be fused is warmed on one set of operands, and then given operands that
-- break each of its guards in turn. A line hook sends the same calls down the general path, which is the truth.

-- Each is one instruction, or a call with the instructions that set it up. Registers x and y carry results along.
local statements = {
  "x = i", "x = 7", "x = up", "up = i", "x = #list", "x = object.own", "x = object.inherited", "x = object.missing",
  "x = mixed.own", "x = global", "x = list[i]", "x = list[1]", "x = object[name]", "object.own = i", "object[name] = i",
  "list[i] = f", "list[i] = true", "x = { a = i, b = f }", "x = {}", "y = i + i", "y = i + 1", "y = i - 1", "y = i * 3",
  "y = i % 3", "y = i - i", "y = i * i", "y = f + f", "y = f - f", "y = f * f", "y = f * 0.5", "x = object:method()",
  "x = object:method(i)", "x = mixed:method()", "x = text:byte(i)", "x = type(i)", "x = floor(f)", "x = call(i)",
  "x = call(i, f)", "x = call(object.own)", "x = call()", "x = callable(i)", "x = math.abs(i)",
  "if x then y = 1 end", "if not x then y = 2 end", "if x == 'number' then y = 3 end",
  "if x ~= 'number' then y = 4 end",
  "if i < f then y = 5 end", "if i <= y then y = 6 end", "if not (i < y) then y = 7 end", "if x == 2 then y = 8 end",
  "if x == nil then y = 9 end", "if x ~= nil then y = 10 end", "if x == y then y = 11 end", "if x ~= y then y = 12 end",
  "if type(i) == 'number' then y = 13 end", "if type(i) ~= 'table' then y = 14 end",
}

-- Statements that leave a result in x, and statements that use it, by its type. A fused handler carries it across.
local flows = {
  {
    makers = {
      "x = i + i", "x = i + 1", "x = i - 1", "x = i - i", "x = i * 3", "x = i * i", "x = 2 * i", "x = i % 3",
      "x = i % i", "x = i // 2", "x = i ~ 1", "x = i ~ i", "x = i & i", "x = i & 3", "x = i >> 1", "x = i >> i",
      "x = #list", "x = list[i]", "x = list[1]", "x = object.own", "x = mixed.own", "x = object[name]", "x = up",
      "x = global", "x = object.inherited",
    },
    users = {
      "x = x + 1", "x = 1 + x", "x = x + i", "x = i + x", "x = x - 1", "x = x - i", "x = i - x", "x = x * 3",
      "x = x * i", "x = i * x", "x = x % 3", "x = x % i", "x = i % x", "x = x / 2", "x = x // 2", "x = x & 7",
      "x = i ~ x", "x = i | x", "x = i & x", "x = list[x]", "list[x] = i", "list[i] = x", "list[x] = true",
      "object.own = x", "mixed.own = x", "object[name] = x", "up = x", "if x then y = 1 end",
      "if not x then y = 2 end", "if x == 2 then y = 3 end", "if x ~= 2 then y = 4 end", "if x > 1 then y = 5 end",
      "if x < i then y = 6 end", "if i < x then y = 7 end", "if not (i < x) then y = 8 end", "if i <= x then y = 9 end",
      "if x == i then y = 10 end", "if i == x then y = 11 end", "if x ~= i then y = 12 end",
      "if x == nil then y = 13 end", "if x ~= nil then y = 14 end",
    },
  },
  {
    makers = {
      "x = f + f", "x = f - f", "x = f * f", "x = f / f", "x = f * 0.5", "x = 2.5 * f", "x = f ^ 2", "x = i / 2",
      "x = reals[i]", "x = reals[1]", "x = reals.own",
    },
    users = {
      "x = x + f", "x = f + x", "x = x - f", "x = f - x", "x = x * f", "x = f * x", "x = x * x", "x = f / x",
      "x = x / f", "x = x * 0.5", "x = x + 0.5", "x = x / 4", "x = x + i", "reals[i] = x", "reals.own = x",
      "if x < f then y = 1 end", "if f < x then y = 2 end", "if x <= 4 then y = 3 end",
    },
  },
  {
    makers = { "x = rows[i]", "x = rows[1]", "x = rows.own", "x = rows[name]", "x = row", "x = shared", "x = {}" },
    users = {
      "x = x[i]", "x = x[1]", "x = x.own", "x = x[name]", "x = #x", "x = x:method()", "x[i] = f", "x[i] = true",
      "x.own = i", "x[name] = i", "list[i] = x", "if x then y = 1 end",
    },
  },
}

-- Programs for the fused sequences that the lists above do not make.
local idioms = [[
x = call(i + 1)
for _ in pairs(list) do y = y + 1 end
for n = 1, 2 do reals[n] = f + f end
y = f + f; x = 2.5 * f * f
if math.abs(i) < y then x = 3 end
local char = string.char; list[i] = char(i)
local sin = math.sin; x = f * sin(f)
for _ in ipairs({}) do end return true
for _ in ipairs({}) do end x = i + i return 7
for _ in ipairs({}) do end return x
return 1.0 / f
x = i / 2 - 0.5
mixed.own = mixed.own + 1
x = mixed.own; y = mixed.own; if y < i then x = 3 end
object.own = object.own + 1
object.own = object.own - 1
x = rows.own.own; y = object.own
if i ~= object.own then x = 3 end
x = object[reals.key]
x = object.own; y = list[i + 1]
x = object.own; y = rows.own.own
return object.own < reals.own
x = object.own; y = #rows.own
if object.own < reals.own then x = 3 end
x = reals.own + reals.own
x = reals.own - reals.own
x = object.own; y = reals.own; x = rows.own
x = object.own; y = reals.own; x = up
for n = 1, 2 do list[n] = list[i] end
x = f + f * reals[i]
x = list[i]; y = list[i + 1]
x = call(list[i])
x = list[i]; y = rows[i][i]
x = list[i]; list[y] = list[i]
if list[i] == list[y] then x = 3 end
x = reals[i] * reals[i]
x = list[i]; y = f + f * f
x = list[i]; y = list[i - 1]
x = helper()
up = up + 1
up = up + i
x = (row[i] or 3) + 1
if row[i] then x = 3 end
x = i + row[i]
if row[name] then x = 3 end
x = up * 3 % 7
if i < up then x = up end
local set = setmetatable; x = set({}, row)
y = up; x = object[name]; if not (y < i) then x = 3 end
x = helper(7)
x = undefined; y = i
x = math.abs(i / 2)
x = math.abs(object.own)
if i ~= y then x = math.abs end
list[#list + 1] = i
list[#list + 1] = up
x = i % #list + 1
for n = i, 3 do x = n end
x = text:find("e", up)
x = call(i % 3)
table.insert(rows.own, i)
x = call(i, 7)
x = text:sub(i, i)
for n = 1, 2 do x = i; list[n] = i end
x = (i * 3 + 1) % 7
reals.own = f - f * f
x = f - f * f; y = object.own
return i * i % 7
x = (i + i * i) % 7
x = i * i; y = (i + i) % 7
x = { a = i }
x = { a = {} }
x = f ^ 2 + f ^ 2
if i then list[i] = i else x = 3 end
up = i; x = up % i
for _ = 1, 2 do x = i ~ i >> 1 end
x = { a = i, b = up }
return { a = i }
object.own = i; x = (object.own or 3) + 1
x = i | i >> (3 - i)
x = list[i - 1] + i
x = rows[i - 1][i]
list[i] = text:sub(i, i + 1 - 1)
x = call(i - 1)
if y == i - i then return true end
if i < y + 5 then x = up end
if i then x = i + 1 end
if i then x = (object.own or 3) + 1 end
if i then x = math.abs end
if i then x = i end
]]

-- What follows a statement when that is not another statement.
local endings = {
  "%s return x", "%s return", "%s return y, x", "%s return call(x, y)", "for _ = 1, 2 do %s end return x, y",
  "local n = 0 while n < 2 do n = n + 1 %s end return x, y", "for _ in ipairs({ 1, 2 }) do %s end return x, y",
  "%s return i < f",
}

local function describe(value)
  return (type(value) == "table" or type(value) == "function") and type(value) or tostring(value)
end

local function run(chunk, traced)
  local log = {}
  local function note(...)
    for index = 1, select("#", ...) do log[#log + 1] = describe((select(index, ...))) end
    return 2
  end
  local events = { __index = note, __newindex = note, __call = note, __len = note, __lt = note, __le = note }
  for event in ("add sub mul mod div band"):gmatch("%a+") do events["__" .. event] = note end
  local odd = setmetatable({}, events)
  local base = { inherited = 1, method = function(_, value) return value end }
  local class = { __index = setmetatable({}, { __index = base }) }
  local row = setmetatable({ 1, 2, own = 1 }, class)
  local environment = {
    global = 1, shared = row, type = type, ipairs = ipairs, pairs = pairs, setmetatable = setmetatable,
    math = { abs = math.abs, sin = math.sin }, string = string, table = table,
  }
  environment[true] = "only a dictionary's names are cached as globals"
  local run_once = chunk(environment, row, function(value) return value end)
  local shapes = { { own = 1 }, { other = 1, own = 2 }, { more = 1, own = 3 } }
  for _, shape in ipairs(shapes) do setmetatable(shape, class) end
  local usual = {
    2, 1.5, { 1, 2, 3 }, setmetatable({ own = 1 }, class), shapes[1], "text", "own", math.floor,
    function(value) return value end, setmetatable({}, { __call = function(_, value) return value end }),
    { 0.5, 2.5, own = 3.5, key = "own" }, { row, row, own = row },
  }
  local function try(position, replacement)
    local arguments = table.move(usual, 1, #usual, 1, {})
    arguments[5] = shapes[#log % #shapes + 1]
    arguments[position] = replacement
    note(pcall(run_once, table.unpack(arguments, 1, #usual)))
    note(usual[3][2], usual[4].own, usual[11][2], usual[11].own, row[2], row.own)
  end

  debug.sethook(traced and function() end or nil, "l")
  for _ = 1, 26 do try(#usual + 1) end
  base.inherited, base.method = 5, function() return "replaced" end
  try(#usual + 1)
  class.__index.inherited, environment.global, environment.type, environment.math.abs = 6, nil, note, note
  try(#usual + 1)
  for position = 1, #usual do try(position, odd) end
  try(1, 2.0)
  try(2, 3)
  try(1, 9)
  try(1, nil)
  try(11, { 1, 2, own = 3 })
  try(11, { odd, odd, own = odd })
  try(12, { odd, odd, own = odd })
  try(3, { 0.5, odd })
  debug.sethook()
  return table.concat(log, " ")
end

local function check(body)
  local chunk = assert(load([[
    local up, _ENV, row, helper = 1, ...
    return function(i, f, list, object, mixed, text, name, floor, call, callable, reals, rows)
      local x, y = 1, 2
      ]] .. body .. " end"))
  -- The hooked run comes first, as it teaches the sites nothing.
  local expected = run(chunk, true)
  local actual = run(chunk, false)
  assert(actual == expected, ("%s\nexpected %s\n     got %s"):format(body, expected, actual))
end

for _, first in ipairs(statements) do
  for _, second in ipairs(statements) do check(first .. "; " .. second .. "; return x, y, up") end
  for _, ending in ipairs(endings) do check(ending:format(first .. ";")) end
end

for idiom in idioms:gmatch("[^\n]+") do check(("do %s end return x, y, up"):format(idiom)) end

math.randomseed(9)
local function any(list) return list[math.random(#list)] end

for _, flow in ipairs(flows) do
  for _, maker in ipairs(flow.makers) do
    for _, user in ipairs(flow.users) do check(("%s; %s; return x, y, up"):format(maker, user)) end
    check(maker .. "; return x")
  end
  for _ = 1, #flow.makers * 40 do
    local second = math.random(3) == 1 and any(flow.makers):gsub("^x", "y") or any(flow.users)
    check(any(endings):format(("%s; %s; %s;"):format(any(flow.makers), second, any(flow.users))))
  end
end
