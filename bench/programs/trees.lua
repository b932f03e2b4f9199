-- Allocation-heavy trees: a persistent AVL map that keeps its recent versions, and short-lived document trees.
local function height(tree) return tree and tree.height or 0 end

local function node(key, value, left, right)
  return { key = key, value = value, left = left, right = right, height = math.max(height(left), height(right)) + 1 }
end

local function rotate_left(tree)
  local pivot = tree.right
  return node(pivot.key, pivot.value, node(tree.key, tree.value, tree.left, pivot.left), pivot.right)
end

local function rotate_right(tree)
  local pivot = tree.left
  return node(pivot.key, pivot.value, pivot.left, node(tree.key, tree.value, pivot.right, tree.right))
end

local function balance(key, value, left, right)
  local lean = height(left) - height(right)
  if lean > 1 then
    if height(left.left) < height(left.right) then left = rotate_left(left) end
    return rotate_right(node(key, value, left, right))
  elseif lean < -1 then
    if height(right.right) < height(right.left) then right = rotate_right(right) end
    return rotate_left(node(key, value, left, right))
  end
  return node(key, value, left, right)
end

local function insert(tree, key, value)
  if not tree then return node(key, value) end
  if key < tree.key then return balance(tree.key, tree.value, insert(tree.left, key, value), tree.right) end
  if key > tree.key then return balance(tree.key, tree.value, tree.left, insert(tree.right, key, value)) end
  return node(key, value, tree.left, tree.right)
end

local function sum(tree) return tree and sum(tree.left) + tree.value + sum(tree.right) or 0 end

local versions, map, seed = {}, nil, 99
for step = 1, 25000 do
  seed = seed * 16807 % 2147483647
  map = insert(map, seed % 50000, step)
  versions[step % 500 + 1] = map
end
print(height(map), sum(map), sum(versions[2]))

local function document(depth)
  if depth == 0 then return { text = "leaf" } end
  return { tag = "section", document(depth - 1), document(depth - 1), document(depth - 1) }
end

local function leaves(element)
  local count = element.text and 1 or 0
  for _, child in ipairs(element) do count = count + leaves(child) end
  return count
end

local archive, total = document(9), 0
for round = 1, 120 do total = total + leaves(document(4 + round % 5)) end
print(total, leaves(archive))
