-- heavy: a hundred thousand stores
-- Sites with computed keys keep a finger in a dictionary, find the key 0 by its position, and add keys in place. They
-- are shared by two tables here, and must agree with a model whose keys are all strings.
local check = dofile("../fixtures/check.lua")

local function get(t, key) return t[key] end
local function set(t, key, value) t[key] = value end
local function clear(t, key) t[key] = nil end
local function get_zero(t) return t[0] end
local function set_zero(t, value) t[0] = value end

math.randomseed(3)
local objects = {}
for index = 1, 40 do objects[index] = {} end

-- Each gives the key at a step of a walk. The floats have the bits of small integers.
local walks = {
  function(step) return step - 1 end,
  function(step) return step * 1009 end,
  function(step) return -step end,
  function(step) return 41 - step end,
  function(step) return (string.unpack("d", string.pack("j", step * 1009))) end,
  function(step) return objects[step] end,
  function(step) return "name" .. step end,
}

local function name_of(key) return math.type(key) == "float" and ("%a"):format(key) or tostring(key) end

local function verify(subject)
  local count = 0
  for key, value in next, subject.table do
    assert(subject.model[name_of(key)] == value[1] and rawget(subject.table, key) == value)
    count = count + 1
  end
  for _ in pairs(subject.model) do count = count - 1 end
  assert(count == 0 and get_zero(subject.table) == rawget(subject.table, 0))
end

for _, mode in ipairs { "incremental", "generational" } do
  collectgarbage(mode)
  local subjects = {}
  for round = 1, 2500 do
    local place = math.random(2)
    if not subjects[place] or math.random(30) == 1 then subjects[place] = { table = {}, model = {} } end
    local subject, walk, action = subjects[place], walks[math.random(#walks)], math.random(4)
    for step = math.random(3), math.random(40) do
      local key = walk(step)
      local found = get(subject.table, key)
      assert((found and found[1]) == subject.model[name_of(key)])
      if action <= 2 then
        -- Only the table holds the new value, so a missed barrier loses it.
        if key == 0 and action == 1 then set_zero(subject.table, { round }) else set(subject.table, key, { round }) end
        subject.model[name_of(key)] = round
      elseif action == 3 then
        (step % 2 == 0 and clear or set)(subject.table, key)
        subject.model[name_of(key)] = nil
      end
    end
    collectgarbage("step")
    verify(subject)
  end
end

-- A removed key keeps its entry, which must not hide a metamethod, and a frozen table takes no store.
for _, key in ipairs { 0, 5000, objects[1], "name" } do
  local t, trapped = { [0.5] = true, [1.5] = true, [2.5] = true }, nil
  for _ = 1, 20 do set(t, key, true) end
  clear(t, key)
  setmetatable(t, { __index = function() return "inherited" end, __newindex = function(_, k) trapped = k end })
  check.warm("inherited", get, t, key)
  set(t, key, 1)
  assert(trapped == key and rawget(t, key) == nil)
  rawset(t, key, 2)
  require("perigee").freeze(t)
  check.raises("frozen", set, t, key, 3)
  check.raises("frozen", clear, t, key)
  check.warm(2, get, t, key)
end

-- A name added to a class by a warm site is seen by the chains that pass through it.
local class = setmetatable({ [0.5] = true, [1.5] = true, [2.5] = true }, { __index = { method = "base" } })
local object = setmetatable({}, { __index = class })
local function method() return object.method end
for _ = 1, 3 do
  check.warm("base", method)
  set(class, "method", "own")
  check.warm("own", method)
  clear(class, "method")
end

-- Keys that only an old table holds survive minor collections.
local keys = {}
for index = 1, 3000 do
  set(keys, { index }, index)
  set(keys, "key" .. index, -index)
  if index % 100 == 0 then collectgarbage("step") end
end
for key, index in pairs(keys) do assert(index > 0 and key[1] == index or key == "key" .. -index) end
