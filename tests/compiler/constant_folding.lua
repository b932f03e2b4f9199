local size <const> = 4
local result = {}
result.folded = 2 ^ 3 + size * (10 - 3)
result.bits = ~0 << size | 1
result.text = not nil
-- These must fail, or give their special value, when they run.
result.division = 1 // 0
result.conversion = 1.5 | 0
return result
