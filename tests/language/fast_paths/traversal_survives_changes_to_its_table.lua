-- A generic loop over `next` remembers its position, and a dictionary where its fields start. Both must stay right.
local function filled(count)
  local t = {}
  for index = 1, count do t["key" .. index] = index end
  return t
end

for _, count in ipairs { 5, 100 } do
  -- Removing a key and putting it back keeps its place, even across a collection.
  local t, visits = filled(count), 0
  for key, value in pairs(t) do
    t[key] = nil
    collectgarbage()
    t[key] = value
    visits = visits + 1
  end
  assert(visits == count)

  -- A key that is put back before the first one left is found again.
  for index = 1, count - 1 do t["key" .. index] = nil end
  assert(next(t) == "key" .. count)
  t.key1 = 1
  local found = 0
  for _ in pairs(t) do found = found + 1 end
  assert(found == 2 and next(t, (next(t))) ~= nil)

  -- The debug library may move a warm loop to another key.
  t, visits = filled(count), 0
  for key in pairs(t) do
    visits = visits + 1
    if key == "key3" then
      local number, states = 0, 0
      repeat
        number = number + 1
        states = states + (debug.getlocal(1, number) == "(for state)" and 1 or 0)
      until states == 4 + 3
      debug.setlocal(1, number, "key" .. count - 1)
    end
  end
  assert(visits == 4)
end
