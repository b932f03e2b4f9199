-- Array sorting: table.sort on numbers, strings and records, and a merge sort and a quicksort written in Lua.
local seed = 42
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local function generate(count, make)
  local items = {}
  for index = 1, count do items[index] = make(index) end
  return items
end

local function merge_sort(items, first, last, scratch)
  if first >= last then return end
  local middle = math.floor((first + last) / 2)
  merge_sort(items, first, middle, scratch)
  merge_sort(items, middle + 1, last, scratch)
  local left, right = first, middle + 1
  for index = first, last do
    if right > last or (left <= middle and items[left] <= items[right]) then
      scratch[index], left = items[left], left + 1
    else
      scratch[index], right = items[right], right + 1
    end
  end
  for index = first, last do items[index] = scratch[index] end
end

local function quicksort(items, first, last)
  if first >= last then return end
  local pivot, low, high = items[math.floor((first + last) / 2)], first, last
  while low <= high do
    while items[low] < pivot do low = low + 1 end
    while items[high] > pivot do high = high - 1 end
    if low <= high then
      items[low], items[high] = items[high], items[low]
      low, high = low + 1, high - 1
    end
  end
  quicksort(items, first, high)
  quicksort(items, low, last)
end

local function checksum(items, number_of)
  local sum = 0
  for _, item in ipairs(items) do sum = (sum * 31 + (number_of and number_of(item) or item)) % 1000000007 end
  return sum
end

local function random_number() return random(1000000) end

local numbers = generate(150000, random_number)
table.sort(numbers)
print(checksum(numbers))

numbers = generate(120000, random_number)
merge_sort(numbers, 1, #numbers, {})
print(checksum(numbers))

numbers = generate(150000, random_number)
quicksort(numbers, 1, #numbers)
print(checksum(numbers))

local names = generate(40000, function() return "user" .. random(1000000) end)
table.sort(names)
print(names[1], names[20000], names[#names])

local players = generate(40000, function(id) return { id = id, score = random(500) } end)
table.sort(players, function(a, b)
  if a.score ~= b.score then return a.score > b.score end
  return a.id < b.id
end)
print(checksum(players, function(player) return player.id end))
