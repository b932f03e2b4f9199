-- Coroutines: generators chained into a pipeline, a recursive walk, and tasks that talk over channels.
local function range(count)
  return coroutine.wrap(function()
    for number = 1, count do coroutine.yield(number) end
  end)
end

local function map(source, transform)
  return coroutine.wrap(function()
    for item in source do coroutine.yield(transform(item)) end
  end)
end

local function filter(source, keep)
  return coroutine.wrap(function()
    for item in source do
      if keep(item) then coroutine.yield(item) end
    end
  end)
end

local function batches(source, size)
  return coroutine.wrap(function()
    local batch = {}
    for item in source do
      batch[#batch + 1] = item
      if #batch == size then
        coroutine.yield(batch)
        batch = {}
      end
    end
  end)
end

local squares = map(range(600000), function(number) return number * number % 1009 end)
local total = 0
for batch in batches(filter(squares, function(number) return number % 3 ~= 0 end), 8) do
  total = total + batch[1] * batch[#batch]
end
print(total)

local function arrange(items, first)
  if first == #items then return coroutine.yield(items) end
  for index = first, #items do
    items[first], items[index] = items[index], items[first]
    arrange(items, first + 1)
    items[first], items[index] = items[index], items[first]
  end
end

local rising = 0
for order in coroutine.wrap(function() arrange({ 1, 2, 3, 4, 5, 6, 7, 8, 9 }, 1) end) do
  if order[1] < order[5] and order[5] < order[9] then rising = rising + 1 end
end
print(rising)

local ready = {}
local function spawn(body) table.insert(ready, coroutine.create(body)) end

local Channel = {}
Channel.__index = Channel

function Channel.new() return setmetatable({ messages = {}, waiting = {} }, Channel) end

function Channel:send(message)
  table.insert(self.messages, message)
  if #self.waiting > 0 then table.insert(ready, table.remove(self.waiting, 1)) end
end

function Channel:receive()
  while #self.messages == 0 do
    table.insert(self.waiting, (coroutine.running()))
    coroutine.yield()
  end
  return table.remove(self.messages, 1)
end

local requests, answered = Channel.new(), 0
spawn(function()
  while true do
    local request = requests:receive()
    spawn(function() request.reply:send(request.amount % 97) end)
  end
end)
for client = 1, 50 do
  spawn(function()
    local reply = Channel.new()
    for order = 1, 1500 do
      requests:send({ amount = client * order, reply = reply })
      local answer = reply:receive()
      answered = answered + answer
    end
  end)
end
while #ready > 0 do assert(coroutine.resume(table.remove(ready, 1))) end
print(answered)
