-- The order fixes each element's rank as late as it can, so that every pivot turns out to be among the least.
local count = 3000
local ranks, next_rank, candidate, comparisons = { [1] = 2, [2] = 1 }, 3, nil, 0
local function rank(item)
    return ranks[item] or math.huge
end

local list = {}
for index = 1, count do
    list[index] = index
end
table.sort(list, function(left, right)
    comparisons = comparisons + 1
    if not ranks[left] and not ranks[right] then
        ranks[left == candidate and left or right], next_rank = next_rank, next_rank + 1
    end
    candidate = not ranks[left] and left or not ranks[right] and right or candidate
    return rank(left) < rank(right)
end)
for index = 2, count do
    assert(rank(list[index - 1]) < rank(list[index]))
end
assert(comparisons < 5 * count * math.log(count, 2), comparisons)
