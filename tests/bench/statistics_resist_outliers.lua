-- The median and the spread ignore a disturbed run, and the geometric mean treats gains and losses alike.
package.path = "../../bench/?.lua;" .. package.path
local statistics = require "driver.statistics"

assert(statistics.median({ 7 }) == 7 and statistics.spread({ 7 }) == 0)
assert(statistics.median({ 4, 1, 3, 2 }) == 2.5)
assert(statistics.median({ 10, 1000, 12, 11, 13 }) == 12)
assert(statistics.spread({ 10, 1000, 12, 11, 13 }) == 1)
assert(statistics.spread({ 10, 14 }) == 1)
assert(statistics.median({ -0.5, 0.25, -0.25 }) == -0.25)
assert(not pcall(statistics.median, {}))

-- Scaling pairs samples by round, so their order must survive.
local samples = { 3, 1, 2 }
statistics.median(samples)
assert(table.concat(samples) == "312")

assert(math.abs(statistics.geometric_mean({ 2, 8 }) - 4) < 1e-12)
assert(math.abs(statistics.geometric_mean({ 0.25, 4 }) - 1) < 1e-12)
assert(statistics.geometric_mean({}) == nil)
assert(not pcall(statistics.geometric_mean, { 1, 0 }))
