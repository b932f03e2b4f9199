-- Summaries that a few disturbed runs do not move.
local statistics = {}

local function quantile(samples, fraction)
  assert(#samples > 0, "no samples")
  local sorted = table.move(samples, 1, #samples, 1, {})
  table.sort(sorted)
  local position = 1 + (#sorted - 1) * fraction
  local below, above = sorted[math.floor(position)], sorted[math.ceil(position)]
  return below + (above - below) * (position % 1)
end

function statistics.median(samples) return quantile(samples, 0.5) end

-- Half the interquartile range.
function statistics.spread(samples) return (quantile(samples, 0.75) - quantile(samples, 0.25)) / 2 end

-- Returns nil for no values.
function statistics.geometric_mean(values)
  if #values == 0 then return nil end
  local sum = 0
  for _, value in ipairs(values) do
    assert(value > 0, "a geometric mean needs positive values")
    sum = sum + math.log(value)
  end
  return math.exp(sum / #values)
end

return statistics
