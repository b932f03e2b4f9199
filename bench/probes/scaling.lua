-- usage: scaling.lua KIND COUNT
-- Prints the nanoseconds that one item costs when COUNT of them are made, kept and read back.

-- Each returns how many items it found intact.
local kinds = {}

local function fill_and_read(count, key_of)
  local items, found = {}, 0
  for index = 1, count do items[key_of(index)] = index end
  for index = 1, count do
    if items[key_of(index)] == index then found = found + 1 end
  end
  return found
end

function kinds.array(count)
  local items, found = {}, 0
  for index = 1, count do items[#items + 1] = index end
  for index = 1, count do
    if items[index] == index then found = found + 1 end
  end
  return found
end

kinds["string keys"] = function(count)
  return fill_and_read(count, function(index) return "key" .. index end)
end

kinds["integer keys"] = function(count)
  return fill_and_read(count, function(index) return index * 48271 % 2147483647 end)
end

-- The keys follow no stride, and are read in another order than they were stored.
kinds["shuffled integer keys"] = function(count)
  local function key_of(index) return index * index % 2147483647 * 48271 % 2147483647 end
  local items, found = {}, 0
  for index = 1, count do items[key_of(index)] = index end
  for turn = 1, count do
    local index = turn * 7919 % count + 1
    if items[key_of(index)] == index then found = found + 1 end
  end
  return found
end

kinds["live objects"] = function(count)
  local class, objects, found = { __index = { id = function(self) return self.number end } }, {}, 0
  for index = 1, count do objects[index] = setmetatable({ number = index, previous = objects[index - 1] }, class) end
  for index, object in ipairs(objects) do
    if object:id() == index then found = found + 1 end
  end
  return found
end

function kinds.coroutines(count)
  local function remember(value)
    coroutine.yield()
    return value
  end
  local suspended, found = {}, 0
  for index = 1, count do
    suspended[index] = coroutine.wrap(remember)
    suspended[index](index)
  end
  for index, resume in ipairs(suspended) do
    if resume() == index then found = found + 1 end
  end
  return found
end

kinds["string appends"] = function(count)
  local text = ""
  for _ = 1, count do text = text .. "x" end
  return #text
end

kinds["buffer appends"] = function(count)
  local pieces = {}
  for index = 1, count do pieces[#pieces + 1] = ("%08d"):format(index) end
  return #table.concat(pieces) / 8
end

local kind, count = kinds[arg[1]], tonumber(arg[2])
local started = os.clock()
local found = kind(count)
local elapsed = os.clock() - started
if found ~= count then
  io.stderr:write(("found %s items of %d\n"):format(found, count))
  os.exit(3)
end
print(elapsed / count * 1e9)
