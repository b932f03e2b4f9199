-- Graph search: A* with a binary heap over rough terrain, then a breadth-first flood keyed by strings.
local seed = 7
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local Heap = {}
Heap.__index = Heap

function Heap.new(before) return setmetatable({ items = {}, before = before }, Heap) end

function Heap:push(item)
  local items, index = self.items, #self.items + 1
  items[index] = item
  while index > 1 do
    local parent = math.floor(index / 2)
    if not self.before(items[index], items[parent]) then break end
    items[index], items[parent] = items[parent], items[index]
    index = parent
  end
end

function Heap:pop()
  local items = self.items
  local top, last = items[1], table.remove(items)
  if #items == 0 then return top end
  items[1] = last
  local index = 1
  while true do
    local child = index * 2
    if child < #items and self.before(items[child + 1], items[child]) then child = child + 1 end
    if child > #items or not self.before(items[child], items[index]) then return top end
    items[index], items[child] = items[child], items[index]
    index = child
  end
end

local SIZE = 120
local DIRECTIONS = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }
local grid = {}
for y = 1, SIZE do
  grid[y] = {}
  for x = 1, SIZE do
    if random(6) > 1 then grid[y][x] = { x = x, y = y, cost = random(5) } end
  end
end

local function neighbours(node)
  local found = {}
  for _, direction in ipairs(DIRECTIONS) do
    local row = grid[node.y + direction[2]]
    local neighbour = row and row[node.x + direction[1]]
    if neighbour then table.insert(found, neighbour) end
  end
  return found
end

local function shortest_path(start, goal)
  local open = Heap.new(function(a, b) return a.estimate < b.estimate end)
  local costs, previous, closed = { [start] = 0 }, {}, {}
  open:push({ node = start, estimate = 0 })
  for entry in open.pop, open do
    local node = entry.node
    if node == goal then
      local path = {}
      while node do
        table.insert(path, 1, node)
        node = previous[node]
      end
      return path, costs[goal]
    end
    if not closed[node] then
      closed[node] = true
      for _, neighbour in ipairs(neighbours(node)) do
        local cost = costs[node] + neighbour.cost
        if cost < (costs[neighbour] or math.huge) then
          costs[neighbour], previous[neighbour] = cost, node
          local remaining = math.abs(goal.x - neighbour.x) + math.abs(goal.y - neighbour.y)
          open:push({ node = neighbour, estimate = cost + remaining })
        end
      end
    end
  end
end

local function flood(start)
  local queue, head, seen = { start }, 1, { [start.x .. "," .. start.y] = true }
  while queue[head] do
    for _, neighbour in ipairs(neighbours(queue[head])) do
      local key = neighbour.x .. "," .. neighbour.y
      if not seen[key] then
        seen[key] = true
        queue[#queue + 1] = neighbour
      end
    end
    head = head + 1
  end
  return #queue
end

local function random_node()
  local node
  repeat node = grid[random(SIZE)][random(SIZE)] until node
  return node
end

local steps, total, reached = 0, 0, 0
for _ = 1, 30 do
  local path, cost = shortest_path(random_node(), random_node())
  if path then steps, total = steps + #path, total + cost end
end
for _ = 1, 3 do reached = reached + flood(random_node()) end
print(steps, total, reached)
